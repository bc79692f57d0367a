#include "vboard/cores/video/bars.hpp"

#include <algorithm>

namespace vboard::video {
namespace {

constexpr Color grey(std::uint16_t luma) { return {luma, neutral_chroma, neutral_chroma}; }

struct Palette {
  std::array<Color, 7> bars;
  Color cyan, blue, yellow, red;
  Color plus_i, minus_i, plus_q;
};

constexpr Palette bt601_palette{{{grey(721),
                                  {646, 176, 567},
                                  {525, 625, 176},
                                  {450, 289, 231},
                                  {335, 735, 793},
                                  {260, 399, 848},
                                  {139, 848, 457}}},
                                {678, 663, 64},
                                {164, 960, 439},
                                {840, 64, 585},
                                {326, 361, 960},
                                {257, 400, 634},
                                {232, 624, 390},
                                {177, 685, 591}};
constexpr Palette bt709_palette{{{grey(721),
                                  {674, 176, 543},
                                  {581, 589, 176},
                                  {534, 253, 207},
                                  {251, 771, 817},
                                  {204, 435, 848},
                                  {111, 848, 481}}},
                                {754, 615, 64},
                                {127, 960, 471},
                                {877, 64, 553},
                                {250, 409, 960},
                                {245, 412, 629},
                                {244, 612, 395},
                                {141, 697, 606}};

const Palette& palette(Colorimetry colorimetry) {
  return colorimetry == Colorimetry::bt601 ? bt601_palette : bt709_palette;
}

// The left edge of each patch and then the picture's width, from the patch widths of RP 219.
template <std::size_t count>
std::array<int, count + 1> edges(int width, const std::array<int, count>& at_1920,
                                 const std::array<int, count>& at_1280) {
  std::array<int, count + 1> result{};
  int sum = 0;
  for (std::size_t index = 0; index < count; ++index) {
    sum += width == 1280 ? at_1280[index] : at_1920[index];
    result[index + 1] = width == 1280 ? sum : (sum * width + 1920) / 3840 * 2;
  }
  result.back() = width;
  return result;
}

std::array<int, 10> bar_edges(int width) {
  return edges<9>(width, {240, 206, 206, 206, 204, 206, 206, 206, 240},
                  {160, 140, 136, 136, 136, 136, 136, 140, 160});
}

void paint(Picture& picture, int top, int bottom, std::span<const int> edges,
           std::initializer_list<Color> colors) {
  for (int y = top; y < bottom; ++y) {
    for (std::size_t index = 0; const Color& color : colors) {
      picture.fill(y, edges[index], edges[index + 1], color);
      ++index;
    }
  }
}

}  // namespace

const std::array<Color, 7>& bar_colors(Colorimetry colorimetry) { return palette(colorimetry).bars; }

Picture seventy_five_percent_bars(int width, int height, Colorimetry colorimetry) {
  Picture picture(width, height);
  const auto& bar = bar_colors(colorimetry);
  paint(picture, 0, height, bar_edges(width),
        {grey(414), bar[0], bar[1], bar[2], bar[3], bar[4], bar[5], bar[6], grey(414)});
  return picture;
}

Picture rp219_bars(int width, int height, Colorimetry colorimetry, int option) {
  const Palette& colors = palette(colorimetry);
  const Color black = grey(black_luma);
  const Color upper_patch =
      std::array{grey(721), grey(white_luma), colors.plus_i, colors.minus_i}[option & 3];
  const Color lower_patch = (option & 3) == 3 ? colors.plus_q : black;
  const auto bar = bar_edges(width);
  const std::array middle{0, bar[1], bar[2], bar[8], width};
  const auto twelfths = [&](int count) { return height * count / 24 * 2; };

  Picture picture = seventy_five_percent_bars(width, height, colorimetry);
  paint(picture, twelfths(7), twelfths(8), middle, {colors.cyan, upper_patch, grey(721), colors.blue});
  paint(picture, twelfths(8), twelfths(9), middle, {colors.yellow, lower_patch, black, colors.red});
  const int ramp = bar[8] - bar[2];
  for (int y = twelfths(8); y < twelfths(9); ++y) {
    for (int x = 1; x < ramp; ++x)
      picture.row(0, y)[bar[2] + x] = black_luma + (876 * x + (ramp - 1) / 2) / (ramp - 1);
  }
  paint(picture, twelfths(9), height,
        edges<11>(width, {240, 308, 412, 170, 68, 70, 68, 70, 68, 206, 240},
                  {160, 206, 274, 114, 46, 44, 46, 44, 46, 140, 160}),
        {grey(195), black, grey(white_luma), black, grey(46), black, grey(82), black, grey(99), black,
         grey(195)});
  return picture;
}

Color check_field_color(const Raster& raster, int line) {
  const LineRange& field = raster.active[raster.active[1].contains(line) ? 1 : 0];
  // The PLL test begins on lines 142 and 403 of 525, 161 and 474 of 625, and half way down in HD.
  int equaliser_lines = (field.last - field.first + 1) / 2;
  if (raster.total_lines == 525 && raster.field(line)) equaliser_lines = 120;
  if (raster.total_lines == 625) equaliser_lines = 138;
  return line - field.first < equaliser_lines ? Color{0x198, 0x300, 0x300} : Color{0x110, 0x200, 0x200};
}

Picture check_field(const Raster& raster, bool odd_frame) {
  Picture picture(raster.width, raster.height);
  for (int line = 1; line <= raster.total_lines; ++line) {
    const int row = raster.row_of_line(line);
    if (row >= 0) picture.fill(row, 0, raster.width, check_field_color(raster, line));
  }
  const auto first_line = picture.row(0, raster.scan == Scan::bottom_field_first ? 1 : 0);
  if (raster.standard_definition()) {
    first_line.back() = 0x080;
  } else if (odd_frame) {
    first_line.front() = 0x190;
  }
  return picture;
}

}  // namespace vboard::video
