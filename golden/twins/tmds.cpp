#include "vboard/cores/hdmi/tmds.hpp"

#include "vboard/golden/twin.hpp"

namespace vboard::golden::twins {
namespace {

enum Output : std::uint8_t { pixel, is_control, control, is_terc4, terc4 };

void decode_block(const Block& block) {
  const auto words = block.input<std::uint32_t>(0);
  std::vector<std::uint32_t> pixels(words.size());
  for (std::size_t n = 0; n < words.size(); ++n) {
    for (const auto& column : block.out) column[n] = 0;
    for (int channel = 0; channel < hdmi::channels; ++channel) {
      const hdmi::Character& read = hdmi::characters[hdmi::character(words[n], channel)];
      pixels[n] |= read.video << (8 * channel);
      block.out[is_control][n] |= read.is_control << channel;
      block.out[control][n] |= read.control << (2 * channel);
      block.out[is_terc4][n] |= read.is_terc4 << channel;
      block.out[terc4][n] |= read.terc4 << (4 * channel);
    }
  }
  // Runs of video go through the receiver's fast path as well.
  for (std::size_t n = 0; n < words.size(); ++n)
    n += hdmi::decode_video(std::span(words).subspan(n), 0, &pixels[n]);
  block.output(pixel, pixels);
}

void every_code(Stimulus& stimulus) {
  for (std::uint32_t code = 0; code < 1024; ++code) {
    stimulus.add({hdmi::tmds_word(code, (code + 341) % 1024, 1023 - code)});
  }
}

void lines(Stimulus& stimulus) {
  Random& random = stimulus.random;
  std::vector<std::uint32_t> words(200);
  while (stimulus.wants_more()) {
    for (int n = 0; n < 12; ++n) {
      const unsigned bits = random.below(64);
      stimulus.add({hdmi::control_word(bits & 3, bits >> 2)});
    }
    for (int n = 0; n < 32; ++n) {
      const std::uint32_t nibbles = random.below(1 << 12);
      stimulus.add({hdmi::tmds_word(hdmi::terc4_codes[nibbles & 15], hdmi::terc4_codes[nibbles >> 4 & 15],
                                    hdmi::terc4_codes[nibbles >> 8])});
    }
    for (auto& word : words) word = random.below(1 << 24);
    hdmi::encode_video(words, words.data());
    for (const auto word : words) stimulus.add({word});
  }
}

}  // namespace

Twin tmds() {
  return {
      .summary = "Decoder for three TMDS channels: video, control and TERC4 characters",
      .fidelity = "standard",
      .page = "docs/cores/hdmi.md",
      .latency = 1,
      .inputs = {{"word", 30, "Aligned characters: channel 0 in bits 9:0"}},
      .outputs = {{"pixel", 24, "The characters read as video: channel 0 in bits 7:0"},
                  {"is_control", 3, "For each channel, whether it has a control character"},
                  {"control", 6, "Its two bits, else 0"},
                  {"is_terc4", 3, "For each channel, whether it has a TERC4 character"},
                  {"terc4", 12, "Its four bits, else 0"}},
      .reference = [](const Settings&) -> Reference { return decode_block; },
      .cases = {{"every-code", every_code}, {"lines", lines}},
      .faults = {{"10'h2C6", "10'h2C7"}, {"code[9] ? ~code[7:0]", "code[8] ? ~code[7:0]"}},
  };
}

}  // namespace vboard::golden::twins
