#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace vboard::dsp {

/// The taps of a polyphase interpolator: one row for each fraction of a sample.
struct PhaseTable {
  static constexpr int phase_bits = 9;
  static constexpr int phases = 1 << phase_bits;
  /// Rows are padded in front with zeros to a multiple of this.
  static constexpr int group = 16;

  struct alignas(32) Group {
    std::int16_t taps[group];
  };

  int width = 0;  ///< taps in a row
  int after = 0;  ///< the last tap weighs the sample this far beyond the position's whole part
  std::vector<Group> groups;

  const std::int16_t* row(int phase) const {
    return reinterpret_cast<const std::int16_t*>(groups.data()) + phase * width;
  }
};

/// Both tables are designed on first use and kept. Their arguments are rounded, so there are few of them.
const PhaseTable& sinc_table(double cutoff);
const PhaseTable& staircase_table(double rise);

/// One side of the audio interpolator's impulse response, ending in two zeros.
struct AudioResponse {
  static constexpr int zero_crossings = 24;
  static constexpr int step_bits = 9;    ///< 2^9 values from one zero crossing to the next
  static constexpr int value_bits = 24;  ///< the centre is 2^24
  static std::span<const std::int32_t> values();
};

}  // namespace vboard::dsp
