#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "vboard/cores/support/exact_math.hpp"

namespace vboard::sync {

/// Red, green and blue.
template <class T>
using Triple = std::array<T, 3>;

/// One channel from its pin to its 8-bit code: coupling capacitor, amplifier, offset DAC, ideal converter and
/// digital adder.
struct AdcChannel {
  std::int16_t black = 0;    ///< the voltage across the capacitor, in counts
  std::int16_t gain = 0;     ///< eighths of a code per count, with 15 fraction bits
  std::int16_t offset = 0;   ///< eighths of a code, added before the converter
  std::int16_t digital = 0;  ///< codes, added after it

  /// The gain at which `counts` (at least 2100) span the codes from 0 to 255.
  static constexpr std::int16_t gain_for_range(double counts) {
    return static_cast<std::int16_t>(exact::round(255.0 * 8 * 32768 / counts));
  }
  /// A mean level in counts as codes, both with 8 fraction bits; without the offsets, and not clipped.
  constexpr int amplified(int level) const { return static_cast<int>((level - black * 256LL) * gain >> 18); }
};

/// Converts out.size() pixels to red in bits 23:16, green in 15:8 and blue in 7:0, below the byte `flags`.
void convert(const Triple<AdcChannel>& channels, const Triple<const std::int16_t*>& in, std::uint8_t flags,
             std::span<std::uint32_t> out);

}  // namespace vboard::sync
