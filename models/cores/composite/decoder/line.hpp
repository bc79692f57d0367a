#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace vboard::decoder {

/// Converter codes are carried times 16, so that later rounding does not show.
inline constexpr int units_per_code = 16;
/// The registers count in the converter's top eight bits.
inline constexpr int units_per_level = 4 * units_per_code;
/// Where the decoder expects blanking, and the sync amplitude that it expects.
inline constexpr int nominal_clamp_level = 60;
inline constexpr int nominal_sync = 56 * units_per_level;

/// A line of values at the pixel rate, from the sync edge on. Filters may read into the zeros on both sides.
class Line {
 public:
  static constexpr int width = 1152;
  static constexpr int guard = 64;

  std::int16_t* data() { return &values_[guard]; }
  const std::int16_t* data() const { return &values_[guard]; }
  std::span<std::int16_t> pixels() { return {data(), width}; }
  std::span<const std::int16_t> pixels() const { return {data(), width}; }

 private:
  alignas(64) std::array<std::int16_t, guard + width + guard> values_{};
};

/// The two colour-difference components of a line.
using ChromaLine = std::array<Line, 2>;

}  // namespace vboard::decoder
