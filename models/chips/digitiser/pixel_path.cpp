#include "vboard/chips/digitiser/pixel_path.hpp"

#include <algorithm>
#include <numeric>

namespace vboard::digitiser {

void PixelPath::set_hsout(int start, int width) {
  hsout_width_ = width;
  if (start == hsout_start_) return;
  hsout_start_ = start;
  place_hsout();
}

/// A step of the count neither doubles the pulse nor loses it.
void PixelPath::place_hsout() {
  next_hsout_ = next_ + ((hsout_start_ - position_) % line_length_ + line_length_) % line_length_;
  const Cycle spacing = next_hsout_ - last_hsout_;
  if (spacing < line_length_ / 2) next_hsout_ += line_length_;
  if (spacing > line_length_ * 3 / 2 && spacing < 3 * line_length_) next_hsout_ = next_;
}

void PixelPath::start_clock(const ClockSegment& clock, Time at) {
  const Cycle first = clock.cycle_at(at);
  clock_ = clock.scaled(1, first, next_);
  retiming_.reset();
  running_ = true;
}

void PixelPath::stop_clock() {
  running_ = false;
  retiming_.reset();
  windows_ = {};
}

void PixelPath::retime(const ClockSegment& clock, int position, int line_length) {
  retiming_ = {clock.renumbered(next_ + 1 - clock.first), position, line_length};
}

void PixelPath::restart_line(int line_length) {
  line_length_ = line_length;
  position_ = 0;
  place_hsout();
}

void PixelPath::set_flags(std::uint8_t flags, bool hold_for_hsout) {
  constexpr Cycle near = 16;
  next_flags_ = flags;
  flags_change_ = hold_for_hsout && next_hsout_ - next_ <= near ? next_hsout_ : next_;
}

void PixelPath::open(Window window, int delay, int pixels) {
  windows_[window] = {next_ + delay, next_ + delay + pixels};
}

void PixelPath::convert_until(Time time) {
  while (running_ && clock_.is_before(next_, time)) {
    const Cycle end = retiming_ ? next_ + 1 : clock_.cycle_at(time);
    while (next_ < end) {
      Cycle stop = end;
      if (!listened_) {
        skip_to(std::min({end - unheard_pixels, windows_[clamp].first, windows_[measurement].first}));
        const Cycle window_end = std::min(windows_[clamp].end, windows_[measurement].end);
        stop = std::min(end, std::max(window_end, next_ + 1));
      }
      convert_block(std::min<std::size_t>(stop - next_, block));
    }
    if (!retiming_) return;
    clock_ = retiming_->clock;
    position_ = retiming_->position;
    line_length_ = retiming_->line_length;
    retiming_.reset();
    place_hsout();
  }
}

void PixelPath::skip_to(Cycle cycle) {
  if (cycle <= next_) return;
  if (next_hsout_ < cycle) {
    last_hsout_ = next_hsout_;
    move_on(next_hsout_ + 1 - next_);
    place_hsout();
  }
  if (next_hsout_ < cycle) {
    last_hsout_ = next_hsout_ + (cycle - 1 - next_hsout_) / line_length_ * line_length_;
    next_hsout_ = last_hsout_ + line_length_;
  }
  move_on(cycle - next_);
}

void PixelPath::move_on(Cycle cycles) {
  next_ += cycles;
  position_ = static_cast<int>((position_ + cycles) % line_length_);
}

/// Carries out what happens on the next cycle, and returns the next one on which anything does.
Cycle PixelPath::next_change() {
  if (next_ == next_hsout_) {
    last_hsout_ = next_;
    place_hsout();
  }
  if (next_ >= flags_change_) {
    flags_ = next_flags_;
    flags_change_ = idle;
  }
  Cycle change = std::min(next_hsout_, flags_change_);
  if (next_ < last_hsout_ + hsout_width_) change = std::min(change, last_hsout_ + hsout_width_);
  for (const Window window : {clamp, measurement}) {
    Sums& open = windows_[window];
    if (next_ == open.first) {
      if (open.end == open.first) open = {};
      listener_.window_opens(window);
    }
    change = std::min(change, next_ < open.first ? open.first : open.end);
  }
  return change;
}

void PixelPath::convert_block(std::size_t count) {
  for (int color = 0; color < 3; ++color)
    (*inputs_)[color].sample(clock_, next_, {samples_[color].data(), count});
  const CycleRun run{clock_, next_, count};
  const int position = position_;
  for (std::size_t done = 0; done < count;) {
    const std::size_t span = std::min<std::size_t>(next_change() - next_, count - done);
    const int hsout = next_ < last_hsout_ + hsout_width_ ? 1 : 0;
    sync::convert(channels, {&samples_[0][done], &samples_[1][done], &samples_[2][done]}, flags_ | hsout,
                  {&words_[done], span});
    move_on(static_cast<Cycle>(span));
    add_to_windows(done, span);
    done += span;
  }
  listener_.converted(run, {words_.data(), count}, position);
}

/// Of the pixels that have just been passed.
void PixelPath::add_to_windows(std::size_t offset, std::size_t count) {
  for (const Window window : {clamp, measurement}) {
    Sums& open = windows_[window];
    if (next_ <= open.first) continue;
    for (int color = 0; color < 3; ++color) {
      const std::int16_t* first = &samples_[color][offset];
      open.sums[color] += std::accumulate(first, first + count, 0);
    }
    if (next_ < open.end) continue;
    const auto pixels = static_cast<int>(open.end - open.first);
    Triple<int> means{};
    for (int color = 0; color < 3; ++color) means[color] = static_cast<int>(open.sums[color] * 256 / pixels);
    open = {};
    listener_.window_closes(window, means, pixels);
  }
}

}  // namespace vboard::digitiser
