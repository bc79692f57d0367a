#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "vboard/cores/video/format.hpp"
#include "vboard/cores/video/timing_code.hpp"

namespace vboard::sdi {

/// The line of `raster` on which F and V change from `before` to `after`, or 0. The fall of V in 525-line
/// video gives 0, since equipment differs on its line.
int line_of_change(const video::Raster& raster, video::TimingCode before, video::TimingCode after);

/// What the timing codes on a parallel bus have shown, as of a line's EAV. Lengths are in clocks; they are
/// those last measured, and 0 until then.
struct Line {
  int number = 0;
  bool numbered = false;  ///< False while `number` is only a count from 1 at the first EAV.
  video::TimingCode code;
  std::uint64_t start = 0;  ///< Clocks before the first word of the EAV.
  int clocks = 0;           ///< From one EAV to the next.
  int active_start = 0;     ///< From the EAV to the first active word.
  int active_clocks = 0;
  /// A raster with the same lines. Its name, rate and line length may be other than the signal's.
  const video::Raster* layout = nullptr;
};

/// Follows BT.656 or BT.1120 by the timing codes on pins 9:0 alone, and numbers its lines.
class LineCounter {
 public:
  struct Step {
    std::size_t consumed = 0;
    std::optional<video::TimingCode> code;  ///< If the last clock taken was an XYZ word.
  };

  /// Takes clocks up to the end of the next timing code, or all of them.
  Step advance(std::span<const std::uint32_t> bus);

  const Line& line() const { return line_; }
  std::uint64_t clocks() const { return clocks_; }

  /// Whether F changes; unknown for up to two fields.
  std::optional<bool> interlaced() const { return interlaced_; }
  /// What to assume of 1125 lines until that is known.
  void assume_interlaced(bool interlaced) { assumed_interlaced_ = interlaced; }

 private:
  void begin_line(video::TimingCode code);
  const video::Raster& layout() const;

  video::TimingCodeFinder finder_;
  Line line_;
  std::uint64_t clocks_ = 0;
  std::optional<std::uint64_t> active_since_;
  std::optional<bool> interlaced_;
  bool assumed_interlaced_ = false;
  bool field_ended_in_first_ = false;  // V has risen since F was last 1.
};

}  // namespace vboard::sdi
