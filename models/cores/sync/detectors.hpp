#pragma once

#include <array>

#include "vboard/cores/sync/time.hpp"

namespace vboard::sync {

/// A signal is active from its second edge until none has come for `timeout`. Its idle level is the one that
/// it holds for most of the time, judged over `memory`.
class ActivityDetector {
 public:
  ActivityDetector(Time timeout, Time memory) : timeout_(timeout), memory_(memory), balance_(-memory) {}

  void edge(Time at, bool level);
  Time deadline() const { return deadline_; }
  void expire(Time at);

  bool level() const { return level_; }
  bool active() const { return edges_ == 2; }
  bool active_high() const { return active_high_; }

 private:
  void integrate(Time at);
  void plan();

  Time timeout_;
  Time memory_;
  Time balance_;  ///< time spent high, less time spent low, up to `integrated_to_`
  Time integrated_to_ = 0;
  Time last_edge_ = long_ago;
  Time deadline_ = no_deadline;
  int edges_ = 0;
  bool level_ = false;
  bool active_high_ = true;
};

/// Looks for 64 pulses in a row with one period and width. It holds through a vertical interval.
class RegularityDetector {
 public:
  void edge(Time at, bool in_pulse);
  bool regular(Time at) const { return at - last_run_ < 10 * ms; }

 private:
  Time start_ = long_ago;
  Time period_ = 0;
  Time width_ = 0;
  Time last_run_ = long_ago;
  int run_ = 0;
};

/// Counts the pseudo-sync pulses that Macrovision copy protection adds to the vertical interval.
class MacrovisionDetector {
 public:
  struct Settings {
    int narrowest = 0;  ///< in pixel clocks
    int widest = 0;
    int first_line = 0;
    int last_line = 0;
    int pulses = 1;  ///< needed within three lines in a row
  };

  /// A pulse that came between two HSYNCs.
  void pulse(const Settings& settings, Time at, int line, int width);
  void start_field() { line_ = -1; }
  bool detected(Time at) const { return at - last_seen_ < longest_field; }

 private:
  std::array<int, 3> counts_{};  ///< of `line_` and the two before
  int line_ = -1;
  Time last_seen_ = long_ago;
};

}  // namespace vboard::sync
