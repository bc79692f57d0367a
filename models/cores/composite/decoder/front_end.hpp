#pragma once

#include <cstdint>
#include <span>

#include "vboard/cores/composite/decoder/line_sync.hpp"
#include "vboard/cores/composite/decoder/settings.hpp"

namespace vboard::decoder {

/// Sums `samples` in blocks of 16. Both arrays have room for 16 blocks more than are asked for.
void sum_blocks(const std::int16_t* samples, std::span<int> sums);

/// Clamp, automatic gain, anti-alias filter and 10-bit converter. Offset and gain change between lines.
class FrontEnd {
 public:
  /// convert() reads this many samples beyond both ends of what it converts.
  static constexpr int reach = 5;

  /// Runs the clamp and gain loops on one line.
  void adjust(const SampleWindow& window, const SlicedLine& line, const LineSync& sync, int field_line,
              const FrontEndSettings& settings);
  /// Writes converter codes less the nominal blanking code, times 16. `out` is a multiple of 32 long.
  void convert(const std::int16_t* samples, std::span<std::int16_t> out,
               const FrontEndSettings& settings) const;

  /// On the scale of FrontEndSettings::fixed_gain.
  int gain() const { return gain_ >> 8; }

 private:
  void clamp(const SampleWindow& window, const SlicedLine& line, const LineSync& sync,
             const FrontEndSettings& settings);
  void watch_white(const SampleWindow& window, const SlicedLine& line, int field_line,
                   const FrontEndSettings& settings);

  static constexpr int most_gain = 511 << 8;

  int offset_ = 0;  ///< the input level that becomes the clamp level
  int gain_ = 240 << 8;
  int white_gain_ = most_gain;  ///< the most that the white peak allows
  int field_peak_ = 0;
};

}  // namespace vboard::decoder
