#include "vboard/cores/video/color.hpp"

#include <algorithm>
#include <utility>

#include "vboard/cores/support/exact_math.hpp"

namespace vboard::video {
namespace {

constexpr int fraction_bits = 16;
constexpr std::array<int, 3> no_offset{};
constexpr std::array<int, 3> studio_offset{black_luma, neutral_chroma, neutral_chroma};

struct Matrix {
  std::array<std::array<int, 3>, 3> gain{};
  std::array<int, 3> offset{};

  constexpr Matrix(const std::array<double, 9>& real, std::array<int, 3> input_offset,
                   std::array<int, 3> output_offset) {
    for (int row = 0; row < 3; ++row) {
      offset[row] = (output_offset[row] << fraction_bits) + (1 << (fraction_bits - 1));
      for (int column = 0; column < 3; ++column) {
        gain[row][column] = static_cast<int>(exact::round(real[3 * row + column] * (1 << fraction_bits)));
        offset[row] -= gain[row][column] * input_offset[column];
      }
    }
  }

  constexpr std::uint16_t apply(int row, int a, int b, int c) const {
    return std::clamp((gain[row][0] * a + gain[row][1] * b + gain[row][2] * c + offset[row]) >> fraction_bits,
                      0, 1023);
  }
  constexpr Color operator()(const Color& in) const {
    return {apply(0, in[0], in[1], in[2]), apply(1, in[0], in[1], in[2]), apply(2, in[0], in[1], in[2])};
  }
};

constexpr double luma_scale = 876.0 / 1023;
constexpr double chroma_scale = 896.0 / 1023;

constexpr Matrix forward(double red, double blue) {
  const double green = 1 - red - blue;
  const double cb = chroma_scale / (2 - 2 * blue);
  const double cr = chroma_scale / (2 - 2 * red);
  return {{red * luma_scale, green * luma_scale, blue * luma_scale,  //
           -red * cb, -green * cb, (1 - blue) * cb,                  //
           (1 - red) * cr, -green * cr, -blue * cr},
          no_offset,
          studio_offset};
}

constexpr Matrix inverse(double red, double blue) {
  const double green = 1 - red - blue;
  const double cb = (2 - 2 * blue) / chroma_scale;
  const double cr = (2 - 2 * red) / chroma_scale;
  return {{1 / luma_scale, 0, cr,                                  //
           1 / luma_scale, -cb * blue / green, -cr * red / green,  //
           1 / luma_scale, cb, 0},
          studio_offset,
          no_offset};
}

// By Colorimetry.
constexpr std::array forward_matrices{forward(0.299, 0.114), forward(0.2126, 0.0722)};
constexpr std::array inverse_matrices{inverse(0.299, 0.114), inverse(0.2126, 0.0722)};

Picture transformed(const Picture& source, const Matrix& matrix, Sampling sampling) {
  Picture result(source.width(), source.height(), sampling);
  const std::uint16_t* a = source.plane(0).data();
  const std::uint16_t* b = source.plane(1).data();
  const std::uint16_t* c = source.plane(2).data();
  for (int plane = 0; plane < 3; ++plane) {
    const auto out = result.plane(plane);
    for (std::size_t index = 0; index < out.size(); ++index)
      out[index] = matrix.apply(plane, a[index], b[index], c[index]);
  }
  return result;
}

void halve(std::span<const std::uint16_t> in, std::span<std::uint16_t> out) {
  const std::size_t last = in.size() - 1;
  const auto at_edge = [&](std::size_t x) {
    return (in[x == 0 ? 0 : x - 1] + 2 * in[x] + in[std::min(x + 1, last)] + 2) >> 2;
  };
  for (std::size_t x = 1; x + 1 < out.size(); ++x)
    out[x] = (in[2 * x - 1] + 2 * in[2 * x] + in[2 * x + 1] + 2) >> 2;
  out.front() = at_edge(0);
  out.back() = at_edge(2 * (out.size() - 1));
}

void interpolate(std::span<const std::uint16_t> in, std::span<std::uint16_t> out) {
  for (std::size_t x = 0; x + 1 < in.size(); ++x) {
    out[2 * x] = in[x];
    out[2 * x + 1] = (in[x] + in[x + 1] + 1) >> 1;
  }
  std::fill(out.begin() + 2 * (in.size() - 1), out.end(), in.back());
}

Picture with_chroma_resampled(const Picture& source, Sampling sampling) {
  Picture result(source.width(), source.height(), sampling);
  std::copy(source.plane(0).begin(), source.plane(0).end(), result.plane(0).begin());
  for (int plane = 1; plane < 3; ++plane) {
    for (int y = 0; y < source.height(); ++y) {
      (sampling == Sampling::ycbcr422 ? halve : interpolate)(source.row(plane, y), result.row(plane, y));
    }
  }
  return result;
}

}  // namespace

Color to_ycbcr(const Color& rgb, Colorimetry colorimetry) {
  return forward_matrices[static_cast<int>(colorimetry)](rgb);
}

Color to_rgb(const Color& ycbcr, Colorimetry colorimetry) {
  return inverse_matrices[static_cast<int>(colorimetry)](ycbcr);
}

Picture convert(Picture picture, Sampling sampling, Colorimetry colorimetry) {
  if (picture.sampling() == sampling || picture.empty()) return picture;
  const int matrix = static_cast<int>(colorimetry);
  if (picture.sampling() == Sampling::ycbcr422) picture = with_chroma_resampled(picture, Sampling::ycbcr444);
  if (picture.sampling() == Sampling::rgb)
    picture = transformed(picture, forward_matrices[matrix], Sampling::ycbcr444);
  if (sampling == Sampling::ycbcr422) return with_chroma_resampled(picture, sampling);
  if (sampling == Sampling::rgb) return transformed(picture, inverse_matrices[matrix], sampling);
  return picture;
}

void compress_to_studio_range(Picture& picture) {
  for (std::uint16_t& luma : picture.plane(0)) luma = black_luma + (luma * 876 + 511) / 1023;
  for (int plane = 1; plane < 3; ++plane) {
    for (std::uint16_t& chroma : picture.plane(plane)) chroma = 64 + (chroma * 7 + 4) / 8;
  }
}

}  // namespace vboard::video
