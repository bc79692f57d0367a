#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace vboard::color {

/// A colour space converter: three rows of three coefficients and an offset, on 12-bit samples in the order
/// red or Cr, green or Y, blue or Cb.
struct Converter {
  static constexpr int full_scale = 4095;

  /// 13-bit two's complement. Coefficients count 1/4096; offsets count 12-bit codes.
  std::array<std::array<std::int32_t, 4>, 3> rows{};
  /// 0 to 2: coefficients and offsets alike are multiplied by two to this power.
  int scale = 0;

  static constexpr std::int32_t from_13_bits(std::uint32_t bits) {
    return static_cast<std::int32_t>((bits & 0x1FFF) ^ 0x1000) - 0x1000;
  }

  /// The sum is exact, then rounded once (halves upward) and clipped.
  constexpr std::int32_t apply(int row, std::int32_t red, std::int32_t green, std::int32_t blue) const {
    const std::int32_t sum = rows[row][0] * red + rows[row][1] * green + rows[row][2] * blue;
    const std::int32_t rounded = (sum + rows[row][3] * 4096 + (2048 >> scale)) >> (12 - scale);
    return std::min(std::max(rounded, 0), std::int32_t{full_scale});
  }

  friend bool operator==(const Converter&, const Converter&) = default;
};

}  // namespace vboard::color
