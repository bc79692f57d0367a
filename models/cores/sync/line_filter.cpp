#include "vboard/cores/sync/line_filter.hpp"

#include <algorithm>
#include <cstdlib>

namespace vboard::sync {
namespace {

constexpr Time shortest_line = 5 * us;
constexpr Time longest_line = 200 * us;
/// More than the half lines of any vertical interval.
constexpr int lines_to_relock = 32;

}  // namespace

bool LineFilter::finds_new_period(const Settings& settings, Time at) {
  const Time interval = at - last_edge_;
  if (interval < shortest_line) return false;
  const Time tolerance = settings.mask ? interval / 32 : settings.window;
  const bool plausible = interval <= longest_line;
  steady_ = plausible && std::abs(interval - last_interval_) <= tolerance ? std::min(steady_ + 1, 255) : 0;
  last_edge_ = at;
  last_interval_ = interval;
  if (locked_) {
    if (steady_ < std::max(settings.lines_to_lock, lines_to_relock)) return false;
    if (std::abs(interval - period_) <= std::min(tolerance, period_ / 32)) return false;
  } else if (!plausible) {
    return false;
  }
  period_ = interval;
  return steady_ >= std::max(settings.lines_to_lock, 1);
}

bool LineFilter::leading_edge(const Settings& settings, Time at) {
  if (finds_new_period(settings, at)) {
    locked_ = true;
    misses_ = 0;
  } else if (locked_) {
    const Time late = at - line_start_;
    const Time early = period_ - late;
    const bool on_time = early <= (settings.mask ? period_ / 16 : std::min(settings.window, period_ / 2));
    if (!on_time && !(awaited_ && (settings.mask || late <= settings.window))) return false;
    if (!on_time && late < period_ / 2) --lines_;  // it belongs to the line that has been counted
    if (misses_ == 0) period_ += std::clamp(on_time ? -early : late, -period_ / 256, period_ / 256) / 8;
    period_ = std::clamp(period_, shortest_line, longest_line);
    misses_ = std::max(misses_ - 1, 0);
  }
  start_line(at);
  awaited_ = false;
  return true;
}

void LineFilter::expire(const Settings& settings, Time at) {
  if (awaited_ && ++misses_ >= settings.misses_to_unlock) {
    locked_ = false;
    steady_ = 0;
  }
  start_line(at);
  awaited_ = true;
}

void LineFilter::start_line(Time at) {
  line_start_ = at;
  ++lines_;
}

}  // namespace vboard::sync
