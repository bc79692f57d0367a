#include <catch2/catch.hpp>
#include <cmath>
#include <map>

#include "vboard/cores/color/de_generator.hpp"
#include "vboard/cores/color/formatter.hpp"
#include "vboard/cores/support/simd.hpp"
#include "vboard/cores/video/framer.hpp"
#include "vboard/testbenches/unit/support/csc_tables.hpp"
#include "vboard/testbenches/unit/support/random_split.hpp"

namespace vboard::color {
namespace {

using Words = std::vector<std::uint32_t>;

/// With the latency taken out.
Words format(const Formatter::Settings& settings, Words in) {
  const int rate = settings.twice ? 2 : 1;
  in.resize(in.size() + settings.latency);
  Words out(in.size() * rate);
  Formatter().process(settings, in, out.data());
  out.erase(out.begin(), out.begin() + settings.latency * rate);
  return out;
}

Words picture_line(Words pixels) {
  for (std::size_t x = 0; x < pixels.size(); ++x) pixels[x] |= de_bit | (x % 2 == 1 ? odd_bit : 0);
  return pixels;
}

Words data_of(Words words) {
  for (auto& word : words) word &= data_bits;
  return words;
}

/// The conversion that a table names, on red or Cr, green or Y, blue or Cb.
std::array<double, 3> ideal(const test::CscTable& table, double first, double second, double third) {
  const double kr = table.bt709 ? 0.2126 : 0.299;
  const double kb = table.bt709 ? 0.0722 : 0.114;
  const double luma_gain = table.studio_range ? 219.0 / 255 : 1;
  const double chroma_gain = table.studio_range ? 224.0 / 255 : 1;
  const double black = table.studio_range ? 16 : 0;
  if (table.to_rgb) {
    const double luma = (second - black) / luma_gain;
    const double red = luma + (first - 128) / chroma_gain * 2 * (1 - kr);
    const double blue = luma + (third - 128) / chroma_gain * 2 * (1 - kb);
    return {red, (luma - kr * red - kb * blue) / (1 - kr - kb), blue};
  }
  const double luma = kr * first + (1 - kr - kb) * second + kb * third;
  return {128 + (first - luma) / (2 * (1 - kr)) * chroma_gain, black + luma * luma_gain,
          128 + (third - luma) / (2 * (1 - kb)) * chroma_gain};
}

TEST_CASE("The datasheet's converter tables are as near their conversions as the AD9380's page says",
          "[color]") {
  const std::map<int, double> stated = {{44, 5.5}, {46, 5.2}, {48, 3.3}, {50, 3.2}};
  Words colors;
  for (std::uint32_t index = 0; index < 52 * 52 * 52; ++index) {
    colors.push_back(5 * (index % 52 << 16 | index / 52 % 52 << 8 | index / 52 / 52));
  }
  for (const test::CscTable& table : test::csc_tables) {
    Formatter::Settings settings{.convert = true, .converter{.scale = table.values[0] >> 13}};
    for (int index = 0; index < 12; ++index) {
      settings.converter.rows[index / 4][index % 4] = Converter::from_13_bits(table.values[index]);
    }
    const Words out = format(settings, colors);
    double worst = 0;
    for (std::size_t at = 0; at < colors.size(); ++at) {
      const auto exact = ideal(table, colors[at] >> 16, colors[at] >> 8 & 255, colors[at] & 255);
      for (int row = 0; row < 3; ++row) {
        worst =
            std::max(worst, std::abs((out[at] >> (16 - 8 * row) & 255) - std::clamp(exact[row], 0.0, 255.0)));
      }
    }
    INFO("Table " << table.number);
    if (stated.contains(table.number)) {
      CHECK(worst == Approx(stated.at(table.number)).margin(0.05));
    } else {
      CHECK(worst <= 1);
    }
  }
}

TEST_CASE("Each pin layout carries its samples where the datasheet has them", "[color]") {
  const Words line = picture_line({0x123456, 0xABCDEF});
  const auto pins = [&](PinLayout layout, bool twice) {
    return data_of(format({.layout = layout, .twice = twice}, line));
  };
  CHECK(pins(PinLayout::full_444, false) == Words{0x123456, 0xABCDEF});
  CHECK(pins(PinLayout::byte_422, true) == Words{0x563456, 0x563434, 0x12CD12, 0x12CDCD});
  CHECK(pins(PinLayout::ddr_444, true) == Words{0x456560, 0x123340, 0xDEF120, 0xABCCD0});
  CHECK(pins(PinLayout::wide_422, false) == Words{0x560340, 0x120CD0});
  const Words wide = picture_line({pack_422(0x123, 0x456), pack_422(0x789, 0xABC)});
  CHECK(data_of(format(
            {.input = Encoding::ycbcr422, .interpolate = true, .filter = true, .layout = PinLayout::wide_422},
            wide)) == Words{0x456123, 0xABC789});
}

TEST_CASE("Chroma is repeated or interpolated on the way up, and filtered on the way down", "[color]") {
  const Words pairs = picture_line({0x200100, 0x400200, 0x600300, 0xC00400});
  CHECK(data_of(format({.input = Encoding::ycbcr422}, pairs)) ==
        Words{0x400120, 0x400220, 0xC00360, 0xC00460});
  CHECK(data_of(format({.input = Encoding::ycbcr422, .interpolate = true}, pairs)) ==
        Words{0x400120, 0x800240, 0xC00360, 0xC00460});

  Words stripes(16);
  for (std::size_t x = 0; x < stripes.size(); ++x) stripes[x] = x % 2 == 0 ? 0x200040 : 0x6000C0;
  const Formatter::Settings filtered{.filter = true, .layout = PinLayout::wide_422};
  const Words out = data_of(format(filtered, picture_line(stripes)));
  CHECK(Words(out.begin() + 6, out.begin() + 8) == Words{0x800000, 0x400000});
  CHECK(data_of(format(filtered, picture_line(Words(4, 0x770077)))) == Words(4, 0x770000));
}

/// Three frames of active-high syncs, from the leading edges of both.
Words syncs(const video::Timing& timing) {
  const int line = timing.clocks_per_line() / timing.repetition;
  const int field = line * timing.total_lines() / (timing.interlaced ? 2 : 1);
  Words words(3 * line * timing.total_lines(), black(Encoding::ycbcr444));
  for (std::size_t at = 0; at < words.size(); at += line)
    mark(std::span(words).subspan(at, 40), ~0U, hsync_bit, hsync_bit);
  for (std::size_t at = 0; at < words.size(); at += field) {
    mark(std::span(words).subspan(at, 3 * line), ~0U, vsync_bit, vsync_bit);
    if (timing.interlaced && at / field % 2 == 1)
      mark(std::span(words).subspan(at, field), ~0U, field_bit, field_bit);
  }
  return words;
}

TEST_CASE("The DE generator's timing codes make the standard rasters word for word", "[color]") {
  const std::map<std::string, DeGenerator::Settings> modes = {{"625i", {132, 720, 22, 288, 1}},
                                                              {"525i", {119, 720, 16, 244, 1}},
                                                              {"720p60", {260, 1280, 25, 720, 0}},
                                                              {"1080i60", {192, 1920, 20, 540, 1}}};
  for (const auto& [name, placement] : modes) {
    INFO(name);
    const video::Raster& raster = *video::find_raster(name);
    const bool multiplexed = raster.standard_definition();
    Words words = syncs(*video::find_timing(name));
    DeGenerator().process(placement, words);
    const Words pins = format({.timing_codes = true,
                               .layout = multiplexed ? PinLayout::ddr_444 : PinLayout::wide_422,
                               .twice = multiplexed,
                               .driven = multiplexed ? 0xFFCU : 0xFFCFFCU},
                              words);

    Words expected(raster.clocks_per_frame());
    video::Framer(raster, {10, 2, 14}).process(video::Picture(raster.width, raster.height), expected);
    const int vsync_line = name == "525i" ? 3 : 0;
    const int first_eav = (placement.h_delay + placement.width) * (multiplexed ? 2 : 1) +
                          (2 * raster.total_lines - vsync_line - 1) * raster.clocks_per_line();
    CHECK(std::equal(expected.begin(), expected.end(), pins.begin() + first_eav));
  }
}

TEST_CASE("The output stage gives the same bits however it is cut, on every SIMD target", "[color]") {
  Random random(2);
  for (int trial = 0; trial < 48; ++trial) {
    const auto flip = [&] { return random.one_in(2); };
    Formatter::Settings settings{
        Encoding(trial % 3),  flip(), flip(), {.scale = random.between(0, 2)}, flip(), flip(),
        PinLayout(trial % 4), flip()};
    settings.latency = flip() ? 6 : 23;
    for (auto& row : settings.converter.rows) {
      for (auto& value : row) value = random.between(-4096, 4095) / 4;
    }
    const DeGenerator::Settings placement{
        random.between(0, 30), random.between(0, 60), random.between(0, 3), 9, 1, flip(), flip()};
    Words in(4000);
    std::uint32_t flags = 0;
    for (auto& word : in)
      word = random.below(1 << 24) | (flags ^= random.one_in(9) ? hsync_bit << random.below(4) : 0);

    Words reference;
    simd::for_each_target([&](std::string_view) {
      Words words = in;
      Words out(2 * in.size());
      DeGenerator generator;
      Formatter formatter;
      test::split_at_random(in.size(), random.next(), [&](std::size_t offset, std::size_t count) {
        generator.process(placement, std::span(words).subspan(offset, count));
        formatter.process(settings, std::span(words).subspan(offset, count),
                          &out[offset * (settings.twice ? 2 : 1)]);
      });
      if (reference.empty()) reference = out;
      REQUIRE((out == reference));
    });
  }
}

}  // namespace
}  // namespace vboard::color
