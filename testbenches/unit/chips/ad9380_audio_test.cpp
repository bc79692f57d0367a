#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <sstream>

#include "vboard/cores/audio/i2s.hpp"
#include "vboard/cores/audio/iec60958.hpp"
#include "vboard/stimuli/io/wav_writer.hpp"
#include "vboard/testbenches/unit/support/hdmi_bench.hpp"
#include "vboard/testbenches/unit/support/hdmi_capture.hpp"

namespace vboard {
namespace {

namespace capture = test::hdmi_capture;
using test::Bench;
using test::hdmi_bench;
using Bytes = std::vector<std::uint8_t>;

/// Each sample tells its frame and its channel, and has bits at both ends of its 24.
std::uint32_t word_of(int frame, int channel) { return 0x800001 | channel << 20 | frame << 4; }

/// A bench whose source plays `word_of`.
struct CountingBench {
  test::Scratch scratch;
  std::optional<Bench> bench;

  CountingBench(int channels, int rate_hz, const std::string& source, const std::string& steps = "") {
    WavWriter file(scratch.path("count.wav"));
    audio::Frame frame{};
    for (int index = 0; index < 8000; ++index) {
      for (int channel = 0; channel < channels; ++channel)
        frame[channel] = audio::from_word(word_of(index, channel), 24);
      file.write(frame, {channels, 24, static_cast<double>(rate_hz)});
    }
    file.commit();
    bench.emplace(
        hdmi_bench(fmt::format("pattern: black, audio: '{}', audio_channels: {}, audio_rate: {}, {}",
                               scratch.path("count.wav"), channels, rate_hz, source),
                   steps));
  }
  Bench* operator->() { return &*bench; }
};

/// From the first that is not silent.
std::vector<audio::Frame> frames_of(const Bytes& pins, audio::I2sFormat format = {}) {
  format.lines = 4;
  std::vector<audio::Frame> frames;
  audio::I2sDeserializer(format).process(pins, [&](const audio::Frame& frame, std::size_t) {
    if (!frames.empty() || frame != audio::Frame{}) frames.push_back(frame);
  });
  return frames;
}

int frame_number(const audio::Frame& frame) {
  return static_cast<int>(audio::to_word(frame[0], 24) >> 4 & 0xFFFF);
}

/// The hexadecimal number that ends each line.
std::vector<std::uint32_t> sigrok(const test::Scratch& scratch, const std::string& samples,
                                  const std::string& decoder) {
  const test::Outcome outcome =
      test::shell(fmt::format("sigrok-cli -I binary:numchannels=8:samplerate=24576000 -i {} {}",
                              scratch.write("logic.bin", samples), decoder));
  REQUIRE(outcome.status == 0);
  std::vector<std::uint32_t> values;
  std::istringstream lines(outcome.output);
  for (std::string line; std::getline(lines, line);)
    values.push_back(std::stoul(line.substr(line.rfind(' ')), nullptr, 16));
  return values;
}

TEST_CASE("Every sample of an independent transmitter leaves the AD9380, and sigrok reads both ports",
          "[ad9380][hdmi][hdmi-audio]") {
  if (!test::available(capture::path())) return;
  Bench bench("parts: {src: {type: player, file: '" + capture::path() +
              "', rate: 27MHz}, rx: {type: ad9380}}\nconnect: [src.out -> rx.tmds]");
  const Bytes& i2s = bench.capture<std::uint8_t>("rx.i2s");
  const Bytes& spdif = bench.capture<std::uint8_t>("rx.spdif");
  bench.run("wait 60ms \n expect rx.audio_rate_hz == 48000 \n wait 15ms \n expect rx.audio_rate_hz == 0");
  CHECK_THAT(bench.warnings(), Catch::Equals(""));

  std::vector<std::uint32_t> sent;
  for (int sample = 0; sample < capture::samples; ++sample)
    sent.insert(sent.end(), {capture::left(sample), capture::right(sample)});
  const auto holds = [&](std::vector<std::uint32_t> words, int shift, std::size_t count) {
    for (std::uint32_t& word : words) word >>= shift;
    return std::search(words.begin(), words.end(), sent.begin(), sent.begin() + count) != words.end();
  };
  std::vector<std::uint32_t> words;
  for (const audio::Frame& frame : frames_of(i2s))
    words.insert(words.end(), frame.begin(), frame.begin() + 2);
  CHECK(holds(words, 16, sent.size()));

  if (!test::available("sigrok-cli")) return;
  std::string logic;
  for (std::size_t clock = 0; clock < 64 * 400; ++clock)
    logic += {static_cast<char>(i2s[clock]), static_cast<char>(i2s[clock] | 0x80)};
  CHECK(holds(sigrok(bench.scratch(), logic, "-P i2s:sck=7:ws=0:sd=1 -A i2s=left:right"), 16, 600));
  logic.clear();
  for (std::size_t cell = 0; cell < 128 * 400; ++cell)
    logic.append(4, static_cast<char>(spdif[cell / 8] >> cell % 8 & 1));
  CHECK(holds(sigrok(bench.scratch(), logic, "-P spdif:data=0 -A spdif=samples"), 8, 600));
}

TEST_CASE("Two to eight channels cross at every rate, on a clock made from N and CTS",
          "[ad9380][hdmi][hdmi-audio]") {
  for (const auto& [channels, rate, code, format] :
       std::initializer_list<std::tuple<int, int, int, const char*>>{{2, 32000, 3, "720p59.94"},
                                                                     {3, 44100, 0, "640x480p60"},
                                                                     {4, 48000, 2, "576i"},
                                                                     {5, 88200, 8, "720p50"},
                                                                     {6, 96000, 10, "1080i59.94"},
                                                                     {7, 176400, 12, "720p60"},
                                                                     {8, 192000, 14, "1080p59.94"},
                                                                     {2, 192000, 14, "480p"}}) {
    INFO(channels << " channels at " << rate << " in " << format);
    CountingBench bench(channels, rate, fmt::format("format: {}", format));
    const Bytes& pins = bench->capture<std::uint8_t>("rx.i2s");
    bench->run("wait 15ms");
    const auto frames = frames_of(pins);
    int wrong = 0;
    for (int index = 0; index < static_cast<int>(frames.size()); ++index) {
      for (int channel = 0; channel < 8; ++channel) {
        wrong +=
            audio::to_word(frames[index][channel], 24) != (channel < channels ? word_of(index, channel) : 0);
      }
    }
    CHECK(wrong == 0);
    CHECK(frames.size() == Approx(0.015 * rate - 64).margin(8));
    CHECK(bench->value("rx.audio_rate_hz") == Approx(rate).epsilon(1e-4));
    CHECK(bench->value("rx.CS_RATE") == code);
    CHECK(bench->value("rx.CS_WORD_LENGTH") == 13);
    CHECK(bench->value("rx.AUDIO_CHANNELS") == channels - 1);
    CHECK_THAT(bench->warnings(), Catch::Equals(""));
  }
}

TEST_CASE("Each I2S format puts the bits where its name says", "[ad9380][hdmi][hdmi-audio]") {
  // The 64 levels of a pin, from the edge of LRCLK that begins the left channel.
  const auto levels = [](const Bytes& pins, int pin) {
    std::uint64_t bits = 0;
    for (auto at = pins.end() - static_cast<int>(pins.size() % 64) - 64;
         at != pins.end() - static_cast<int>(pins.size() % 64); ++at)
      bits = bits << 1 | (*at >> pin & 1);
    return bits;
  };
  for (const int setting : {0x18, 0x30, 0x58, 0x78}) {
    INFO(setting);
    CountingBench bench(2, 48000, "format: 480p");
    const Bytes& pins = bench->capture<std::uint8_t>("rx.i2s");
    bench->run(fmt::format("write rx 0x2E {} \n wait 3ms", setting));
    const int frame = static_cast<int>(pins.size() / 64) - 1;
    const std::uint64_t data = levels(pins, 1);
    bool found = false;
    for (int number = frame - 70; number < frame - 60; ++number) {
      const std::uint64_t both = std::uint64_t{word_of(number, 0)} << 32 | word_of(number, 1);
      std::uint64_t lsb_first = 0;
      for (int bit = 0; bit < 24; ++bit) lsb_first |= (both >> bit & 0x100000001) << (27 - bit);
      found = found ||
              (setting == 0x18   ? data == both << 7
               : setting == 0x30 ? data == (both >> 8 & 0xFFFF0000FFFF)
               : setting == 0x58 ? data == both << 8
                                 : (data & 0xFFFFFFF0FFFFFFF0) == lsb_first && std::popcount(data) % 2 == 0);
    }
    CHECK(found);
    CHECK(levels(pins, 0) == (setting == 0x18 ? 0x00000000FFFFFFFF : 0xFFFFFFFF00000000));
  }
}

TEST_CASE("Compressed audio and its channel status pass to S/PDIF untouched", "[ad9380][hdmi][hdmi-audio]") {
  CountingBench bench(2, 48000, "format: 480p, compressed: true");
  const Bytes& line = bench->capture<std::uint8_t>("rx.spdif");
  bench->run("wait 8ms \n expect rx.CS_NOT_PCM == 1");
  audio::BiphaseDecoder decoder;
  int count = 0;
  int wrong = 0;
  for (std::size_t cell = 0; cell < 8 * line.size(); ++cell) {
    const auto got = decoder.push((line[cell / 8] >> cell % 8 & 1) != 0);
    if (!got || (count == 0 && got->slots == 0)) continue;
    const int frame = count / 2;
    audio::ChannelStatus status = audio::consumer_status(48000, 24, 1 + count % 2);
    status[0] |= 2;
    wrong += got->slots != audio::Subframe{audio::from_word(word_of(frame, count % 2), 24), true, false,
                                           audio::status_bit(status, frame % 192)}
                               .slots();
    wrong += (got->preamble == audio::Preamble::block) != (count++ % 384 == 0);
  }
  CHECK(count > 600);
  CHECK(wrong == 0);
}

TEST_CASE("Channel status reaches its registers, two fields with their bits reversed",
          "[ad9380][hdmi][hdmi-audio]") {
  // One sample packet a field; its C bits are those of every frame of a block.
  Bench bench(hdmi_bench("format: 640x480p85, pattern: black, audio_channels: 0"));
  constexpr std::array<std::uint8_t, 5> status = {0xCB, 0x5A, 0x37, 0x1A, 0x0B};
  std::string packets;
  for (int first = 0; first < 40; first += 4) {
    packets += fmt::format("{}02 0F {}0", first == 0 ? "" : ", ", first == 0 ? 1 : 0);
    for (int bit = first; bit < first + 4; ++bit)
      packets += fmt::format(" 00 00 00 00 00 00 0{}", 4 * (status[bit / 8] >> bit % 8 & 1));
  }
  bench.run("set src.packets \"" + packets + R"("
    wait 40ms
    expect rx 0x5E 0xCB
    expect rx 0x5F 0x5A
    expect rx 0x60 0x37
    expect rx 0x61 0x2A
    expect rx 0x62 0x0D)");
  CHECK_THAT(bench.diagnostic("ad9380.no-audio-clock"), Catch::Contains("no N and CTS"));
}

TEST_CASE("A wrong CTS drifts until the FIFO slips", "[ad9380][hdmi][hdmi-audio]") {
  // The steps between the numbers of successive frames that are not 1.
  const auto slips = [](const std::string& source, const std::string& steps, const std::string& code) {
    CountingBench bench(2, 48000, "format: 480p, " + source, steps);
    const Bytes& pins = bench->capture<std::uint8_t>("rx.i2s");
    bench->run("wait 40ms");
    CHECK_FALSE(bench->raised("ad9380." + code));  // 2 % of 48 kHz is 64 samples in 67 ms
    CHECK_THAT(bench->diagnostic("ad9380.n-cts-mismatch"),
               Catch::Contains("48 kHz") && Catch::Contains("N = 6144"));
    bench->run("wait 40ms");
    CHECK(bench->raised("ad9380." + code));
    const auto frames = frames_of(pins);
    std::vector<int> steps_seen;
    for (std::size_t at = 1; at < frames.size(); ++at)
      steps_seen.push_back(frame_number(frames[at]) - frame_number(frames[at - 1]));
    std::erase(steps_seen, 1);
    return steps_seen;
  };
  const auto all_are = [](const std::vector<int>& steps, int step) {
    return steps.size() > 5 && steps == std::vector<int>(steps.size(), step);
  };
  CHECK(all_are(slips("cts: 27540", "", "audio-overflow"), 2));
  CHECK(all_are(slips("cts: 26460", "", "audio-underflow"), 0));
  CHECK(slips("cts: 27540", "write rx.FIFO_RESET_OVERFLOW 1", "audio-overflow").size() ==
        Approx(64).margin(3));
  CHECK(slips("cts: 26460", "write rx.FIFO_RESET_UNDERFLOW 1", "audio-underflow").size() ==
        Approx(64).margin(3));
}

TEST_CASE("MCLK goes out by its dividers, or comes in and sets the rate", "[ad9380][hdmi][hdmi-audio]") {
  Bench bench(hdmi_bench("format: 480p, pattern: black", "",
                         ", osc: {type: oscillator, rate: 12.288MHz, ppm: 100}", ", osc.out -> rx.mclkin"));
  const auto mclk_after = [&](const std::string& steps) {
    bench.run(steps + "\n wait 100us");
    return dynamic_cast<const Clock&>(bench.board().part("rx").output("mclkout"))
        .hertz_at(bench.board().now());
  };
  CHECK(mclk_after("") == Approx(128 * 48000));
  CHECK(mclk_after("write rx 0x58 0x17") == Approx(1024 * 48000));
  CHECK(mclk_after("write rx 0x58 0x97") == Approx(512 * 48000));
  CHECK(mclk_after("write rx.I2S_THREE_STATE 1") == 0);
  bench.run("write rx 0x58 0x01 \n write rx.MCLK_EXTERNAL 1 \n wait 15ms");
  CHECK(bench.value("rx.audio_rate_hz") == Approx(48004.8).epsilon(1e-9));
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
  bench.run("write rx.MCLK_FS_N 0 \n wait 15ms");
  CHECK_THAT(bench.diagnostic("ad9380.n-cts-mismatch"), Catch::Contains("MCLKIN / 128"));
  bench.run("set osc.enabled false \n wait 30ms \n expect rx.audio_rate_hz == 0");
  CHECK_THAT(bench.diagnostic("ad9380.no-audio-clock"), Catch::Contains("MCLKIN"));
}

TEST_CASE("The audio PLL's low-frequency mode, and frozen N and CTS", "[ad9380][hdmi][hdmi-audio]") {
  Bench bench(hdmi_bench("format: 1080p60, pattern: black"));
  bench.run(R"(
    write rx.LOW_FREQUENCY 1
    write rx.N_CTS_DISABLE 1
    set src.audio_rate 96kHz
    wait 2ms
    expect rx.N == 6144
    expect rx.audio_rate_hz == 48000
    write rx.N_CTS_DISABLE 0
    wait 2ms
    expect rx.audio_rate_hz == 96000
    write rx.LOW_FREQUENCY_OVERRIDE 1
    wait 26ms
    expect rx.audio_rate_hz == 0)");
  CHECK_THAT(bench.diagnostic("ad9380.no-audio-clock"), Catch::Contains("80 MHz"));
}

TEST_CASE("DVI's CTL bits can take the I2S data pins", "[ad9380][hdmi][hdmi-audio]") {
  Bench bench(hdmi_bench("format: 480p, pattern: black, link: dvi, ctl: 6", "write rx.CTL_ENABLE 1"));
  const Bytes& pins = bench.capture<std::uint8_t>("rx.i2s");
  bench.run("wait 100us \n set src.ctl 9 \n wait 100us");
  CHECK(pins.size() == 5400);
  CHECK(pins.front() == 6 << 1);
  CHECK(pins.back() == 9 << 1);
}

}  // namespace
}  // namespace vboard
