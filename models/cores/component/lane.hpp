#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace vboard::component {

struct LaneSettings {
  /// Which words are this lane's samples: all, or in 4:2:2 every second one from the first or the second on.
  enum class Words { all, blue_difference, red_difference };

  Words words = Words::all;
  bool interpolate = false;  ///< between 4:2:2 samples with (-1 9 9 -1) / 16, rather than repeat them
  bool offset_binary_in = true;
  bool offset_binary_out = true;
  int gain = 256;  ///< in 256ths
  int offset = 0;

  /// The DAC's code for a signed level.
  std::uint16_t code_of(int level) const { return (level & 0x3FF) ^ (offset_binary_out ? 0x200 : 0); }
};

/// One of the three components of a high-definition path: sign, 4:2:2 to 4:4:4, gain, offset and limiter.
class Lane {
 public:
  static constexpr int delay = 4;

  LaneSettings settings;

  /// Makes a code of the low 10 bits of every `stride`-th word. `odd` says that the first code is for an odd
  /// pixel, one without chroma of its own. Returns how many were limited.
  std::size_t process(const std::uint16_t* words, int stride, bool odd, std::span<std::uint16_t> codes);

 private:
  static constexpr std::size_t history = 8;
  std::array<std::uint16_t, history> past_{};
};

}  // namespace vboard::component
