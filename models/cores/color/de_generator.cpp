#include "vboard/cores/color/de_generator.hpp"

#include <algorithm>

namespace vboard::color {
namespace {

/// Counters stop here when the syncs do.
constexpr int count_limit = 1 << 24;

}  // namespace

void DeGenerator::follow_edges(std::uint32_t flags) {
  const std::uint32_t rising = flags & ~flags_;
  flags_ = flags;
  if (rising & hsync_bit) {
    line_length_ = x_;
    x_ = 0;
    field_line_ = std::min(field_line_ + 1, count_limit);
    frame_line_ = std::min(frame_line_ + 1, count_limit);
  }
  if (rising & vsync_bit) {
    field_line_ = x_ * 4 > line_length_ * 3 ? -1 : 0;  // an edge late in a line belongs to the next
    if (flags & field_bit) {
      saw_second_field_ = true;
    } else {
      frame_lines_ = frame_line_ - field_line_;
      frame_line_ = field_line_;
      interlaced_ = saw_second_field_;
      saw_second_field_ = false;
    }
  }
}

// An EAV comes before the VSYNC edge of its line, so F is foreseen from the length of the last frame.
std::uint32_t DeGenerator::code_flags(const Settings& settings, int lines_ahead) const {
  const int first_active = settings.v_delay + (flags_ & field_bit ? settings.interlace_offset : 0);
  const int line = field_line_ + lines_ahead;
  bool blank = line < first_active || line >= first_active + settings.height;
  bool second = (flags_ & field_bit) != 0;
  if (interlaced_) {
    const int frame_line = frame_line_ + lines_ahead;
    const int first_field_lines = frame_lines_ < 1000 ? frame_lines_ / 2 : (frame_lines_ + 1) / 2;
    second = frame_line >= first_field_lines && frame_line < frame_lines_;
    // BT.656 gives 525 lines a second field one line shorter than the first.
    blank = blank || (frame_lines_ == 525 && frame_line >= 522);
  }
  return (blank ? code_v_bit : 0) | (second ? code_f_bit : 0);
}

void DeGenerator::process(const Settings& settings, std::span<std::uint32_t> words) {
  while (!words.empty()) {
    const std::uint32_t flags = words[0] & timing_bits;
    if (settings.input_has_de && (flags & ~flags_ & de_bit)) odd_ = false;
    follow_edges(flags);
    if (x_ == settings.h_delay) {
      window_left_ = settings.width;
      code_flags_ = code_flags(settings, 0);
      odd_ = odd_ && settings.input_has_de;
    }

    std::size_t limit = std::min<std::size_t>(words.size(), count_limit);
    if (x_ < settings.h_delay) limit = std::min<std::size_t>(limit, settings.h_delay - x_);
    if (window_left_ > 0) limit = std::min<std::size_t>(limit, window_left_);
    const int run = static_cast<int>(run_length(words.first(limit), timing_bits));

    std::uint32_t added = flags | code_flags_ | (window_left_ > 0 ? window_bit : 0);
    if (settings.drives_de) {
      added = (added & ~de_bit) | ((added & (window_bit | code_v_bit)) == window_bit ? de_bit : 0);
    }
    mark(words.first(run), data_bits, added | (odd_ ? odd_bit : 0), added | (odd_ ? 0 : odd_bit));

    odd_ = odd_ != (run % 2 == 1);
    x_ = std::min(x_ + run, count_limit);
    if (window_left_ > 0 && (window_left_ -= run) == 0) {
      code_flags_ = code_flags(settings, x_ > settings.h_delay ? 1 : 0);
    }
    words = words.subspan(run);
  }
}

}  // namespace vboard::color
