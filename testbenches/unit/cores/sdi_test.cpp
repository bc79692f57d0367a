#include <catch2/catch.hpp>

#include <map>
#include <set>

#include "vboard/cores/sdi/formatter.hpp"
#include "vboard/cores/sdi/prbs.hpp"
#include "vboard/cores/sdi/receiver.hpp"
#include "vboard/cores/support/simd.hpp"
#include "vboard/cores/video/bars.hpp"
#include "vboard/cores/video/framer.hpp"
#include "vboard/testbenches/unit/support/random_split.hpp"
#include "vboard/testbenches/unit/support/sdi_reference.hpp"

using namespace vboard;
using test::Bytes;
using test::slice;
using test::Words;

namespace {

template <class T>
std::vector<T> noise(std::size_t count, unsigned bound, std::uint64_t seed) {
  std::vector<T> values(count);
  Random random(seed);
  for (T& value : values) value = random.below(bound);
  return values;
}

Bytes serialized(const Words& words) {
  Bytes bytes(words.size() / 4 * 5);
  sdi::serialize(words, bytes);
  return bytes;
}

Bytes on_the_wire(const Words& words) {
  Bytes bytes = serialized(words);
  sdi::Scrambler().process(bytes);
  return bytes;
}

std::vector<std::uint32_t> bus_of(const video::Raster& raster, const video::Picture& picture, int lines,
                                  int first_line = 1) {
  video::Framer framer(raster);
  framer.skip(static_cast<std::uint64_t>(first_line - 1) * raster.clocks_per_line());
  std::vector<std::uint32_t> bus(static_cast<std::size_t>(lines) * raster.clocks_per_line());
  framer.process(picture, bus);
  return bus;
}

Words formatted(const video::Raster& raster, int lines, int first_line = 1) {
  const auto bus = bus_of(raster, video::Picture(raster.width, raster.height), lines, first_line);
  sdi::Formatter formatter;
  formatter.configure(
      {.wide = !raster.standard_definition(), .edh = true, .assume_interlaced = raster.interlaced()});
  Words words(2 * raster.total_samples * lines);
  formatter.process(bus, words);
  return words;
}

struct Monitor final : sdi::Receiver::Listener {
  sdi::Receiver receiver{*this};

  explicit Monitor(const video::Raster& raster) {
    receiver.set_bit_rate(raster.clock().value() * (raster.standard_definition() ? 10 : 20));
  }
  void line_received(const sdi::ReceivedLine& /*line*/) override {}
  void lock_lost() override {}
  std::vector<std::uint64_t> errors() const {
    const auto& counts = receiver.counts();
    return {counts.trs_errors, counts.line_errors, counts.crc_errors, counts.edh_errors, counts.lock_losses};
  }
};

using Errors = std::vector<std::uint64_t>;

}  // namespace

TEST_CASE("the SDI scrambler gives the published words", "[sdi]") {
  CHECK(test::words_of(on_the_wire({0x3FF, 0, 0, 0x274, 0x200, 0x040, 0x200, 0x040})) ==
        Words{0x1F5, 0x055, 0x128, 0x291, 0x2C3, 0x257, 0x006, 0x1A3});
  CHECK(test::words_of(on_the_wire({0x3FF, 0x3FF, 0, 0, 0, 0, 0x274, 0x274, 0x204, 0x204, 0x200, 0x200})) ==
        Words{0x1F5, 0x1A0, 0x17D, 0x015, 0x14A, 0x34F, 0x3B1, 0x2D6, 0x2A1, 0x199, 0x2C0, 0x3A9});
}

TEST_CASE("the check field makes its long runs from the scrambler's zero state", "[sdi]") {
  const auto runs = [](sdi::Word chroma, sdi::Word luma) {
    Words words(400, chroma);
    for (std::size_t index = 1; index < words.size(); index += 2) words[index] = luma;
    const Bytes wire = on_the_wire(words);
    std::set<std::size_t> lengths;
    for (std::size_t bit = 1, start = 0; bit < 8 * wire.size(); ++bit) {
      if (test::bit_at(wire, bit) == test::bit_at(wire, bit - 1)) continue;
      if (start != 0) lengths.insert(bit - start);
      start = bit;
    }
    return lengths;
  };
  CHECK(runs(0x300, 0x198) == std::set<std::size_t>{1, 19});
  CHECK(runs(0x200, 0x110) == std::set<std::size_t>{20});
}

TEST_CASE("the SDI bit and CRC cores equal their equations however the input is cut", "[sdi]") {
  const Words words = noise<sdi::Word>(24000, 1024, 1);
  Words eight_bit = words;
  for (auto& word : eight_bit) word = word >= 0x3FC ? 0x3FF : word;
  const Bytes data = serialized(words);
  REQUIRE(test::words_of(data) == words);
  const Bytes wire = test::scrambled(data);
  std::uint64_t seed = 0;
  simd::for_each_target([&](std::string_view target) {
    INFO(target);
    CHECK(serialized(words) == data);
    for (std::size_t first_bit = 0; first_bit < 10; ++first_bit) {
      const Bytes front(data.begin(), data.begin() + 500);
      Words unpacked(399);
      sdi::deserialize(front, first_bit, unpacked);
      CHECK(unpacked == slice(test::words_of(front, first_bit), 0, 399));
    }
    Bytes coded = data;
    Bytes decoded(data.size());
    sdi::Scrambler scrambler;
    sdi::Descrambler descrambler;
    test::split_at_random(data.size(), ++seed, [&](std::size_t at, std::size_t count) {
      scrambler.process(std::span(coded).subspan(at, count));
      descrambler.process(std::span(wire).subspan(at, count), std::span(decoded).subspan(at, count));
    });
    CHECK(coded == wire);
    CHECK(decoded == data);
    sdi::LineCrc line;
    sdi::EdhCrc edh;
    test::split_at_random(words.size() / 2, ++seed, [&](std::size_t at, std::size_t count) {
      line.process(std::span(words).subspan(2 * at, 2 * count));
      edh.process(std::span(words).subspan(2 * at, 2 * count));
    });
    CHECK(line.chroma() == test::crc_of(words, 0x23000, 0, 2));
    CHECK(line.luma() == test::crc_of(words, 0x23000, 1, 2));
    CHECK(edh.value() == test::crc_of(eight_bit, 0x8408));
  });
}

TEST_CASE("line numbers and CRCs after a black line are the published ones", "[sdi]") {
  const auto stamps = [](std::string_view format, int first_line, int lines) {
    const video::Raster& raster = *video::find_raster(format);
    return slice(formatted(raster, lines, first_line), 2 * raster.total_samples * (lines - 1) + 7, 9);
  };
  CHECK(stamps("1080i60", 19, 4) == Words{0x274, 0x258, 0x258, 0x200, 0x200, 0x2C0, 0x28C, 0x1EC, 0x238});
  CHECK(stamps("720p60", 744, 10) == Words{0x2D8, 0x20C, 0x20C, 0x200, 0x200, 0x203, 0x1A7, 0x159, 0x1D7});
  CHECK(stamps("1080p25", 1120, 7) == Words{0x2D8, 0x204, 0x204, 0x200, 0x200, 0x2F7, 0x2BB, 0x1E8, 0x23C});
  CHECK(stamps("1080i50", 1122, 4) == Words{0x3C4, 0x194, 0x194, 0x220, 0x220, 0x24C, 0x200, 0x284, 0x150});
}

TEST_CASE("EDH packets of black are those of the Xilinx processor", "[sdi]") {
  const auto check = [](std::string_view format, int line, Words expected, sdi::Word checksum) {
    const video::Raster& raster = *video::find_raster(format);
    const int lines = 2 * raster.total_lines + line;
    expected.insert(expected.begin(), {0x000, 0x3FF, 0x3FF, 0x1F4, 0x200, 0x110});
    expected.resize(22, 0x200);
    expected.insert(expected.end(), {checksum, 0x3FF});
    const std::size_t sav = (lines - 1) * raster.clocks_per_line() + raster.active_start() - 4;
    CHECK(slice(formatted(raster, lines), sav - 23, 24) == expected);
  };
  check("525i", 272, {0x228, 0x248, 0x18C, 0x14C, 0x1F8, 0x29C}, 0x2E0);
  check("525i", 9, {0x228, 0x248, 0x18C, 0x154, 0x1BC, 0x290}, 0x2A0);
  check("625i", 318, {0x108, 0x2AC, 0x29C, 0x154, 0x244, 0x198}, 0x284);
  check("625i", 5, {0x108, 0x2AC, 0x29C, 0x194, 0x274, 0x18C}, 0x2E8);
}

TEST_CASE("the SDI formatter gives the same words however its input is cut", "[sdi]") {
  struct Packets final : sdi::PacketSource {
    void fill(const sdi::Line& line, sdi::LineSpaces& spaces) override {
      for (sdi::PacketSpace* space : {&spaces.luma, &spaces.chroma, &spaces.vertical}) {
        space->add_packet(0x250, 0x101, Words(line.number % 100, 0x155));
      }
    }
  } packets;
  for (const auto* format : {"625i", "720p50"}) {
    const video::Raster& raster = *video::find_raster(format);
    const auto picture = video::rp219_bars(raster.width, raster.height, raster.colorimetry());
    auto bus = bus_of(raster, picture, raster.standard_definition() ? 640 : 60, 10);
    const auto junk = noise<std::uint32_t>(3000, 1 << 20, 2);
    bus.insert(bus.end(), junk.begin(), junk.end());
    const std::size_t stride = raster.standard_definition() ? 1 : 2;
    std::uint64_t seed = 0;
    Words expected;
    simd::for_each_target([&](std::string_view target) {
      sdi::Formatter formatter;
      formatter.configure({.wide = stride == 2, .edh = true});
      Words words(bus.size() * stride);
      test::split_at_random(bus.size(), ++seed, [&](std::size_t at, std::size_t count) {
        formatter.process(std::span(bus).subspan(at, count), std::span(words).subspan(at * stride), &packets);
      });
      if (expected.empty()) expected = words;
      INFO(format << " " << target);
      CHECK((words == expected));
    });
  }
}

TEST_CASE("ancillary packets are built to the standard and found among damage", "[sdi]") {
  sdi::PacketSpace space;
  space.clear(32);
  const auto add = [&](int did, int secondary, Words bytes) {
    for (auto& word : bytes) word = sdi::parity_word(word);
    return space.add_packet(sdi::parity_word(did), sdi::parity_word(secondary), bytes);
  };
  REQUIRE(add(0x41, 0x01, {0x85, 0x06, 0x00, 0x01}));
  REQUIRE(add(0x61, 0x01, {0x00}));
  REQUIRE(add(0x61, 0x02, {0x8C, 0xCE, 0x45}));
  CHECK_FALSE(add(0x61, 0x01, {}));
  Words words(space.words().begin(), space.words().end());
  CHECK(words == Words{0, 0x3FF, 0x3FF, 0x241, 0x101, 0x104, 0x185, 0x206, 0x200, 0x101, 0x2D2,  //
                       0, 0x3FF, 0x3FF, 0x161, 0x101, 0x101, 0x200, 0x163,                       //
                       0, 0x3FF, 0x3FF, 0x161, 0x102, 0x203, 0x18C, 0x1CE, 0x145, 0x105});

  const auto verdicts = [&] {
    std::string text;
    std::size_t offset = 0;
    while (const auto packet = sdi::next_packet(words, offset)) {
      text += packet->good()           ? "good "
              : !packet->whole         ? "cut "
              : !packet->parity_good() ? "parity "
                                       : "checksum ";
    }
    return text;
  };
  CHECK(verdicts() == "good good good ");
  words[5] ^= 0x40;
  words[17] ^= 1;
  CHECK(verdicts() == "cut checksum good ");
  words[17] ^= 1;
  words[14] ^= 0x200;
  words.resize(23);
  CHECK(verdicts() == "cut parity cut ");
}

TEST_CASE("PRBS7 and PRBS23 start as published, and the checker counts each wrong bit once", "[sdi]") {
  const std::map<std::size_t, Bytes> published = {{7, {0x02, 0x0C, 0x28, 0xF2, 0x2C, 0xEA, 0x7D, 0x0E}},
                                                  {23, {0x00, 0x00, 0x3E, 0x00, 0x0F, 0xFC, 0x03, 0xE0}}};
  for (const auto polynomial : {sdi::prbs7, sdi::prbs23}) {
    Bytes bytes(40000);
    sdi::Prbs generator(polynomial);
    test::split_at_random(bytes.size(), 3, [&](std::size_t at, std::size_t count) {
      generator.generate(std::span(bytes).subspan(at, count));
    });
    Bytes first_as_msb(8);
    for (int bit = 0; bit < 64; ++bit) first_as_msb[bit / 8] |= test::bit_at(bytes, bit) << (7 - bit % 8);
    CHECK(first_as_msb == published.at(polynomial.order));
    int broken = 0;
    for (std::size_t n = polynomial.order; n < 8 * bytes.size(); ++n) {
      broken += test::bit_at(bytes, n) ^ test::bit_at(bytes, n - polynomial.tap) ^
                test::bit_at(bytes, n - polynomial.order);
    }
    CHECK(broken == 0);

    bytes[9000] ^= 0x11;
    bytes[20000] ^= 0x80;
    for (int polarity = 0; polarity < 2; ++polarity) {
      for (auto& byte : bytes) byte = ~byte;
      sdi::PrbsChecker checker;
      test::split_at_random(bytes.size(), polarity, [&](std::size_t at, std::size_t count) {
        checker.process(std::span(bytes).subspan(at, count));
      });
      CHECK(checker.order() == static_cast<int>(polynomial.order));
      checker.process(Bytes(4096, 0));
      CHECK(checker.order() == 0);
      CHECK(checker.errors() == 3);
    }
  }
}

TEST_CASE("the SDI receiver names every raster from any bit phase and polarity", "[sdi]") {
  int phase = 0;
  for (const video::Raster& raster : video::rasters()) {
    INFO(raster.name);
    const Bytes sent = on_the_wire(formatted(raster, 70, raster.total_lines - 12));
    Bytes wire(sent.size() - 1);
    const std::uint8_t* from = sent.data();
    const int inversion = ++phase / 8 % 2 * 0xFF;
    for (std::uint8_t& byte : wire) {
      byte = ((from[0] | from[1] << 8) >> phase % 8) ^ inversion;
      ++from;
    }
    Monitor monitor(raster);
    test::split_at_random(wire.size(), phase, [&](std::size_t at, std::size_t count) {
      monitor.receiver.process(std::span(wire).subspan(at, count));
    });
    CHECK(monitor.receiver.raster() == &raster);
    CHECK(monitor.errors() == Errors{0, 0, 0, 0, 0});
  }
}

TEST_CASE("the SDI receiver counts each kind of damage and recovers", "[sdi]") {
  const video::Raster& hd = *video::find_raster("720p60");
  const Words clean = formatted(hd, 140, 740);
  const auto errors_of = [](const video::Raster& raster, const Words& words) {
    Monitor monitor(raster);
    monitor.receiver.process(on_the_wire(words));
    return monitor.errors();
  };
  const auto flipped = [](Words words, std::size_t index) {
    words[index] ^= 4;
    return words;
  };
  const std::size_t line = 60 * 3300;
  CHECK(errors_of(hd, flipped(clean, line + 3000)) == Errors{0, 0, 1, 0, 0});
  CHECK(errors_of(hd, flipped(clean, line + 9)) == Errors{0, 1, 1, 0, 0});
  CHECK(errors_of(hd, flipped(clean, line + 735)) == Errors{1, 0, 0, 0, 0});

  Words slipped = clean;
  slipped.erase(slipped.begin() + line + 2000, slipped.begin() + line + 2024);
  CHECK(errors_of(hd, slipped) == Errors{1, 0, 2, 0, 0});
  Words stopped = clean;
  std::fill(stopped.begin() + line + 2000, stopped.end(), 0);
  CHECK(errors_of(hd, stopped) == Errors{0, 0, 0, 0, 1});

  const video::Raster& sd = *video::find_raster("625i");
  const Words black = formatted(sd, 1000);
  CHECK(errors_of(sd, flipped(black, 700 * 1728 + 1000)) == Errors{0, 0, 0, 2, 0});
  CHECK(errors_of(sd, flipped(black, 700 * 1728 + 100)) == Errors{0, 0, 0, 1, 0});

  Monitor monitor(hd);
  monitor.receiver.process(on_the_wire(clean));
  monitor.receiver.process(noise<std::uint8_t>(200000, 256, 4));
  CHECK(monitor.receiver.raster() == nullptr);
  monitor.receiver.process(on_the_wire(clean));
  CHECK(monitor.receiver.raster() == &hd);
}
