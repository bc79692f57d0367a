#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <cmath>
#include <string>
#include <vector>

#include "vboard/cores/audio/g711.hpp"
#include "vboard/cores/audio/i2s.hpp"
#include "vboard/cores/audio/iec60958.hpp"
#include "vboard/cores/audio/tone.hpp"
#include "vboard/testbenches/unit/support/environment.hpp"
#include "vboard/testbenches/unit/support/random_split.hpp"

using namespace vboard;
using namespace vboard::audio;

namespace {

using Clocks = std::vector<std::uint8_t>;

Clocks serialize(const I2sFormat& format, const std::vector<Frame>& frames) {
  Clocks clocks((frames.size() + 1) * format.frame_clocks);
  I2sSerializer serializer(format);
  std::size_t next = 0;
  test::split_at_random(clocks.size(), 1, [&](std::size_t offset, std::size_t count) {
    serializer.process(std::span(clocks).subspan(offset, count),
                       [&](std::size_t) { return next < frames.size() ? frames[next++] : Frame{}; });
  });
  return clocks;
}

std::vector<Frame> deserialize(const I2sFormat& format, std::span<const std::uint8_t> clocks) {
  std::vector<Frame> frames;
  I2sDeserializer deserializer(format);
  test::split_at_random(clocks.size(), 2, [&](std::size_t offset, std::size_t count) {
    deserializer.process(clocks.subspan(offset, count),
                         [&](const Frame& frame, std::size_t) { frames.push_back(frame); });
  });
  return frames;
}

std::vector<Frame> random_frames(const I2sFormat& format, std::size_t count) {
  Random random(count);
  std::vector<Frame> frames(count);
  for (Frame& frame : frames)
    for (int channel = 0; channel < format.channels(); ++channel)
      frame[channel] = from_word(random.next(), format.word_bits);
  return frames;
}

/// One wire of the first `count` clocks, as a timing diagram shows it.
std::string wire(const Clocks& clocks, int bit, int count) {
  std::string levels;
  for (int clock = 0; clock < count; ++clock) levels += (clocks[clock] >> bit & 1) != 0 ? '1' : '0';
  return levels;
}

}  // namespace

TEST_CASE("Serial audio words lie where each format's timing diagram has them", "[audio]") {
  const auto diagram = [](I2sFormat format) {
    format.frame_clocks = 12;
    const Clocks clocks = serialize(format, {{from_word(0b1101, 4), from_word(0b1001, 4)}});
    return wire(clocks, 0, 13) + " " + wire(clocks, 1, 13);
  };
  CHECK(diagram(I2sFormat::philips(4)) == "0000001111110 0110100100100");
  CHECK(diagram(I2sFormat::msb_justified(4)) == "1111110000001 1101001001000");
  CHECK(diagram(I2sFormat::lsb_justified(4)) == "1111110000001 0011010010010");
  CHECK(diagram({.word_bits = 4, .right_justified = true}) == "0000001111110 0001101001001");
  CHECK(diagram({.word_bits = 4, .lsb_first = true}) == "0000001111110 0101100100100");
  CHECK(diagram({.framing = Framing::pulse, .slot_bits = 4, .word_bits = 4}) ==
        "1000000000001 0110110010000");
}

TEST_CASE("Serial audio returns bit for bit in every format", "[audio]") {
  Random random(3);
  for (int trial = 0; trial < 200; ++trial) {
    I2sFormat format{.framing = static_cast<Framing>(random.below(3)),
                     .delay = random.between(0, 2),
                     .slots = 2 * random.between(1, 5),
                     .slot_bits = random.between(8, 32),
                     .right_justified = random.one_in(2),
                     .lsb_first = random.one_in(2),
                     .lines = random.between(1, 4)};
    format.word_bits = random.between(1, format.slot_bits);
    format.frame_clocks = format.slots * format.slot_bits + 2 * random.between(0, 3);
    const std::vector<Frame> frames = random_frames(format, 5);
    const Clocks clocks = serialize(format, frames);
    REQUIRE(deserialize(format, clocks) == frames);
    // Joining in mid-frame loses that frame and spoils none.
    REQUIRE(deserialize(format, std::span(clocks).subspan(3)) ==
            std::vector(frames.begin() + 1, frames.end()));
  }
}

TEST_CASE("An I2S receiver takes noise alike one clock at a time and all at once", "[audio]") {
  Random random(4);
  for (int trial = 0; trial < 40; ++trial) {
    const I2sFormat format{.framing = static_cast<Framing>(trial % 4), .delay = trial / 4 % 8, .lines = 2};
    Clocks clocks;
    for (unsigned select = 0; clocks.size() < 4000; select ^= 1) {
      for (int left = 1 << random.below(11); left > 0; left -= random.between(1, 2))
        clocks.push_back(random.below(128) << 1 | select);
    }
    const auto frames_by = [&](std::size_t step) {
      std::vector<std::pair<std::size_t, Frame>> frames;
      I2sDeserializer deserializer(format);
      for (std::size_t at = 0; at < clocks.size(); at += step) {
        deserializer.process(std::span(clocks).subspan(at, step),
                             [&](const Frame& frame, std::size_t n) { frames.emplace_back(at + n, frame); });
      }
      return frames;
    };
    REQUIRE((frames_by(1) == frames_by(clocks.size())));
  }
}

TEST_CASE("An I2S receiver pads short words and cuts long ones", "[audio]") {
  const std::vector<Frame> sent = {{0x12345678, -0x12345678}};
  const auto received =
      deserialize(I2sFormat::philips(24), serialize({.frame_clocks = 32, .word_bits = 16}, sent));
  CHECK(received.at(0)[0] == 0x12340000);
  CHECK(deserialize(I2sFormat::philips(20), serialize(I2sFormat::philips(32), sent)).at(0)[0] == 0x12345000);
}

TEST_CASE("sigrok reads our I2S", "[audio]") {
  if (!test::available("sigrok-cli")) return;
  std::string levels;  // the bit clock on wire 2, low then high
  for (const std::uint8_t clock : serialize({}, {{}, {0x12345600, from_word(0xABCDEF, 24)}}))
    levels += {static_cast<char>(clock), static_cast<char>(clock | 4)};
  const test::Scratch scratch;
  const auto outcome = test::shell("sigrok-cli -I binary:numchannels=3:samplerate=6144000 -i " +
                                   scratch.write("i2s.bin", levels) + " -P i2s:sck=2:ws=0:sd=1 -A i2s");
  CHECK_THAT(outcome.output,
             Catch::Contains("Left channel: 12345600") && Catch::Contains("Right channel: abcdef00"));
}

TEST_CASE("G.711 agrees with Python's audioop on every input", "[audio]") {
  CHECK(encode_a_law(-1000) == 0x7A);
  CHECK(encode_mu_law(-1000) == 0x4E);
  CHECK(decode_a_law(encode_a_law(32767)) == 32256);
  CHECK(decode_mu_law(encode_mu_law(32767)) == 32124);
  if (!test::available("python3")) return;
  const test::Scratch scratch;
  const std::string script = scratch.write("g711.py", R"(import audioop, struct, sys
samples, codes = struct.pack('<65536h', *range(-32768, 32768)), bytes(range(256))
open(sys.argv[1], 'wb').write(audioop.lin2alaw(samples, 2) + audioop.lin2ulaw(samples, 2))
open(sys.argv[2], 'wb').write(audioop.alaw2lin(codes, 2) + audioop.ulaw2lin(codes, 2))
)");
  const auto outcome =
      test::shell(fmt::format("python3 {} {} {}", script, scratch.path("c"), scratch.path("s")));
  if (outcome.output.find("No module named") != std::string::npos) {
    WARN("skipped: this Python has no audioop");
    return;
  }
  std::vector<std::uint8_t> codes;
  std::vector<std::int16_t> samples;
  for (const auto encode : {encode_a_law, encode_mu_law})
    for (int sample = -32768; sample < 32768; ++sample) codes.push_back(encode(sample));
  for (const auto decode : {decode_a_law, decode_mu_law})
    for (int code = 0; code < 256; ++code) samples.push_back(decode(code));
  CHECK((codes == test::read_elements<std::uint8_t>(scratch.path("c"))));
  CHECK(samples == test::read_elements<std::int16_t>(scratch.path("s")));
}

TEST_CASE("Channel status has the standard's codes and CRC", "[audio]") {
  CHECK(status_crc({0x85, 0x08}) == 0x18);  // from a captured SDI signal
  const ChannelStatus professional = professional_status(48000, 24);
  CHECK(std::vector(professional.begin(), professional.begin() + 3) == Clocks{0x85, 0x08, 0x2C});
  CHECK(consumer_status(48000, 24, 2) == ChannelStatus{0x04, 0, 0x20, 0x02, 0x0B});
  CHECK(consumer_status(44100, 16) == ChannelStatus{0x04, 0, 0, 0x00, 0x02});
  CHECK(stated_rate_hz(professional) == 48000);
  CHECK(stated_rate_hz(consumer_status(96000, 20)) == 96000);
  CHECK(stated_rate_hz(consumer_status(12345, 20)) == 0);
}

TEST_CASE("Biphase mark decodes in either polarity, and sigrok reads it", "[audio]") {
  BiphaseEncoder encoder;
  std::vector<Subframe> sent;
  std::string cells;
  for (int i = 0; i < 8; ++i) {
    sent.push_back({from_word(0xA5C3F0 + i, 24), i == 1, i == 2, i == 3});
    const Preamble preamble = i == 2 ? Preamble::block : i % 2 == 0 ? Preamble::first : Preamble::second;
    const std::uint64_t coded = encoder.encode(preamble, sent.back().slots());
    for (int cell = 0; cell < 64; ++cell) cells += static_cast<char>(coded >> cell & 1);
  }
  for (const char low : {0, 1}) {
    BiphaseDecoder decoder;
    std::vector<Subframe> received;
    for (const char cell : cells) {
      if (const auto subframe = decoder.push(cell != low)) {
        CHECK((subframe->preamble == Preamble::block) == (received.size() == 2));
        received.push_back(Subframe::from_slots(subframe->slots));
      }
    }
    CHECK(received == sent);
  }

  if (!test::available("sigrok-cli")) return;
  std::string levels;
  // sigrok takes all before the second edge for one pulse, so begin at the two short ones of the preamble.
  for (const char cell : cells.substr(6)) levels.append(8, cell);
  const test::Scratch scratch;
  const auto outcome = test::shell("sigrok-cli -I binary:numchannels=1:samplerate=49152000 -i " +
                                   scratch.write("spdif.bin", levels) + " -P spdif:data=0 -A spdif");
  CHECK_THAT(outcome.output, Catch::Contains("Preamble B") && Catch::Contains("0xa5c3f4"));
}

TEST_CASE("A tone is pure to 24 bits and repeats exactly", "[audio]") {
  Random random(4);
  double worst = 0;
  for (int i = 0; i < 20000; ++i) {
    const auto phase = static_cast<std::uint32_t>(random.next());
    const double ideal = std::ldexp(std::sin(2 * M_PI * std::ldexp(phase, -32)), 31);
    worst = std::max(worst, std::abs(static_cast<double>(sine(phase)) - ideal));
  }
  CHECK(worst < 16);
  const Tone tone(Ratio(1000, 48000), 1 << 30);
  CHECK(tone.at(12) == 1 << 30);
  CHECK(tone.at(5) == tone.at(48000 * 600 + 5));
}
