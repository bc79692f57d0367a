#include "vboard/cores/hdmi/sync_monitor.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "vboard/cores/color/pixel_word.hpp"

namespace vboard::hdmi {
namespace {

using color::de_bit;
using color::hsync_bit;
using color::vsync_bit;

constexpr std::uint32_t watched = hsync_bit | vsync_bit | de_bit;
constexpr int count_limit = 1 << 24;
constexpr std::array<int, 2> longest_pulses = {512, 32768};
constexpr int fewest_lines = 64;

}  // namespace

void SyncMonitor::follow_polarity(std::uint32_t levels) {
  seen_de_ = seen_de_ || (levels & de_bit) != 0;
  for (std::size_t index = 0; index < syncs_.size(); ++index) {
    Sync& sync = syncs_[index];
    const bool level = (levels & hsync_bit << index) != 0;
    if ((levels & de_bit) != 0 || !levels_) {
      sync.idle_level = level;
    } else if (!seen_de_ && sync.pulse_clocks > longest_pulses[index]) {
      sync.idle_level = !sync.idle_level;
      sync.pulse_clocks = 0;
    }
  }
  levels_ = levels;
}

void SyncMonitor::follow_de(std::uint32_t active) {
  if (active & ~active_ & de_bit) {
    raster_.h_delay = x_;
    if (active_lines_ == 0 && !second_field_) raster_.v_delay = line_;
    active_lines_ = std::min(active_lines_ + 1, count_limit);
  } else if (~active & active_ & de_bit) {
    raster_.active_clocks = x_ - raster_.h_delay;
  }
}

// Returns whether the edge is astray. A second field begins in mid-line after one that did not.
bool SyncMonitor::begin_field() {
  const int length = raster_.clocks_per_line;
  const bool mid_line = x_ * 4 > length && x_ * 4 <= length * 3;
  raster_.interlaced = mid_line != began_mid_line_;
  second_field_ = mid_line && !began_mid_line_;
  began_mid_line_ = mid_line;
  raster_.lines = line_;
  raster_.active_lines = active_lines_;
  line_ = active_lines_ = 0;
  const bool in_place = x_ == 0 || (raster_.interlaced && std::abs(2 * x_ - length) <= 1);
  const int stray = in_place ? 0 : x_ % std::max(length / 2, 1) + 1;
  return std::exchange(last_stray_, stray) == stray && !in_place && raster_.lines >= fewest_lines;
}

std::optional<SyncMonitor::StrayVsync> SyncMonitor::process(std::span<std::uint32_t> words) {
  std::optional<StrayVsync> stray;
  for (std::size_t at = 0; at < words.size();) {
    const std::uint32_t levels = words[at] & watched;
    if (levels != levels_) follow_polarity(levels);
    const std::uint32_t active =
        levels ^ (syncs_[0].idle_level ? hsync_bit : 0) ^ (syncs_[1].idle_level ? vsync_bit : 0);
    if (active & ~active_ & hsync_bit) {
      raster_.clocks_per_line = x_;
      x_ = 0;
      line_ = std::min(line_ + 1, count_limit);
    }
    if ((active & ~active_ & vsync_bit) != 0 && begin_field() && !stray) stray = StrayVsync{at, x_};
    follow_de(active);
    active_ = active;

    const auto run = words.subspan(at, color::run_length(words.subspan(at), watched));
    const std::uint32_t flags = active | (second_field_ ? color::field_bit : 0);
    color::mark(run, ~color::timing_bits, flags, flags);
    const auto clocks = static_cast<std::int64_t>(run.size());
    syncs_[0].pulse_clocks = active & hsync_bit ? syncs_[0].pulse_clocks + clocks : 0;
    syncs_[1].pulse_clocks = active & vsync_bit ? syncs_[1].pulse_clocks + clocks : 0;
    x_ = static_cast<int>(std::min<std::int64_t>(x_ + clocks, count_limit));
    at += run.size();
  }
  return stray;
}

}  // namespace vboard::hdmi
