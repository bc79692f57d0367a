#include "vboard/cores/sync/sync_processor.hpp"

#include <algorithm>

namespace vboard::sync {
namespace {

constexpr int shortest_field_lines = 64;
constexpr int most_lines = 4095;
/// A VSYNC that lasts longer is a stuck input, and no reason to coast.
constexpr Time longest_vsync = 4 * ms;

std::int64_t first_tick_from(Time time) {
  return (time + SyncProcessor::separator_tick - 1) / SyncProcessor::separator_tick;
}

}  // namespace

void SyncProcessor::configure(Time at, const Settings& settings) {
  run_separator(first_tick_from(at));
  const std::int64_t counted = lines();
  settings_ = settings;
  field_start_ += 2 * (lines() - counted);
  follow_vertical(at);
  if (!in_interval_ && falls_at_ == no_deadline && (vsync_out_ || rises_at_ != no_deadline))
    end_field(at, at);
  plan();
}

void SyncProcessor::set_inputs(Time at, bool hsync, bool vsync) {
  if (hsync == hsync_ && vsync == vsync_in_) return;
  run_separator(first_tick_from(at));
  if (hsync != hsync_) hsync ? start_pulse(at) : end_pulse(at);
  vsync_in_ = vsync;
  follow_vertical(at);
  plan();
}

void SyncProcessor::expire(Time at) {
  run_separator(at / separator_tick + 1);
  if (at >= regenerated_end_) regenerated_end_ = no_deadline;
  if (at >= filter_.deadline()) {
    filter_.expire(settings_.filter, at);
    regenerated_end_ = at + hsync_width_;
    disrupted_ = disrupted_ && filter_.locked();
  }
  if (at >= rises_at_) {
    rises_at_ = no_deadline;
    vsync_out_ = true;
    second_field_ = (field_start_ & 1) != 0;
  }
  if (at >= falls_at_) {
    falls_at_ = no_deadline;
    vsync_out_ = false;
  }
  follow_vertical(at);
  plan();
}

void SyncProcessor::plan() {
  deadline_ = std::min({filter_.deadline(), regenerated_end_, rises_at_, falls_at_});
  if (hsync_ == separator_.output()) return;
  deadline_ = std::min(deadline_, (next_tick_ + separator_.ticks_to_turn(thresholds()) - 1) * separator_tick);
}

Separator::Thresholds SyncProcessor::thresholds() const {
  if (const int fixed = settings_.separator_threshold; fixed >= 0) return {fixed, fixed};
  const int line = static_cast<int>(std::min<Time>(filter_.period() / separator_tick, 510));
  return {line / 6, line / 2};
}

void SyncProcessor::run_separator(std::int64_t to_tick) {
  if (to_tick <= next_tick_) return;
  separator_.run(thresholds(), hsync_, to_tick - next_tick_);
  next_tick_ = to_tick;
}

void SyncProcessor::start_pulse(Time at) {
  hsync_ = true;
  pulse_start_ = at;
  ++raw_pulses_;
  const std::int64_t line = filter_.lines();
  filtered_ = filter_.leading_edge(settings_.filter, at);
  if (filter_.lines() != line) regenerated_end_ = at + hsync_width_;
  if (filtered_) {
    disrupted_ = line_disrupted_ && filter_.locked();
    line_disrupted_ = false;
    return;
  }
  stray_seen_ = at;
  // A pulse that starts inside HSYNC's own time is a glitch in it.
  if (at - filter_.line_start() > filter_.period() / 6) disrupted_ = line_disrupted_ = true;
}

void SyncProcessor::end_pulse(Time at) {
  hsync_ = false;
  pulse_width_ = at - pulse_start_;
  if (!filtered_) return;
  filtered_ = false;
  if (filter_.locked() && pulse_width_ < hsync_width_ * 5 / 8) disrupted_ = true;  // equalising
  if (pulse_width_ < filter_.period() / 4) {
    hsync_width_ += (pulse_width_ - hsync_width_) / (filter_.locked() ? 8 : 1);
  }
}

void SyncProcessor::follow_vertical(Time at) {
  if (separator_.output() != separated_) {
    separated_ = !separated_;
    const Time interval = at - separated_at_;
    if (separated_ && interval > longest_vsync) {
      if (interval < longest_field) composite_seen_ = at;
      separated_at_ = at;
    }
  }
  const bool plain = settings_.separate_vsync ? vsync_in_ : separated_;
  const Separator::Thresholds ticks = thresholds();
  const Time delay = settings_.separate_vsync ? 0 : (plain ? ticks.enter : ticks.leave) * separator_tick;

  const bool disrupted = settings_.whole_disruption && disrupted_;
  if ((plain || disrupted) != in_interval_) {
    in_interval_ = !in_interval_;
    in_interval_ ? start_field(at, plain ? at - delay : at) : end_field(at, at - delay / 2);
  }
  if (settings_.coast_on_filtered && settings_.vsync_filter) {
    follow_coast(vsync_out_, vsync_out_ ? at - filter_.period() : at - delay);
  } else {
    follow_coast(plain, at - delay);
  }
}

std::int64_t SyncProcessor::half_lines_to(Time time) const {
  const Time period = filter_.period();
  const Time offset = std::clamp(time - line_start(), -16 * period, period);
  return (4 * offset + 65 * period) / (2 * period) - 32;
}

Time SyncProcessor::filtered_time(Time at, std::int64_t half_lines) const {
  const Time period = filter_.period();
  const Time time = line_start() + (half_lines + 2) * period / 2;
  return time >= at ? time : time + (at - time + period - 1) / period * period;
}

void SyncProcessor::start_field(Time at, Time began) {
  const std::int64_t half_lines = half_lines_to(began);
  const std::int64_t start = 2 * lines() + half_lines;
  if (settings_.vsync_filter && start - field_start_ < 2 * shortest_field_lines) return;
  const std::int64_t counted = field_start_ < -1 ? 0 : (start >> 1) - (field_start_ >> 1);
  lines_per_field_ = static_cast<int>(std::clamp<std::int64_t>(counted, 0, most_lines));
  field_start_ = start;
  rises_at_ = settings_.vsync_filter ? filtered_time(at, half_lines) : at;
  falls_at_ = settings_.vsync_lines < 0 ? no_deadline : rises_at_ + settings_.vsync_lines * filter_.period();
}

void SyncProcessor::end_field(Time at, Time ended) {
  if (falls_at_ != no_deadline || (!vsync_out_ && rises_at_ == no_deadline)) return;
  falls_at_ = settings_.whole_disruption ? filtered_time(at, half_lines_to(ended)) : at;
  if (rises_at_ != no_deadline) falls_at_ = std::max(falls_at_, rises_at_ + filter_.period() / 2);
}

void SyncProcessor::follow_coast(bool level, Time when) {
  if (level == coast_level_) return;
  coast_level_ = level;
  if (!level) {
    coast_ended_ = when;
  } else if (when - coast_began_ > shortest_field_lines * filter_.period()) {
    field_length_ = when - coast_began_;
    coast_began_ = when;
  }
}

bool SyncProcessor::coasting(Time at) const {
  const Time period = filter_.period();
  const auto lines = [period](int count) { return count * period + period / 4; };
  if (coast_level_ && at - coast_began_ < longest_vsync) return true;
  if (settings_.post_coast > 0 && at - coast_ended_ < lines(settings_.post_coast)) return true;
  // Pre-coast expects this field to be as long as the last.
  const Time to_vsync = coast_began_ + field_length_ - at;
  return settings_.pre_coast > 0 && field_length_ < longest_field && to_vsync <= lines(settings_.pre_coast) &&
         to_vsync > -2 * period;
}

int SyncProcessor::line_in_field() const {
  return static_cast<int>(std::clamp<std::int64_t>(lines() - (field_start_ >> 1), 0, most_lines));
}

}  // namespace vboard::sync
