#include <algorithm>
#include <cmath>
#include <utility>

#include "vboard/cores/color/pixel_word.hpp"
#include "vboard/cores/video/color.hpp"
#include "vboard/golden/video/bus_reader.hpp"

namespace vboard::golden {
namespace {

using Encoding = PixelReader::Encoding;
using Row = std::array<std::span<std::uint16_t>, 3>;

// No VSYNC pulse is so long, and no field so short: an edge that ends a longer stretch is a leading one.
constexpr int longest_vsync_lines = 32;

video::Sampling sampling_of(Encoding encoding) {
  if (encoding == Encoding::ycbcr444) return video::Sampling::ycbcr444;
  return encoding == Encoding::ycbcr422 || encoding == Encoding::ycbcr422_12 ? video::Sampling::ycbcr422
                                                                             : video::Sampling::rgb;
}

// Fills `out` from every `stride`th word.
template <class Sample>
void unpack(const std::uint32_t* words, std::size_t stride, std::span<std::uint16_t> out,
            const Sample& sample) {
  if (stride == 1) {
    for (std::size_t x = 0; x < out.size(); ++x) out[x] = sample(words + x);
  } else {
    for (std::size_t x = 0; x < out.size(); ++x) out[x] = sample(words + x * stride);
  }
}

void unpack_plane(Encoding encoding, const std::uint32_t* words, std::size_t stride, int plane,
                  std::span<std::uint16_t> out) {
  const int rgb_shift = 16 - 8 * plane;
  const auto field = [](int shift, unsigned mask, int up) {
    return
        [=](const std::uint32_t* word) { return static_cast<std::uint16_t>((*word >> shift & mask) << up); };
  };
  const std::uint32_t* chroma = words + (plane == 2 ? stride : 0);
  switch (encoding) {
    case Encoding::rgb:
      return unpack(words, stride, out, [=](const std::uint32_t* word) {
        return video::widen_full_range(*word >> rgb_shift & 0xFF);
      });
    case Encoding::rgb_limited:
      return unpack(words, stride, out, [=](const std::uint32_t* word) {
        return ((std::clamp<int>(*word >> rgb_shift & 0xFF, 16, 235) - 16) * 1023 + 109) / 219;
      });
    case Encoding::rgb_ddr:
      return unpack(words, stride, out, [=](const std::uint32_t* word) {
        return video::widen_full_range(((word[1] & 0xFFF000) | (word[0] >> 12 & 0xFFF)) >> rgb_shift & 0xFF);
      });
    case Encoding::ycbcr444: return unpack(words, stride, out, field(std::array{8, 0, 16}[plane], 0xFF, 2));
    case Encoding::ycbcr422:
      return plane == 0 ? unpack(words, stride, out, field(8, 0xFF, 2))
                        : unpack(chroma, 2 * stride, out, field(16, 0xFF, 2));
    case Encoding::ycbcr422_12:
      return plane == 0 ? unpack(words, stride, out, field(2, 0x3FF, 0))
                        : unpack(chroma, 2 * stride, out, field(14, 0x3FF, 0));
  }
}

}  // namespace

void PixelReader::process(const ChannelWords& in) {
  for (std::size_t done = 0; done < in.words.size();) {
    const std::uint32_t flags = in.words[done] & color::timing_bits;
    if (state_.flags && flags != *state_.flags) take_edges(flags, in.time_of(done));
    state_.flags = flags;
    const auto run = in.words.subspan(done, color::run_length(in.words.subspan(done), color::timing_bits));
    if (state_.de_idle ? (flags & color::de_bit) != *state_.de_idle : state_.window.has_value()) collect(run);
    done += run.size();
    state_.clocks += static_cast<std::int64_t>(run.size());
  }
}

void PixelReader::restart() {
  state_ = {};
  row_.clear();
  assembler_.restart();
}

void PixelReader::take_edges(std::uint32_t flags, Time at) {
  const std::uint32_t changed = flags ^ state_.flags.value_or(flags);
  if ((changed & color::de_bit) != 0) {
    state_.de_changed = true;
    if (state_.de_idle == (flags & color::de_bit)) {
      store_row(row_,
                static_cast<int>(state_.clocks - state_.line_start - static_cast<std::int64_t>(row_.size())));
      row_.clear();
    }
  }
  if ((changed & color::hsync_bit) != 0) hsync_edge((flags & color::hsync_bit) != 0);
  if ((changed & color::vsync_bit) != 0) vsync_edge((flags & color::vsync_bit) != 0, flags, at);
}

// The pulse is the shorter of the two levels.
void PixelReader::hsync_edge(bool level) {
  State& state = state_;
  const std::int64_t run = state.clocks - std::exchange(state.hsync_edge, state.clocks);
  if (run <= std::exchange(state.hsync_run, run)) {
    measured_.hsync_clocks = static_cast<int>(run);
    return;
  }
  if (!state.de_idle && state.window) {
    const Window& window = *state.window;
    const std::int64_t row = state.line - state.field_line - window.top - (state.extra_blank_line ? 1 : 0);
    if (row >= 0 && row < window.rows) {
      row_.resize(window.left + window.width);
      store_row(std::span(row_).subspan(window.left), window.left);
    }
    row_.clear();
  }
  measured_.hsync_high = level;
  measured_.line_clocks =
      static_cast<int>(std::min<std::int64_t>(state.clocks - state.line_start, INT32_MAX));
  state.line_start = state.clocks;
  ++state.line;
}

void PixelReader::vsync_edge(bool level, std::uint32_t flags, Time at) {
  State& state = state_;
  // An edge late in a line belongs to the next one.
  const std::int64_t quarters = 4 * (state.clocks - state.line_start) / std::max(measured_.line_clocks, 1);
  const std::int64_t line = state.line + (quarters >= 3 ? 1 : 0);
  const std::int64_t lines = line - std::exchange(state.vsync_edge_line, line);
  if (lines <= longest_vsync_lines) {
    measured_.vsync_lines = static_cast<int>(lines);
    return;
  }
  measured_.vsync_high = level;
  const bool mid_line = quarters == 1 || quarters == 2;
  if (state.field_start) {
    find_mode(state.clocks - *state.field_start, at - state.field_time);
    state.window = choose_window(static_cast<int>(line - state.field_line));
  } else if (settings_.mode != nullptr) {
    state.window = choose_window(0);
  }
  // A second field's VSYNC begins in mid-line, unless the chip retimes it; then FIELD tells.
  const bool second = mid_line != state.began_mid_line ? !mid_line : state.field_pin;
  const int bits = settings_.encoding == Encoding::ycbcr422_12 ? 10 : 8;
  if (assembler_.end_field(state.field_start || mid_line ? second : (flags & color::field_bit) != 0, bits,
                           line, at))
    on_frame();

  state.field_start = state.clocks;
  state.field_time = at;
  state.field_line = line;
  state.extra_blank_line = mid_line && !state.began_mid_line;
  state.began_mid_line = mid_line;
  state.has_rows = false;
  state.de_idle =
      std::exchange(state.de_changed, false) ? std::optional(flags & color::de_bit) : std::nullopt;
  if (state.de_idle) row_.clear();
}

void PixelReader::find_mode(std::int64_t field_clocks, Time field_period) {
  mode_ = nullptr;
  double least_error = 0.01;
  for (const video::Timing& timing : video::timings()) {
    const int fields = timing.interlaced ? 2 : 1;
    const int line_clocks = timing.clocks_per_line() / timing.repetition * settings_.clocks_per_pixel;
    const double lines = static_cast<double>(field_clocks) / line_clocks;
    const double error = std::abs(to_seconds(field_period) * fields * timing.frame_rate().value() - 1);
    if (line_clocks == measured_.line_clocks && std::abs(lines * fields - timing.total_lines()) < 1.5 &&
        error < least_error) {
      mode_ = &timing;
      least_error = error;
    }
  }
}

PixelReader::Window PixelReader::choose_window(int field_lines) const {
  const int clocks = settings_.clocks_per_pixel;
  const video::Timing* mode = settings_.mode != nullptr ? settings_.mode : mode_;
  Window window{0, 0, std::min(measured_.line_clocks, FrameAssembler::largest_side), field_lines};
  const int fields = mode != nullptr && mode->interlaced ? 2 : 1;
  if (mode != nullptr) {
    window = {(mode->horizontal.sync + mode->horizontal.back_porch) / mode->repetition * clocks,
              mode->vertical.sync + mode->vertical.back_porch, mode->width / mode->repetition * clocks,
              mode->height / fields};
  }
  if (settings_.left >= 0) window.left = settings_.left * clocks;
  if (settings_.top >= 0) window.top = settings_.top;
  if (settings_.width >= 0) window.width = settings_.width * clocks;
  if (settings_.height >= 0) window.rows = settings_.height / fields;
  return window;
}

void PixelReader::store_row(std::span<const std::uint32_t> words, int left) {
  if (!std::exchange(state_.has_rows, true)) {
    measured_.active_left = left;
    measured_.active_top = static_cast<int>(state_.line - state_.field_line);
    state_.field_pin = (state_.flags.value_or(0) & color::field_bit) != 0;
  }
  const video::Sampling sampling = sampling_of(settings_.encoding);
  const std::size_t pixels = words.size() / settings_.clocks_per_pixel;
  const auto width = static_cast<int>(sampling == video::Sampling::ycbcr422 ? pixels / 2 * 2 : pixels);
  const Row row = assembler_.add_row(width, sampling, state_.line);
  for (int plane = 0; plane < 3 && width > 0; ++plane)
    unpack_plane(settings_.encoding, words.data(), settings_.clocks_per_pixel, plane, row[plane]);
}

}  // namespace vboard::golden
