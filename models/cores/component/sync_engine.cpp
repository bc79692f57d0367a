#include "vboard/cores/component/sync_engine.hpp"

#include <algorithm>

namespace vboard::component {

int SyncTables::pattern_at(int entry, int slot) const {
  const int type = counts[entry] >> 10 & 15;
  return type == 0 || slot > 7 ? 0 : static_cast<int>(types[type - 1] >> 3 * slot & 7);
}

int SyncTables::group_at(int entry, int slot, int group) const {
  const int pattern = pattern_at(entry, slot);
  return pattern == 0 || group > 3 ? 0 : static_cast<int>(patterns[pattern - 1] >> 14 * group & 0x3FFF);
}

SyncTables::Size SyncTables::size() const {
  Size size;
  for (int entry = 0; has_entry(entry); ++entry) {
    std::int64_t clocks = 0;
    for (int slot = 0; slot == 0 || pattern_at(entry, slot) != 0; ++slot) {
      for (int group = 0; group == 0 || group_at(entry, slot, group) != 0; ++group) {
        clocks += (group_at(entry, slot, group) >> 4) + 1;
      }
    }
    size.lines += lines_of(entry);
    size.clocks += lines_of(entry) * clocks;
  }
  return size;
}

SyncEngine::Run SyncEngine::next(std::size_t most) {
  const int group = tables.group_at(at_.entry, at_.slot, at_.group);
  const bool select = (group & 8) != 0;
  const bool triggers = y_ == trigger.y && x_ <= trigger.x;
  // With empty tables every clock is a group of its own, and all are alike.
  const bool idle = at_.entry == 0 && tables.counts[0] == 0 && !tables.has_entry(1);
  const int left_in_group = std::max((group >> 4) - at_.clock, 0) + 1;
  const int left_in_row = std::max(trigger.last_x - x_, 0) + 1;

  int clocks = static_cast<int>(std::min<std::size_t>(most, left_in_row));
  if (!idle) clocks = std::min(clocks, left_in_group);
  if (triggers) clocks = std::min(clocks, trigger.x - x_ + 1);
  if (select != selected_) clocks = 1;
  const Run run{static_cast<std::size_t>(clocks), group & 7, selected_};

  selected_ = select;
  at_.clock += clocks;
  if (clocks >= left_in_group) leave_group();
  x_ += clocks;
  if (triggers && x_ > trigger.x) at_ = trigger.preload;
  if (clocks == left_in_row) {
    x_ = 0;
    y_ = y_ >= trigger.last_y ? 0 : y_ + 1;
  }
  return run;
}

void SyncEngine::leave_group() {
  at_.clock = 0;
  if (tables.group_at(at_.entry, at_.slot, ++at_.group) != 0) return;
  at_.group = 0;
  if (tables.pattern_at(at_.entry, ++at_.slot) != 0) return;
  at_.slot = 0;
  if (++at_.line < tables.lines_of(at_.entry)) return;
  at_.line = 0;
  if (!tables.has_entry(++at_.entry)) at_.entry = 0;
}

}  // namespace vboard::component
