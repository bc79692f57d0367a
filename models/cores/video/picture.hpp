#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "vboard/cores/video/format.hpp"

namespace vboard::video {

inline constexpr std::uint16_t black_luma = 64;
inline constexpr std::uint16_t white_luma = 940;
inline constexpr std::uint16_t neutral_chroma = 512;

/// Y, Cb, Cr at studio range (black is 64), or R, G, B at full range (0 to 1023). 4:2:2 chroma is co-sited.
enum class Sampling : std::uint8_t { ycbcr422, ycbcr444, rgb };

/// One pixel, in the order of a picture's planes.
using Color = std::array<std::uint16_t, 3>;

/// A frame in three planes of 10-bit samples; fields are interleaved. 8-bit data is the top eight bits.
class Picture {
 public:
  Picture() = default;
  /// A black picture.
  Picture(int width, int height, Sampling sampling = Sampling::ycbcr422)
      : width_(width), height_(height), sampling_(sampling) {
    const Color black =
        sampling == Sampling::rgb ? Color{} : Color{black_luma, neutral_chroma, neutral_chroma};
    for (int index = 0; index < 3; ++index) {
      planes_[index].assign(static_cast<std::size_t>(plane_width(index)) * height, black[index]);
    }
  }

  int width() const { return width_; }
  int height() const { return height_; }
  Sampling sampling() const { return sampling_; }
  bool empty() const { return planes_[0].empty(); }
  int plane_width(int index) const {
    return index > 0 && sampling_ == Sampling::ycbcr422 ? (width_ + 1) / 2 : width_;
  }

  /// Plane 0, 1 or 2, row after row with no gaps.
  std::span<std::uint16_t> plane(int index) { return planes_[index]; }
  std::span<const std::uint16_t> plane(int index) const { return planes_[index]; }

  std::span<std::uint16_t> row(int index, int y) {
    return plane(index).subspan(offset(index, y), plane_width(index));
  }
  std::span<const std::uint16_t> row(int index, int y) const {
    return plane(index).subspan(offset(index, y), plane_width(index));
  }

  Color pixel(int x, int y) const {
    const int chroma_x = sampling_ == Sampling::ycbcr422 ? x / 2 : x;
    return {row(0, y)[x], row(1, y)[chroma_x], row(2, y)[chroma_x]};
  }

  /// Paints columns `left` to `right` - 1 of row `y`.
  void fill(int y, int left, int right, const Color& color) {
    for (int index = 0; index < 3; ++index) {
      const int halved = index > 0 && sampling_ == Sampling::ycbcr422 ? 1 : 0;
      const auto samples = row(index, y);
      std::fill(samples.begin() + ((left + halved) >> halved), samples.begin() + ((right + halved) >> halved),
                color[index]);
    }
  }

  void fill(const Color& color) {
    for (int y = 0; y < height_; ++y) fill(y, 0, width_, color);
  }

  friend bool operator==(const Picture&, const Picture&) = default;

 private:
  std::size_t offset(int index, int y) const { return static_cast<std::size_t>(y) * plane_width(index); }

  int width_ = 0;
  int height_ = 0;
  Sampling sampling_ = Sampling::ycbcr422;
  std::array<std::vector<std::uint16_t>, 3> planes_;
};

}  // namespace vboard::video
