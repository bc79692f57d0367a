#pragma once

#include <cstdint>

#include "vboard/cores/sync/line_filter.hpp"
#include "vboard/cores/sync/separator.hpp"

namespace vboard::sync {

/// From sliced HSYNC or composite sync, and VSYNC: the filtered and regenerated HSYNC, the separated and
/// filtered VSYNC, the field, the line count and coast. Every signal here is active high.
class SyncProcessor {
 public:
  static constexpr Time separator_tick = 200 * ns;

  struct Settings {
    LineFilter::Settings filter;
    bool separate_vsync = true;
    /// In ticks; if negative, a sixth of a line to enter VSYNC and half a line to leave it.
    int separator_threshold = -1;
    bool count_raw_pulses = false;  ///< lines are counted on every pulse, not on regenerated HSYNC
    /// Puts VSYNC on the nearest line or half line, a line later, and at least 64 lines after the last.
    bool vsync_filter = false;
    /// VSYNC spans all the lines whose sync is disrupted, and its end is filtered too.
    bool whole_disruption = false;
    int vsync_lines = -1;  ///< the length of the output VSYNC, unless negative
    bool coast_on_filtered = false;
    int pre_coast = 0;
    int post_coast = 0;
  };

  void configure(Time at, const Settings& settings);
  void set_inputs(Time at, bool hsync, bool vsync);
  Time deadline() const { return deadline_; }
  void expire(Time at);

  bool raw_hsync() const { return hsync_; }
  bool filtered_hsync() const { return filtered_; }
  bool regenerated_hsync() const { return regenerated_end_ != no_deadline; }
  bool vsync() const { return vsync_out_; }
  bool second_field() const { return second_field_; }
  bool coasting(Time at) const;

  const LineFilter& filter() const { return filter_; }
  /// Lines since reset, and since VSYNC began.
  std::int64_t lines() const { return settings_.count_raw_pulses ? raw_pulses_ : filter_.lines(); }
  int line_in_field() const;
  int lines_per_field() const { return lines_per_field_; }
  /// The length of the last pulse, of any kind.
  Time pulse_width() const { return pulse_width_; }
  /// The usual length of HSYNC.
  Time hsync_width() const { return hsync_width_; }
  /// Whether the separator has been finding VSYNC, and whether the filter has been shutting pulses out.
  bool composite(Time at) const { return at - composite_seen_ < longest_field; }
  bool stray_pulses(Time at) const { return at - stray_seen_ < longest_field; }
  /// The ends of the VSYNC that coast follows, without the separator's delay.
  Time vsync_began() const { return coast_began_; }
  Time vsync_ended() const { return coast_ended_; }

 private:
  Separator::Thresholds thresholds() const;
  Time line_start() const { return settings_.count_raw_pulses ? pulse_start_ : filter_.line_start(); }
  std::int64_t half_lines_to(Time time) const;
  Time filtered_time(Time at, std::int64_t half_lines) const;

  void run_separator(std::int64_t to_tick);
  void start_pulse(Time at);
  void end_pulse(Time at);
  void follow_vertical(Time at);
  void start_field(Time at, Time began);
  void end_field(Time at, Time ended);
  void follow_coast(bool level, Time when);
  void plan();

  Settings settings_;
  LineFilter filter_;
  Separator separator_;
  std::int64_t next_tick_ = 0;
  Time deadline_ = no_deadline;

  bool hsync_ = false;
  bool filtered_ = false;
  std::int64_t raw_pulses_ = 0;
  Time pulse_start_ = 0;
  Time pulse_width_ = 0;
  Time hsync_width_ = 0;
  Time regenerated_end_ = no_deadline;
  Time stray_seen_ = long_ago;
  bool disrupted_ = false;
  bool line_disrupted_ = false;

  bool vsync_in_ = false;
  bool separated_ = false;
  Time separated_at_ = long_ago;
  Time composite_seen_ = long_ago;
  bool in_interval_ = false;
  bool vsync_out_ = false;
  Time rises_at_ = no_deadline;
  Time falls_at_ = no_deadline;
  std::int64_t field_start_ = -1024;  ///< in half lines
  int lines_per_field_ = 0;
  bool second_field_ = false;

  bool coast_level_ = false;
  Time coast_began_ = long_ago;
  Time coast_ended_ = long_ago;
  Time field_length_ = 0;
};

}  // namespace vboard::sync
