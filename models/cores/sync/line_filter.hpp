#pragma once

#include <cstdint>

#include "vboard/cores/sync/time.hpp"

namespace vboard::sync {

/// Learns the line period from the leading edges of sync, tells HSYNC from the pulses between, and counts on
/// through missing ones. Until it locks, every pulse passes.
class LineFilter {
 public:
  struct Settings {
    /// A mask shuts out the first 15/16 of each line and takes the next pulse, however late. Otherwise a
    /// pulse must come within `window` of its time.
    bool mask = true;
    Time window = 0;
    int lines_to_lock = 32;
    int misses_to_unlock = 32;
  };

  /// Returns whether the pulse is HSYNC.
  bool leading_edge(const Settings& settings, Time at);
  /// When the next line starts if no pulse starts it sooner.
  Time deadline() const { return locked_ ? line_start_ + period_ : no_deadline; }
  void expire(const Settings& settings, Time at);

  bool locked() const { return locked_; }
  /// While unlocked, the last plausible interval.
  Time period() const { return period_; }
  Time line_start() const { return line_start_; }
  std::int64_t lines() const { return lines_; }

 private:
  bool finds_new_period(const Settings& settings, Time at);
  void start_line(Time at);

  Time period_ = 32 * us;
  Time line_start_ = 0;
  Time last_edge_ = long_ago;
  Time last_interval_ = 0;
  std::int64_t lines_ = 0;
  int steady_ = 0;
  int misses_ = 0;
  bool awaited_ = false;  ///< the present line began without its pulse
  bool locked_ = false;
};

}  // namespace vboard::sync
