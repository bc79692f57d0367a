#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "vboard/cores/support/ratio.hpp"
#include "vboard/kernel/time.hpp"

namespace vboard {

/// The number of a clock edge.
using Cycle = std::int64_t;

/// A stretch of a clock with one exact period. Edge `first + n` falls at exactly
/// start + (start_fraction + n * period_num) / period_den femtoseconds.
struct ClockSegment {
  Cycle first = 0;
  Time start = 0;
  std::uint64_t start_fraction = 0;
  std::uint64_t period_num = 1;
  std::uint64_t period_den = 1;

  static ClockSegment at_rate(Ratio hertz, Time start = 0, Cycle first = 0);

  /// The time of an edge, rounded down. Cycles before `first` are extrapolated.
  Time edge(Cycle cycle) const;
  /// The first cycle whose edge is at or after `time`.
  Cycle cycle_at(Time time) const;
  /// edge(cycle) < time, without a division.
  bool is_before(Cycle cycle, Time time) const;

  Ratio rate() const;
  double hertz() const { return 1e15 * static_cast<double>(period_den) / static_cast<double>(period_num); }

  /// A clock of `factor` times this rate whose edge `new_first` coincides exactly with edge `cycle` of this.
  ClockSegment scaled(Ratio factor, Cycle cycle, Cycle new_first) const;
  /// The same cycles, `delay` later.
  ClockSegment delayed(Time delay) const {
    return {first, start + delay, start_fraction, period_num, period_den};
  }
  /// The same edges, numbered `cycles` higher.
  ClockSegment renumbered(Cycle cycles) const {
    return {first + cycles, start, start_fraction, period_num, period_den};
  }

  friend bool operator==(const ClockSegment&, const ClockSegment&) = default;
};

/// Consecutive cycles of one segment.
struct CycleRun {
  ClockSegment clock;
  Cycle first = 0;
  std::size_t count = 0;

  explicit operator bool() const { return count != 0; }
  Time time_of(std::size_t index) const { return clock.edge(first + static_cast<Cycle>(index)); }
};

/// A clock that may start, stop and change rate. Its cycles are numbered on from 0 without a gap. A change
/// replaces whatever had been planned from its time on. It begins stopped.
class Clock {
 public:
  /// The first edge falls at `at`.
  void start(Time at, Ratio hertz) { start(ClockSegment::at_rate(hertz, at)); }
  /// From the segment's first edge on, which is renumbered to continue the count.
  void start(const ClockSegment& segment);
  /// With no jump in phase: from the first edge at or after `at`. Starts a stopped clock at `at`, and does
  /// nothing if the rate is already `hertz`.
  void set_rate(Time at, Ratio hertz);
  /// No edge falls at or after `at`.
  void stop(Time at);

  /// Null while it is stopped.
  const ClockSegment* segment_at(Time time) const;
  double hertz_at(Time time) const;
  /// The first time after `time` at which it starts, stops or changes; else `never`.
  Time next_change(Time time) const;

  /// The earliest edges in [from, until) that share a segment; moves `from` past them.
  ///   while (const CycleRun run = clock.next_run(from, until)) ...
  CycleRun next_run(Time& from, Time until) const;

  /// Frees the segments that ended by `time`. The board does this for a `ClockOutput`.
  void forget_before(Time time);

 private:
  struct Stretch {
    ClockSegment segment;
    Time end = never;
  };

  std::vector<Stretch> stretches_;
  Cycle forgotten_cycles_ = 0;
};

}  // namespace vboard
