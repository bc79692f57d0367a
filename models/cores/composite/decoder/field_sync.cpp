#include "vboard/cores/composite/decoder/field_sync.hpp"

#include <algorithm>
#include <cstdlib>

namespace vboard::decoder {
namespace {

// All in half lines.
constexpr int shortest_field = 440;
constexpr int longest_field = 720;
constexpr int shortest_at_fifty_hertz = 575;
constexpr int window = 6;

}  // namespace

void FieldSync::free_run(bool fifty_hertz) {
  length_ = fifty_hertz ? 625 : 525;
  locked_ = false;
  broad_ = regular_fields_ = last_interval_ = pseudo_sync_fields_ = 0;
  since_sync_ = longest_field;
  ++line_;
  for (int half = 0; half < 2; ++half) {
    if (++position_ >= length_) start_field(half == 1, 0);
  }
}

void FieldSync::follow(const SlicedLine& line, const SyncSettings& settings) {
  broad_ = broad_ << 2 | (line.broad_first_half ? 2 : 0) | (line.broad_second_half ? 1 : 0);
  if (line_ < 20 && line.extra_pulses >= 2) ++pseudo_sync_lines_;
  ++line_;
  const int needed = settings.short_integration ? 2 : 4;
  for (int half = 0; half < 2; ++half) {
    ++position_;
    since_sync_ = std::min(since_sync_ + 1, 2 * longest_field);
    // Two half lines without a broad pulse, then `needed` with one.
    const unsigned pattern = broad_ >> (6 - half - needed) & ((4U << needed) - 1);
    if (pattern == (1U << needed) - 1) take_vertical_sync(half, settings);
    if (position_ < length_ + window) continue;
    start_field(settings.alternate_fields ? !second_field_ : half == 1, window);
    if (++missed_fields_ > 1 + 2 * settings.lock_out) locked_ = false;
  }
}

void FieldSync::take_vertical_sync(int half, const SyncSettings& settings) {
  const bool expected = std::abs(position_ - length_) <= window;
  if (locked_ && !expected && !settings.search) return;
  const int interval = since_sync_;
  const bool plausible = interval >= shortest_field && interval <= longest_field;
  regular_fields_ =
      plausible && std::abs(interval - last_interval_) <= window ? std::min(regular_fields_ + 1, 99) : 0;
  if (plausible && (expected || !locked_ || regular_fields_ > 0)) length_ = interval;
  if (regular_fields_ > 0) fifty_hertz_ = length_ >= shortest_at_fifty_hertz;
  if (regular_fields_ > 2 * settings.lock_in) locked_ = true;
  last_interval_ = interval;
  since_sync_ = missed_fields_ = 0;
  start_field(settings.alternate_fields && !interlaced() ? !second_field_ : half == 1, 0);
}

void FieldSync::start_field(bool second, int half_lines_ago) {
  second_field_ = second;
  position_ = half_lines_ago;
  line_ = half_lines_ago / 2;
  pseudo_sync_fields_ = std::clamp(pseudo_sync_fields_ + (pseudo_sync_lines_ >= 3 ? 1 : -1), 0, 4);
  pseudo_sync_lines_ = 0;
}

}  // namespace vboard::decoder
