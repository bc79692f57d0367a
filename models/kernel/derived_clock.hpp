#pragma once

#include "vboard/kernel/clock.hpp"

namespace vboard {

/// An output's clock that is a multiple or a fraction of an input's. It begins a new segment only where the
/// input does or the factor changes, never where a burst happens to end.
class DerivedClock {
 public:
  /// `count` output cycles, the first of which coincides with the input's cycle `first`.
  CycleRun next(const ClockSegment& input, Cycle first, std::size_t count, int multiply, int divide) {
    restarted_ = input != input_ || first != next_input_ || multiply != multiply_ || divide != divide_;
    if (restarted_) {
      next_output_ += next_output_ % multiply;  // the first half of a DDR cycle has an even number
      output_ = input.scaled(Ratio(multiply, divide), first, next_output_);
      input_ = input;
      multiply_ = multiply;
      divide_ = divide;
    }
    const CycleRun run{output_, next_output_, count};
    next_output_ += static_cast<Cycle>(count);
    next_input_ = first + static_cast<Cycle>(count) * divide / multiply;
    return run;
  }

  /// Whether the last run began a segment.
  bool restarted() const { return restarted_; }
  void restart() { multiply_ = 0; }

 private:
  ClockSegment input_;
  ClockSegment output_;
  Cycle next_input_ = 0;
  Cycle next_output_ = 0;
  int multiply_ = 0;
  int divide_ = 0;
  bool restarted_ = false;
};

}  // namespace vboard
