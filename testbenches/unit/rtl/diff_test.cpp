#include "vboard/golden/diff/diff.hpp"

#include <catch2/catch.hpp>

#include "vboard/cores/hdmi/tmds.hpp"
#include "vboard/cores/support/random.hpp"
#include "vboard/cores/video/framer.hpp"
#include "vboard/stimuli/io/recording.hpp"
#include "vboard/testbenches/unit/support/environment.hpp"
#include "vboard/testbenches/unit/support/sdi_reference.hpp"

namespace vboard::golden {
namespace {

using Catch::Contains;
using Values = std::vector<std::uint32_t>;

struct Files : test::Scratch {
  template <class T>
  DiffResult diff(Layout layout, const std::vector<T>& expected, const std::vector<T>& actual,
                  const DiffOptions& options = {}) const {
    for (const auto* elements : {&expected, &actual}) {
      RecordingWriter writer(path(elements == &expected ? "expected.bin" : "actual.hex"), layout);
      writer.write(RawBurst::of(Burst<T>{ClockSegment::at_rate(1'000'000), 0, *elements}));
      writer.commit();
    }
    return diff_recordings(path("expected.bin"), path("actual.hex"), options);
  }

  /// Where the difference is said to be when `bits` of one cycle are flipped.
  template <class T>
  std::string place(Layout layout, const std::vector<T>& expected, std::size_t cycle, unsigned bits) const {
    std::vector<T> actual = expected;
    actual.at(cycle) ^= bits;
    const DiffResult result = diff(layout, expected, actual);
    CHECK(result.differing == 1);
    return result.first ? result.first->place : "";
  }

  DiffResult diff_text(const std::string& expected, const std::string& actual,
                       const DiffOptions& options = {}) const {
    return diff_recordings(write("a.hex", expected), write("b.hex", actual), options);
  }
};

Values framed(const char* format, int first_line, int lines) {
  const video::Raster& raster = *video::find_raster(format);
  video::Framer framer(raster);
  framer.skip((first_line - 1) * raster.clocks_per_line());
  Values words(lines * raster.clocks_per_line());
  framer.process(video::Picture(raster.width, raster.height), words);
  return words;
}

TEST_CASE("A difference on a BT.656 or BT.1120 bus is named by line and meaning", "[diff]") {
  const Files files;
  Values sd = framed("625i", 20, 6);
  const Values packet{0, 0x3FF, 0x3FF, 0x241, 0x101, 0x102, 0x111, 0x222, 0x177};
  std::copy(packet.begin(), packet.end(), &sd[4 * 1728 + 4]);
  CHECK(files.place(Layout::bus(20), sd, 3 * 1728 + 288 + 202, 1) == "line 23, pixel 101, Cr");
  CHECK(files.place(Layout::bus(20), sd, 1728 + 287, 4) == "line 21, SAV word 3");
  CHECK(files.place(Layout::bus(20), sd, 4 * 1728 + 11, 1) ==
        "line 24, ancillary packet (DID 0x241) user word 1");
  CHECK(files.place(Layout::bus(20), framed("625i", 100, 3), 1728 + 289, 1) ==
        "line 2 of the recording, pixel 0, Y");
  CHECK(files.place(Layout::bus(20), framed("720p50", 24, 4), 2 * 1980 + 700 + 6, 1 << 12) ==
        "line 26, pixel 6, Cb");
}

TEST_CASE("SDI lines are compared as words, whatever their bit phase and polarity", "[diff]") {
  const Values bus = framed("1080i50", 19, 4);
  const auto on_wire = [&](std::size_t lead_bits, std::size_t spoilt_clock) {
    test::Bytes data(bus.size() * 20 / 8);
    for (std::size_t bit = lead_bits; bit < 8 * data.size(); ++bit) {
      const std::size_t clock = (bit - lead_bits) / 20, place = (bit - lead_bits) % 20, at = clock % 2640;
      const auto line = static_cast<std::uint32_t>(19 + clock / 2640);
      std::uint32_t word = place < 10 ? bus[clock] >> 10 : bus[clock];
      if (at == 4 || at == 5) word = at == 4 ? 0x200 | line << 2 : 0x200;
      if (clock == spoilt_clock && place >= 10) word ^= 1;
      data[bit / 8] |= (word >> place % 10 & 1) << bit % 8;
    }
    return test::scrambled(data);
  };
  const Files files;
  const test::Bytes expected = on_wire(40, SIZE_MAX);
  test::Bytes actual = on_wire(40 + 147, SIZE_MAX);
  for (std::uint8_t& byte : actual) byte = ~byte;
  CHECK(files.diff(Signal::serial, expected, actual).text() ==
        "compared 10553 cycles as descrambled 20-bit SDI words, with a latency of 7\nno difference\n");
  CHECK_FALSE(files.diff(Signal::serial, expected, actual, {.raw = true}).same());

  const DiffResult result = files.diff(Signal::serial, expected, on_wire(40 + 147, 2 * 2640 + 6));
  REQUIRE(result.differing == 1);
  CHECK(result.first->place == "line 21, CRC word 0 of Y");
  CHECK(result.picture.width() == 2640);
  CHECK(result.picture.pixel(6, 2) == video::Color{1023, 0, 0});

  actual = expected;
  actual.back() ^= 0x80;
  CHECK_FALSE(files.diff(Signal::serial, expected, actual).same());
}

TEST_CASE("Pixel buses, TMDS and analog video are placed by their syncs", "[diff]") {
  Values pixels, tmds;
  std::vector<std::int16_t> analog;
  for (int n = 0; n < 20 * 400; ++n) {
    const int x = n % 400, y = n / 400;
    const bool hsync = x < 30, vsync = y == 3 || y == 4, active = x >= 100 && x < 380 && y > 6;
    pixels.push_back(!hsync << 24 | vsync << 25 | active << 26);
    const bool soon = y > 6 && x >= 90 && x < 100;
    tmds.push_back(active ? hdmi::tmds_word(0x100, 0x100, 0x100)
                   : soon && x >= 98
                       ? hdmi::video_guard
                       : hdmi::control_word(vsync << 1 | hsync, soon ? hdmi::video_preamble : 0));
    analog.push_back(hsync || (vsync && x < 370) ? 0 : 2400);
  }
  const Files files;
  CHECK(files.place(Layout::bus(28), pixels, 9 * 400 + 105, 0x10100) == "line 7, pixel 5, red and green");
  CHECK(files.place(Signal::tmds, tmds, 9 * 400 + 105, 1 << 10) == "line 7, pixel 5, video on channel 1");
  CHECK(files.place(Signal::analog, analog, 9 * 400 + 105, 1) ==
        "line 7, sample 105 after the horizontal sync");
  std::vector<std::int16_t> near = analog;
  near[0] = -2;
  CHECK(files.diff(Signal::analog, analog, near, {.tolerance = 2}).same());
  CHECK_FALSE(files.diff(Signal::analog, analog, near, {.tolerance = 1}).same());
}

TEST_CASE("The search for a latency finds it, and never hides a difference", "[diff]") {
  Values expected(3000);
  for (std::size_t n = 0; n < expected.size(); ++n) expected[n] = random_at(1, n) & 0xFFFF;
  const Files files;
  Values late = expected;
  late.insert(late.begin(), 23, 0);
  CHECK(files.diff(Layout::bus(16), expected, late).latency == 23);
  CHECK(files.diff(Layout::bus(16), expected, late).same());
  CHECK(files.diff(Layout::bus(16), late, expected).latency == -23);
  CHECK_FALSE(files.diff(Layout::bus(16), expected, late, {.latency = 0}).same());
  late.resize(2000);
  CHECK(files.diff(Layout::bus(16), expected, late).surplus == -1000);
  CHECK(files.diff(Layout::bus(16), expected, late, {.overlap = true}).same());
  for (const std::size_t cycle : {0, 2999})
    CHECK(files.place(Layout::bus(16), Values(3000, 7), cycle, 1).empty());
}

TEST_CASE("X and masks leave bits out of a comparison, but X in the result is a difference", "[diff]") {
  const Files files;
  CHECK(files.diff_text("1x 22 // comment\nzz", "1f\r\n22\r\n00\r\n").same());
  CHECK_THAT(files.diff_text("10 22", "10 2x").text(), Contains("cycle 1") && Contains("actual   0x2x"));
  CHECK(files.diff_text("10 22", "10 2x", {.mask = 0xF0}).same());
  CHECK(files.diff_text("10 22", "11 32", {.mask_file = files.write("mask.hex", "fe 0f")}).same());
  CHECK_FALSE(files.diff_text("10 22", "10 10022").same());
  CHECK_FALSE(files.diff_text("10 22", "").same());
  CHECK_THROWS_WITH(files.diff_text("xxxxxxxx", "00"), Contains("nothing is left to compare"));
  CHECK_THROWS_WITH(files.diff_text("xx", "00"), Contains("nothing is left to compare"));
  CHECK_THROWS_WITH(files.diff_text("10", "1\nq"), Contains("b.hex:2"));
}

}  // namespace
}  // namespace vboard::golden
