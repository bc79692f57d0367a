#include "vboard/chips/tw2960/sync_pin.hpp"

#include <algorithm>
#include <string>

namespace vboard::tw2960 {
namespace {

/// The count that HSBEGIN and HSEND are compared with, at the start of EAV.
constexpr int count_at_line_start = 272;

int wrapped(int offset, int length) { return (offset % length + length) % length; }

}  // namespace

SyncPin::SyncPin(Part& chip, int number)
    : number_(number),
      output_(chip, "mpp" + std::to_string(number), "The channel's sync, field, active or no-video signal",
              false, 15 * microsecond),
      input_(chip, "mpp" + std::to_string(number), "Read through GPP_VAL while the pin is an input") {}

void SyncPin::configure(const RegisterFile& registers, Time now) {
  const auto value = [&](std::string_view name) { return static_cast<int>(registers.get(name, number_)); };
  const bool loss = registers.flag("VDLOSSOE#", number_);
  settings_ = {
      .mode = loss ? Mode::no_video : static_cast<Mode>(value("MPP_MODE#")),
      .inverted = !loss && value("POLMPP#") != 0,
      .value = value("GPP_VAL#") != 0,
      .quiet_without_video = value("SYOUT") != 0,
      .sync_begin = value("HSBEGIN") - count_at_line_start,
      .sync_end = value("HSEND") - count_at_line_start,
      .field_sync_offset = 8 * (value("OVSDLY") - 64),
      .field_sync_half_lines = value("VSHT"),
      .field_sync_lines = 3 + value("OVSEND"),
      .field_sync_at_picture = value("VSMODE") != 0,
      .field_delay = value("OFDLY"),
  };
  driven_ = value("OE") != 0 && value("MPP#OE") != 0;
  if (!driven_) {
    output_.drive(false, now);
  } else if (settings_.mode == Mode::level) {
    output_.drive(settings_.value != settings_.inverted, now);
  }
}

/// In clocks from the start of `line`.
int SyncPin::field_sync_start(const OutputLine& line) const {
  const int half_lines = settings_.field_sync_half_lines - 2 * line.number;
  if (settings_.field_sync_at_picture) return half_lines * line.length / 2 + line.picture_start();
  return (half_lines + (line.second_field ? 1 : 0)) * line.length / 2 +
         std::max(settings_.field_sync_offset, 0);
}

bool SyncPin::level_at(const OutputLine& line, int offset) const {
  const auto in_line_sync = [&] {
    return (line.video || !settings_.quiet_without_video) &&
           wrapped(offset - settings_.sync_begin, line.length) <
               wrapped(settings_.sync_end - settings_.sync_begin, line.length);
  };
  const auto in_field_sync = [&] {
    const int since = offset - field_sync_start(line);
    return since >= 0 && since < settings_.field_sync_lines * line.length;
  };
  switch (settings_.mode) {
    case Mode::line_sync: return !in_line_sync();
    case Mode::field_sync: return !in_field_sync();
    case Mode::field: return delayed_field_;
    case Mode::line_active: return offset >= line.picture_start();
    case Mode::active: return line.active && offset >= line.picture_start();
    case Mode::no_video: return !line.video;
    case Mode::both_syncs: return !in_line_sync() && !in_field_sync();
    case Mode::level: break;
  }
  return settings_.value;
}

void SyncPin::follow(const OutputLine& line) {
  if (line.number >= settings_.field_delay) delayed_field_ = line.second_field;
}

void SyncPin::queue_edges(const OutputLine& line, const ClockSegment& clock, Cycle first) {
  std::array offsets{0, wrapped(settings_.sync_begin, line.length), wrapped(settings_.sync_end, line.length),
                     wrapped(line.picture_start(), line.length),
                     wrapped(field_sync_start(line), line.length)};
  std::sort(offsets.begin(), offsets.end());
  std::optional<bool> before;
  for (const int offset : offsets) {
    const bool level = level_at(line, offset) != settings_.inverted;
    if (level != before) output_.drive(level, clock.edge(first + offset));
    before = level;
  }
}

}  // namespace vboard::tw2960
