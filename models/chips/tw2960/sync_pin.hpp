#pragma once

#include "vboard/chips/tw2960/line_framer.hpp"
#include "vboard/kernel/port.hpp"
#include "vboard/kernel/register_file.hpp"

namespace vboard::tw2960 {

/// A channel's MPP pin: sync, flags or a level, in step with the channel's bytes. Undriven, it is low.
class SyncPin {
 public:
  SyncPin(Part& chip, int number);

  void configure(const RegisterFile& registers, Time now);
  /// Takes each line in turn.
  void follow(const OutputLine& line);
  /// Whether lines have edges to queue.
  bool toggles() const { return driven_ && settings_.mode != Mode::level; }
  /// Queues those of the last line taken, whose first byte leaves at cycle `first`.
  void queue_edges(const OutputLine& line, const ClockSegment& clock, Cycle first);
  /// The level on the pin, whoever drives it.
  bool level() const { return driven_ ? output_.level() : input_.is(true); }

 private:
  enum class Mode { line_sync, field_sync, field, line_active, active, no_video, both_syncs, level };

  struct Settings {
    Mode mode = Mode::line_sync;
    bool inverted = false;
    bool value = false;
    bool quiet_without_video = false;
    int sync_begin = 0;
    int sync_end = 0;
    int field_sync_offset = 0;
    int field_sync_half_lines = 0;
    int field_sync_lines = 0;
    bool field_sync_at_picture = false;
    int field_delay = 0;
  };

  int field_sync_start(const OutputLine& line) const;
  bool level_at(const OutputLine& line, int offset) const;

  int number_;
  OutputPin output_;
  InputPin input_;
  Settings settings_;
  bool driven_ = false;
  bool delayed_field_ = false;
};

}  // namespace vboard::tw2960
