#include <catch2/catch.hpp>
#include <map>
#include <set>

#include "vboard/cores/hdmi/line_encoder.hpp"
#include "vboard/cores/hdmi/receiver.hpp"
#include "vboard/cores/hdmi/repetition.hpp"
#include "vboard/cores/hdmi/sync_monitor.hpp"
#include "vboard/cores/support/simd.hpp"
#include "vboard/testbenches/unit/support/hdmi_capture.hpp"
#include "vboard/testbenches/unit/support/random_split.hpp"

namespace vboard::hdmi {
namespace {

namespace capture = test::hdmi_capture;
using Words = std::vector<std::uint32_t>;
using Kind = LinkEvent::Kind;

struct Received {
  Receiver receiver;
  Words words;
  std::vector<Packet> packets;
  std::vector<std::pair<Kind, std::size_t>> events;
  int dropped = 0;

  int count(Kind kind) const {
    return static_cast<int>(
        std::count_if(events.begin(), events.end(), [&](auto event) { return event.first == kind; }));
  }
  Words pixels() const {
    Words result;
    for (const auto word : words) {
      if (word & color::de_bit) result.push_back(word & color::data_bits);
    }
    return result;
  }
};

Received receive(const Words& in, std::uint64_t split_seed = 1) {
  Received result;
  result.words.resize(in.size());
  std::vector<LinkEvent> events;
  test::split_at_random(in.size(), split_seed, [&](std::size_t offset, std::size_t count) {
    events.clear();
    result.receiver.process({in.data() + offset, count}, result.words.data() + offset, events);
    for (const LinkEvent& event : events) {
      result.events.emplace_back(event.kind, offset + event.offset);
      if (event.kind != Kind::packet) continue;
      Packet packet;
      if (remove_parity(event.packet, packet) == BchResult::uncorrectable) {
        ++result.dropped;
      } else {
        result.packets.push_back(packet);
      }
    }
  });
  return result;
}

Words skewed(Words words, const BitDelays& bits) {
  constexpr std::size_t lead = 16;
  words.insert(words.begin(), lead, 0);
  Words out(words.size() - lead);
  delay_channels(std::span(words).subspan(lead), bits, out.data());
  return out;
}

/// Short lines of random pixels, each with two random packets if `islands`.
struct Sent {
  static constexpr int width = 70;
  static constexpr int line_clocks = width + 120;

  Words words;
  Words pixels;
  std::vector<Packet> packets;

  void add(int lines, Line line, bool islands, std::uint64_t seed = 7) {
    Random random(seed);
    line.horizontal = {20, 40, 60, false};
    for (int index = 0; index < lines; ++index) {
      for (int x = 0; x < width; ++x) pixels.push_back(random.below(1 << 24));
      std::vector<CodedPacket> coded;
      while (islands && coded.size() < 2) {
        Packet& packet = packets.emplace_back();
        for (auto& byte : packet.header) byte = random.below(256);
        for (auto& byte : packet.body) byte = random.below(256);
        coded.push_back(add_parity(packet));
      }
      line.pixels = std::span(pixels).last(width);
      line.packets = coded;
      line.vsync_level = index % 20 >= 2;
      words.resize(words.size() + line_clocks);
      encode_line(line, std::span(words).last(line_clocks));
    }
    words.insert(words.end(), 20, control_word(3, 0));
  }
};

const Line dvi{.preamble = false, .guard_band = false};

TEST_CASE("TMDS video characters decode to their bytes, and 460 codes occur", "[hdmi]") {
  Random random(1);
  Words pixels(50'000);
  for (auto& pixel : pixels) pixel = random.below(1 << 24);
  Words words(pixels.size());
  encode_video(pixels, words.data());
  std::set<std::uint32_t> codes;
  for (const auto word : words) codes.insert(character(word, 1));
  CHECK(codes.size() == 460);
  simd::for_each_target([&](std::string_view) {
    Words decoded(words.size());
    CHECK(decode_video(words, 0, decoded.data()) == words.size());
    CHECK(decoded == pixels);
    int wrong = 0;
    for (std::uint32_t code = 0; code < 1024; ++code) {
      Words run(64, video_guard);
      run[21] = tmds_word(0x100, 0x100, 0x100) ^ (code ^ 0x100) << (10 * (code % 3));
      const std::size_t count = decode_video(run, 0, decoded.data());
      wrong += characters[code].is_control
                   ? count != 21
                   : count != 64 || decoded[21] != decode(code).video * (1U << 8 * (code % 3));
    }
    CHECK(wrong == 0);
  });
}

TEST_CASE("BCH parity matches worked packets, mends any one bit and detects any two", "[hdmi]") {
  const std::array<std::uint8_t, 13> avi = {0x00, 0x08, 0x80, 0x02};
  const CodedPacket coded = add_parity(info_frame(PacketType::avi, 2, avi));
  CHECK(coded.header == 0xE40D0282);
  CHECK(coded.subpackets[0] == 0x12000002800800E5);
  CHECK(add_parity(ClockRegeneration{6144, 27000}.packet()).subpackets[3] == 0x8100180078690000);

  for (const int bytes : {4, 8}) {
    const std::uint64_t good = bytes == 4 ? coded.header : coded.subpackets[0];
    int wrong = 0;
    for (int first = 0; first < 8 * bytes; ++first) {
      std::uint64_t block = good ^ std::uint64_t{1} << first;
      wrong += bch_correct(block, bytes) != BchResult::corrected || block != good;
      for (int second = 0; second < first; ++second) {
        block = good ^ std::uint64_t{1} << first ^ std::uint64_t{1} << second;
        wrong += bch_correct(block, bytes) != BchResult::uncorrectable;
      }
    }
    CHECK(wrong == 0);
  }
}

TEST_CASE("The receiver reads every pixel, packet and sample of an independent transmitter", "[hdmi]") {
  if (!test::available(capture::path())) return;
  const Words words = capture::words();
  Received got = receive(words);
  CHECK(got.events.size() == 6300);
  CHECK(got.receiver.good_channels() == 7);

  Words picture;
  for (int y = 0; y < 4 * 480; ++y) {
    for (int x = 0; x < 720; ++x) picture.push_back(capture::pixel(x, y % 480));
  }
  CHECK(got.pixels() == picture);

  std::map<PacketType, int> counts;
  int sample = 0;
  int wrong = 0;
  for (const Packet& packet : got.packets) {
    ++counts[packet.type()];
    if (packet.type() == PacketType::clock_regeneration)
      wrong += ClockRegeneration::of(packet) != ClockRegeneration{6144, 27000};
    if (packet.type() != PacketType::audio_sample) continue;
    std::array<AudioFrame, 4> frames;
    wrong += unpack_audio(packet, frames) != 4 || audio_sample_packet(frames, false) != packet;
    for (const AudioFrame& frame : frames) {
      wrong += (frame.subframes[0] >> 8 & 0xFFFF) != capture::left(sample);
      wrong += (frame.subframes[1] >> 8 & 0xFFFF) != capture::right(sample);
      wrong += frame.block_starts != (sample++ % 192 == 40);
    }
  }
  CHECK(wrong == 0);
  CHECK(sample == capture::samples);
  CHECK(counts[PacketType::clock_regeneration] == 66);
  CHECK(counts[PacketType::avi] == 4);

  SyncMonitor monitor;
  CHECK_FALSE(monitor.process(got.words));
  CHECK_FALSE(monitor.hsync_active_high());
  CHECK(monitor.raster().lines == 525);
  CHECK(monitor.raster().h_delay == 123);
  CHECK(monitor.raster().v_delay == 36);

  Words line(720);
  for (int y = 0; y < 480; ++y) {
    encode_video(std::span(picture).subspan(720 * y, 720), line.data());
    wrong += !std::equal(line.begin(), line.end(),
                         words.begin() + capture::first_pixel + capture::line_clocks * y);
  }
  CHECK(wrong == 0);
}

TEST_CASE("The receiver aligns from any bit offset and six clocks of skew, but no more", "[hdmi]") {
  Sent sent;
  sent.add(6, {}, true);
  Random random(3);
  for (int trial = 0; trial < 200; ++trial) {
    const int base = trial % 10;
    BitDelays bits = {base + random.between(0, 60), base + random.between(0, 60),
                      base + random.between(0, 60)};
    if (trial < 60) bits[trial / 10 % 3] = base, bits[(trial / 10 + 1) % 3] = base + 60;
    const Received got = receive(skewed(sent.words, bits), trial);
    INFO(bits[0] << " " << bits[1] << " " << bits[2]);
    REQUIRE(got.pixels() == sent.pixels);
    REQUIRE(got.packets == sent.packets);
  }
  const Received beyond = receive(skewed(sent.words, {0, 70, 0}));
  CHECK_FALSE(beyond.receiver.locked());
  CHECK(beyond.count(Kind::too_much_skew) > 0);
}

TEST_CASE("The receiver locks again after noise or a change of skew, alike however its input is cut",
          "[hdmi]") {
  Sent sent;
  sent.add(120, {}, true);
  Words words = skewed(sent.words, {3, 25, 14});
  Random random(5);
  for (int count = 0; count < 20'000; ++count) words.push_back(random.next());
  for (const BitDelays& bits : {BitDelays{0, 0, 0}, BitDelays{0, 10, 0}, BitDelays{7, 2, 9}}) {
    const Words part = skewed(sent.words, bits);
    words.insert(words.end(), part.begin(), part.end());
    const Words pixels = receive(words).pixels();
    CHECK(std::equal(pixels.end() - 3000, pixels.end(), sent.pixels.end() - 3000));
  }
  for (auto& word : words) word ^= random.one_in(40) ? 1U << random.below(30) : 0;
  const Received reference = receive(words);
  std::uint64_t seed = 10;
  simd::for_each_target([&](std::string_view) {
    const Received got = receive(words, ++seed);
    CHECK(got.words == reference.words);
    CHECK(got.events == reference.events);
  });
}

TEST_CASE("One wrong bit anywhere in blanking loses nothing; two in a block lose that packet only",
          "[hdmi]") {
  Sent sent;
  sent.add(3, {}, true);
  int wrong = 0;
  for (int bit = 0; bit < 30 * (Sent::line_clocks - Sent::width); ++bit) {
    Words words = sent.words;
    words[Sent::line_clocks + bit / 30] ^= 1U << bit % 30;
    const Received got = receive(words);
    wrong += got.packets != sent.packets || got.pixels() != sent.pixels;
  }
  CHECK(wrong == 0);

  Words words = sent.words;
  for (const int clock : {20, 30}) {
    std::uint32_t& word = words[Sent::line_clocks + clock];
    word = tmds_word(character(word, 0), terc4_codes[characters[character(word, 1)].terc4 ^ 4],
                     character(word, 2));
  }
  const Received got = receive(words);
  sent.packets.erase(sent.packets.begin() + 2);
  CHECK(got.dropped == 1);
  CHECK(got.packets == sent.packets);
}

TEST_CASE("The receiver tells DVI from HDMI, and names what transmitters get wrong", "[hdmi]") {
  Sent sent;
  SECTION("plain DVI, whatever its CTL bits") {
    for (unsigned ctl = 0; ctl < 16; ++ctl)
      sent.add(10, {.preamble = false, .guard_band = false, .ctl = ctl}, false, ctl);
    const Received got = receive(sent.words);
    CHECK(got.pixels() == sent.pixels);
    CHECK(got.events.empty());
    CHECK_FALSE(got.receiver.hdmi_mode());
  }
  SECTION("back to DVI after 30 fields") {
    sent.add(2, {}, true);
    sent.add(28 * 20, dvi, false);
    CHECK(receive(sent.words).receiver.hdmi_mode());
    sent.add(3 * 20, dvi, false);
    const Received got = receive(sent.words);
    CHECK(got.pixels() == sent.pixels);
    CHECK(got.count(Kind::back_to_dvi) == 1);
  }
  SECTION("a control period of eight clocks") {
    sent.add(4, {.island_lead = 8}, true);
    const Received got = receive(sent.words);
    CHECK(got.packets == sent.packets);
    CHECK(got.count(Kind::short_control_period) == 3);
  }
  SECTION("guard bands and preambles in DVI") {
    sent.add(80, {}, false);
    const Received got = receive(sent.words);
    CHECK(got.pixels() == sent.pixels);
    CHECK(got.count(Kind::guard_bands_in_dvi) > 0);
  }
  SECTION("guard bands alone in DVI") {
    sent.add(80, {.preamble = false}, false);
    const Received got = receive(sent.words);
    CHECK(got.pixels().size() == 80 * (Sent::width + 2));
    CHECK(got.count(Kind::guard_bands_as_pixels) > 0);
  }
}

TEST_CASE("Repetition is removed at any phase, from 4:2:2 sent either way", "[hdmi]") {
  for (int times = 2; times <= 10; ++times) {
    for (int trial = 0; trial < 2 * times; ++trial) {
      const bool alternating = trial % 2 == 1;
      Words words(20 + trial / 2, 0);
      Words expected;
      for (int x = 0; x < 8; ++x) {
        expected.push_back(color::de_bit | color::pack_422(100 + x, 200 + x));
        for (int copy = 0; copy < times; ++copy) {
          const int chroma = alternating ? x - x % 2 + (x * times + copy) % 2 : x;
          words.push_back(color::de_bit | color::pack_422(100 + x, 200 + chroma));
        }
      }
      words.resize(words.size() + 30);
      words.resize(RepetitionRemover(times).process(words).size());
      std::erase(words, 0);
      REQUIRE(words == expected);
    }
  }
}

}  // namespace
}  // namespace vboard::hdmi
