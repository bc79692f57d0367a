#include "vboard/cores/sync/detectors.hpp"

#include <algorithm>
#include <cstdlib>

namespace vboard::sync {

void ActivityDetector::edge(Time at, bool level) {
  integrate(at);
  if (edges_ == 0) balance_ = 0;
  edges_ = std::min(edges_ + 1, 2);
  level_ = level;
  last_edge_ = at;
  plan();
}

void ActivityDetector::expire(Time at) {
  integrate(at);
  if (at >= last_edge_ + timeout_) edges_ = 0;
  plan();
}

void ActivityDetector::integrate(Time at) {
  const Time span = at - integrated_to_;
  balance_ = std::clamp(level_ ? balance_ + span : balance_ - span, -memory_, memory_);
  integrated_to_ = at;
  if (std::abs(balance_) >= memory_ / 16) active_high_ = balance_ < 0;
}

void ActivityDetector::plan() {
  deadline_ = edges_ > 0 ? last_edge_ + timeout_ : no_deadline;
  if (level_ == active_high_) {
    deadline_ = std::min(deadline_, integrated_to_ + memory_ / 16 - (level_ ? balance_ : -balance_));
  }
}

void RegularityDetector::edge(Time at, bool in_pulse) {
  const Time span = at - start_;
  Time& expected = in_pulse ? period_ : width_;
  if (std::abs(span - expected) > expected / 32 + 100 * ns || span > 200 * us) run_ = 0;
  expected = span;
  if (!in_pulse) return;
  start_ = at;
  run_ = std::min(run_ + 1, 64);
  if (run_ == 64 && period_ > 4 * us) last_run_ = at;
}

void MacrovisionDetector::pulse(const Settings& settings, Time at, int line, int width) {
  if (line < settings.first_line || line > settings.last_line) return;
  if (width < settings.narrowest || width > settings.widest) return;
  if (line_ < 0) counts_ = {};
  for (int passed = std::min(line - line_, 3); passed > 0; --passed) counts_ = {0, counts_[0], counts_[1]};
  line_ = line;
  if (++counts_[0] + counts_[1] + counts_[2] >= settings.pulses) last_seen_ = at;
}

}  // namespace vboard::sync
