#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>

namespace vboard::audio {

/// Two's complement with the word at the top, whatever its width: full scale is always 2^31.
using Sample = std::int32_t;

inline constexpr int max_channels = 40;

/// The samples of one sampling instant. Channel 0 is left.
using Frame = std::array<Sample, max_channels>;

/// The low `bits` bits of `word` as a sample, and back.
constexpr Sample from_word(std::uint32_t word, int bits) { return static_cast<Sample>(word << (32 - bits)); }
constexpr std::uint32_t to_word(Sample sample, int bits) {
  return static_cast<std::uint32_t>(sample) >> (32 - bits);
}

constexpr Sample saturate(std::int64_t value) {
  using Limits = std::numeric_limits<Sample>;
  return static_cast<Sample>(std::clamp<std::int64_t>(value, Limits::min(), Limits::max()));
}

/// The nearest sample that `bits` bits can hold.
constexpr Sample round_to_width(Sample sample, int bits) {
  const std::int64_t half = (std::int64_t{1} << (32 - bits)) / 2;
  return from_word(to_word(saturate(sample + half), bits), bits);
}

}  // namespace vboard::audio
