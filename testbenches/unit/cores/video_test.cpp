#include <algorithm>
#include <catch2/catch.hpp>
#include <set>

#include "vboard/cores/support/simd.hpp"
#include "vboard/cores/video/bars.hpp"
#include "vboard/cores/video/color.hpp"
#include "vboard/cores/video/framer.hpp"
#include "vboard/cores/video/scale.hpp"
#include "vboard/cores/video/timing_code.hpp"
#include "vboard/testbenches/unit/support/random_split.hpp"

namespace vboard::video {
namespace {

Picture noise(int width, int height) {
  Picture picture(width, height);
  Random random(7);
  for (int plane = 0; plane < 3; ++plane) {
    for (std::uint16_t& sample : picture.plane(plane)) sample = random.below(1024);
  }
  return picture;
}

TEST_CASE("rasters have the clocks of their standards, and each row on one line", "[video]") {
  const std::set<std::uint64_t> nominal{27'000'000, 74'250'000, 148'500'000};
  for (const Raster& raster : rasters()) {
    INFO(raster.name);
    const bool fractional = raster.name.find('.') != std::string_view::npos;
    const Ratio clock = raster.clock() * (fractional ? Ratio(1001, 1000) : Ratio(1));
    CHECK((clock.den == 1 && nominal.contains(clock.num)));
    std::vector<int> lines_of_row(raster.height);
    for (int line = 1; line <= raster.total_lines; ++line) {
      if (raster.row_of_line(line) >= 0) ++lines_of_row.at(raster.row_of_line(line));
    }
    CHECK(std::count(lines_of_row.begin(), lines_of_row.end(), 1) == raster.height);
  }
  CHECK(find_raster("525I")->row_of_line(283) == 0);
  CHECK(find_raster("525i")->row_of_line(263) == 485);
  CHECK(find_raster("625i50")->row_of_line(336) == 1);
  CHECK(find_raster("1080i") == nullptr);
}

TEST_CASE("each mode runs at the rate in its name", "[video]") {
  for (const Timing& timing : timings()) {
    INFO(timing.name);
    CHECK(find_timing(timing.name) == &timing);
    const std::string rate(timing.name.substr(timing.name.find_first_of("pi") + 1));
    const double named =
        rate.empty() || rate[0] == '-' ? (timing.height == 480 ? 59.94 : 50) : std::stod(rate);
    CHECK(timing.frame_rate().value() * (timing.interlaced ? 2 : 1) == Approx(named).margin(0.85));
  }
  CHECK(find_timing("1920x1080P60")->vic == 16);
}

TEST_CASE("timing codes are those of BT.656, and one wrong bit is mended", "[video]") {
  const std::array expected{0x200, 0x274, 0x2AC, 0x2D8, 0x31C, 0x368, 0x3B0, 0x3C4};
  for (int flags = 0; flags < 8; ++flags) {
    const TimingCode code{(flags & 4) != 0, (flags & 2) != 0, (flags & 1) != 0};
    CHECK(code.xyz() == expected[flags]);
    for (int bit = 2; bit < 10; ++bit) CHECK(TimingCode::corrected(code.xyz() ^ 1 << bit) == code);
    CHECK(!TimingCode::corrected(code.xyz() ^ 0x48));
  }
}

TEST_CASE("the framer and the finder agree with the raster however they are cut", "[video]") {
  const Raster& raster = *find_raster(GENERATE("525i", "720p60"));
  const Picture picture = noise(raster.width, raster.height);
  const int lines = 40;
  std::vector<std::uint32_t> whole(lines * raster.clocks_per_line());
  simd::with_scalar([&] { Framer(raster).process(picture, whole); });

  const int first_pixel = 29 * raster.clocks_per_line() + raster.active_start();
  const Color pixel = picture.pixel(0, raster.row_of_line(30));
  if (raster.standard_definition()) {
    for (int word = 0; word < 3; ++word)
      CHECK(whole[first_pixel + word] == clip_reserved(pixel[std::array{1, 0, 2}[word]]));
  } else {
    CHECK(whole[first_pixel] == (clip_reserved(pixel[0]) | clip_reserved(pixel[1]) << 10U) + 0U);
  }

  std::vector<std::size_t> expected_ends;
  for (int line = 0; line < lines; ++line) {
    for (const int end : {4, raster.active_start()})
      expected_ends.push_back(line * raster.clocks_per_line() + end);
  }
  simd::for_each_target([&](std::string_view target) {
    INFO(target);
    std::vector<std::uint32_t> pieces(whole.size());
    std::vector<std::size_t> ends;
    Framer framer(raster);
    TimingCodeFinder finder;
    test::split_at_random(whole.size(), 3, [&](std::size_t offset, std::size_t count) {
      framer.process(picture, std::span(pieces).subspan(offset, count));
      for (const std::size_t end = offset + count; offset < end;) {
        const auto result = finder.find(std::span<const std::uint32_t>(pieces).subspan(offset, end - offset));
        offset += result.consumed;
        if (result.found) ends.push_back(offset);
      }
    });
    CHECK(pieces == whole);
    CHECK(ends == expected_ends);
  });
}

TEST_CASE("colour conversion gives the published values of 75 % bars", "[video]") {
  for (const Colorimetry colorimetry : {Colorimetry::bt601, Colorimetry::bt709}) {
    for (int bar = 0; bar < 7; ++bar) {
      const auto level = [&](int off) { return static_cast<std::uint16_t>((bar & off) == 0 ? 767 : 0); };
      const Color rgb{level(2), level(4), level(1)};
      for (int plane = 0; plane < 3; ++plane) {
        CHECK(std::abs(to_ycbcr(rgb, colorimetry)[plane] - bar_colors(colorimetry)[bar][plane]) <= 1);
        CHECK(std::abs(to_rgb(bar_colors(colorimetry)[bar], colorimetry)[plane] - rgb[plane]) <= 2);
      }
    }
  }
}

TEST_CASE("RP 219 bars and the check field change where their standards say", "[video]") {
  const Picture bars = rp219_bars(1920, 1080, Colorimetry::bt709, 3);
  CHECK(bars.pixel(239, 629) == Color{414, 512, 512});
  CHECK(bars.pixel(446, 0) == Color{674, 176, 543});
  CHECK(bars.pixel(240, 630) == Color{244, 612, 395});
  CHECK(bars.pixel(240, 720) == Color{141, 697, 606});
  CHECK(bars.pixel(1679, 809)[0] == 940);
  CHECK(bars.pixel(1130, 810)[0] == 46);
  const std::vector<std::pair<const char*, int>> pll_starts{
      {"525i", 142},   {"525i", 403},    {"625i", 161},    {"625i", 474},
      {"720p50", 386}, {"1080i50", 291}, {"1080i50", 854}, {"1080p25", 582}};
  for (const auto& [name, line] : pll_starts) {
    CHECK(check_field_color(*find_raster(name), line - 1)[0] == 0x198);
    CHECK(check_field_color(*find_raster(name), line)[0] == 0x110);
  }
}

TEST_CASE("fitting keeps a picture's shape", "[video]") {
  const Color pink{700, 600, 650};
  Picture square(101, 101);
  square.fill(pink);
  const Picture contained = fit(square, 1, 320, 180, Fit::contain);
  CHECK(contained.pixel(69, 0)[0] == black_luma);
  CHECK(contained.pixel(70, 0) == pink);
  CHECK(contained.pixel(249, 179) == pink);
  CHECK(contained.pixel(250, 179)[0] == black_luma);
  CHECK(fit(square, 1, 720, 576, Fit::contain).pixel(90, 0) == pink);
  CHECK(fit(square, 1, 32, 18, Fit::cover).pixel(0, 0) == pink);

  const Picture short_frame = noise(720, 480);
  const Picture padded = fit(short_frame, {4, 3}, 720, 486, Fit::contain);
  CHECK(padded.pixel(5, 4) == short_frame.pixel(5, 0));
  CHECK((fit(padded, {4, 3}, 720, 480, Fit::contain) == short_frame));
}

}  // namespace
}  // namespace vboard::video
