#include "vboard/stimuli/vga/analog_raster.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "vboard/cores/support/exact_math.hpp"
#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard::stimuli {
namespace {

/// Draws the syncs of one line, as levels on a wire.
class SyncPainter {
 public:
  SyncPainter(const AnalogRaster& raster, int line)
      : raster_(raster),
        timing_(raster.timing),
        line_(line),
        total_(timing_.clocks_per_line()),
        width_(timing_.horizontal.sync) {}

  void vertical(std::span<std::int16_t> wire, int active) const {
    for (const int half : {0, 1}) {
      if (in_vsync(half)) paint(wire, start_of(half), start_of(half + 1), active);
    }
  }

  void horizontal(std::span<std::int16_t> wire, int active) const {
    paint(wire, 0, width_, active);
    faults(wire, active);
  }

  void composite(std::span<std::int16_t> wire, int idle, int active) const {
    if (raster_.composite == AnalogRaster::Composite::serrated) {
      serrated(wire, active);
    } else {
      vertical(wire, active);
      paint(wire, 0, width_,
            raster_.composite == AnalogRaster::Composite::with_xor && in_vsync(0) ? idle : active);
    }
    faults(wire, active);
  }

  /// SMPTE 274M and 296M. The negative half ends the line before.
  void tri_level(std::span<std::int16_t> wire, int low, int high) const {
    const int half_width = std::min(width_, timing_.horizontal.front_porch);
    const int picture = width_ + timing_.horizontal.back_porch;
    paint(wire, 0, half_width, high);
    paint(wire, static_cast<int>(wire.size()) - half_width, static_cast<int>(wire.size()), low);
    if (!timing_.interlaced) {
      if (in_vsync(0))
        paint(wire, timing_.height == 720 ? picture : 3 * width_, picture + timing_.width, low);
    } else {
      for (const int half : {0, 1}) {
        const int start = start_of(half) + 3 * width_;
        if (in_vsync(half)) paint(wire, start, start + timing_.width * 11 / 24, low);
      }
      if (since_vsync(1) >= 0 && since_vsync(1) < 2 * timing_.vertical.sync + 2) {
        paint(wire, total_ / 2 - half_width, total_ / 2, low);
        paint(wire, total_ / 2, total_ / 2 + half_width, high);
      }
    }
    faults(wire, low);
  }

 private:
  static void paint(std::span<std::int16_t> wire, int from, int to, int level) {
    const int size = static_cast<int>(wire.size());
    from = std::clamp(from, 0, size);
    std::fill(wire.begin() + from, wire.begin() + std::clamp(to, from, size),
              static_cast<std::int16_t>(level));
  }

  int start_of(int half) const { return half == 2 ? INT32_MAX : half * (total_ / 2); }

  /// In half lines; negative in the front porch.
  int since_vsync(int half) const {
    const int field = raster_.two_fields() ? raster_.lines() : 2 * raster_.lines();
    const int since = (2 * line_ + half) % field;
    return since < field - 2 * timing_.vertical.front_porch - 1 ? since : since - field;
  }

  bool in_vsync(int half) const {
    return since_vsync(half) >= 0 && since_vsync(half) < 2 * timing_.vertical.sync;
  }

  void serrated(std::span<std::int16_t> wire, int active) const {
    if (!timing_.interlaced) return paint(wire, 0, in_vsync(0) ? total_ - width_ : width_, active);
    const int broad = timing_.total_lines() == 625 ? 5 : 2 * timing_.vertical.sync;
    const int equalising = timing_.total_lines() <= 625 ? broad : 0;
    for (const int half : {0, 1}) {
      const int since = since_vsync(half), start = start_of(half);
      if (since >= 0 && since < broad) {
        paint(wire, start, start + total_ / 2 - width_, active);
      } else if (since >= -equalising && since < broad + equalising) {
        paint(wire, start, start + width_ / 2, active);
      } else if (half == 0) {
        paint(wire, 0, width_, active);
      }
    }
  }

  void faults(std::span<std::int16_t> wire, int active) const {
    const int after_vsync = since_vsync(0) - 2 * timing_.vertical.sync;
    if (after_vsync < 0 || after_vsync >= 2 * timing_.vertical.back_porch) return;
    if (after_vsync / 2 < raster_.stray_lines)
      paint(wire, total_ * 2 / 5, total_ * 2 / 5 + width_ / 2, active);
    if (!raster_.macrovision || after_vsync / 2 < 5 || after_vsync / 2 > 12) return;
    for (int pulse = 0; pulse < 4; ++pulse) {
      const int start = total_ * (19 + 13 * pulse) / 100;
      paint(wire, start, start + total_ * 35 / 1000, active);
    }
  }

  const AnalogRaster& raster_;
  const video::Timing& timing_;
  int line_;
  int total_;
  int width_;
};

/// The picture row that a line carries, or -1.
int row_of(const AnalogRaster& raster, int line) {
  const video::Timing& timing = raster.timing;
  const int field = raster.two_fields() && line > raster.lines() / 2 ? 1 : 0;
  const int row = line - field * (raster.lines() / 2 + 1) - timing.vertical.sync - timing.vertical.back_porch;
  const int picture_row = timing.interlaced ? 2 * row + field : row;
  return row >= 0 && picture_row < timing.height ? picture_row : -1;
}

/// `span` codes from `zero` make `amplitude` counts.
void to_volts(std::span<const std::uint16_t> codes, int zero, int span, const AnalogRaster& raster,
              std::int16_t* out) {
  const auto scale = static_cast<std::uint16_t>((raster.amplitude * 2048 + span / 2) / span);
  const int base = raster.offset - (zero * scale >> 11);
  for (const std::uint16_t code : codes) {
    const auto wide = static_cast<std::uint16_t>(code << 5);
    *out++ = static_cast<std::int16_t>(base + static_cast<std::uint16_t>(std::uint32_t{wide} * scale >> 16));
  }
}

video::Blanking blanking_of(std::span<const int> numbers, std::string_view direction, int least, int most) {
  if (numbers[0] < least || numbers[0] > numbers[1] || numbers[1] >= numbers[2] || numbers[2] > numbers[3] ||
      numbers[3] > most) {
    throw Error(
        fmt::format("a modeline's {} numbers are the picture's size (at least {}), the start and end of "
                    "sync, and the total (at most {}), in rising order",
                    direction, least, most));
  }
  return {numbers[1] - numbers[0], numbers[2] - numbers[1], numbers[3] - numbers[2]};
}

}  // namespace

video::Timing parse_modeline(std::string_view text) {
  std::vector<std::string_view> words = split(text, ' ');
  std::erase(words, "");
  if (words.size() < 9) {
    throw Error(quoted_text(text) +
                " is not a modeline: give the clock in MHz, then four horizontal and four vertical numbers");
  }
  const double megahertz = parse_number(words[0]);
  if (!(megahertz >= 1 && megahertz <= 400)) throw Error("a modeline's clock is from 1 to 400 MHz");
  std::array<int, 8> numbers{};
  for (std::size_t index = 0; index < numbers.size(); ++index) {
    numbers[index] = static_cast<int>(std::clamp<std::int64_t>(parse_integer(words[index + 1]), -1, 1 << 20));
  }
  video::Timing timing{"modeline",
                       numbers[0],
                       numbers[4],
                       static_cast<std::uint64_t>(exact::round(megahertz * 1e6)),
                       blanking_of(std::span(numbers).first(4), "horizontal", 16, 8192),
                       blanking_of(std::span(numbers).last(4), "vertical", 16, 4096)};
  for (const std::string_view flag : std::span(words).subspan(9)) {
    if (same_name(flag.substr(1), "hsync") && (flag[0] == '+' || flag[0] == '-')) {
      timing.horizontal.active_high = flag[0] == '+';
    } else if (same_name(flag.substr(1), "vsync") && (flag[0] == '+' || flag[0] == '-')) {
      timing.vertical.active_high = flag[0] == '+';
    } else if (same_name(flag, "interlace")) {
      timing.interlaced = true;
    } else {
      throw_unknown("modeline flag", flag, {"+hsync", "-hsync", "+vsync", "-vsync", "interlace"});
    }
  }
  if (!timing.interlaced) return timing;
  if (numbers[7] % 2 == 0 || timing.height % 2 != 0 || timing.vertical.sync < 2 ||
      timing.vertical.back_porch < 3) {
    throw Error(
        "an interlaced modeline counts both fields: an even height, an odd total, and sync and back porch of "
        "a line or more in each");
  }
  timing.vertical.front_porch /= 2;
  timing.vertical.sync /= 2;
  timing.vertical.back_porch =
      (numbers[7] - timing.height) / 2 - timing.vertical.front_porch - timing.vertical.sync;
  return timing;
}

int AnalogRaster::length_of(int line) const {
  const int total = timing.clocks_per_line();
  const int field = two_fields() ? lines() / 2 + 1 : lines();
  const bool switches = line % field == field - timing.vertical.front_porch - 4;
  return switches ? std::max(total + head_switch, total / 4) : total;
}

void AnalogRaster::render(int line, const video::Picture& picture, Line& wires) const {
  const bool on_green = sync == Sync::green || sync == Sync::trilevel || sync == Sync::both;
  const int hsync_idle = timing.horizontal.active_high ? 0 : logic_high;
  const int vsync_idle = timing.vertical.active_high ? 0 : logic_high;
  const std::array<int, 5> idle{offset, offset, offset, hsync_idle, vsync_idle};
  const int length = length_of(line);
  for (std::size_t wire = 0; wire < wires.size(); ++wire) {
    wires[wire].assign(std::max(length, timing.clocks_per_line()), static_cast<std::int16_t>(idle[wire]));
  }

  if (const int row = row_of(*this, line); row >= 0) {
    const int left = timing.horizontal.sync + timing.horizontal.back_porch;
    if (picture.sampling() == video::Sampling::rgb) {
      for (const Wire wire : {red, green, blue})
        to_volts(picture.row(wire, row), 0, 1023, *this, &wires[wire][left]);
    } else {
      to_volts(picture.row(0, row), video::black_luma, video::white_luma - video::black_luma, *this,
               &wires[green][left]);
      to_volts(picture.row(1, row), video::neutral_chroma, 896, *this, &wires[blue][left]);
      to_volts(picture.row(2, row), video::neutral_chroma, 896, *this, &wires[red][left]);
    }
  }
  for (std::vector<std::int16_t>& wire : wires) wire.resize(length);

  const SyncPainter painter(*this, line);
  if (sync == Sync::separate || sync == Sync::both) {
    painter.horizontal(wires[hsync], logic_high - hsync_idle);
    painter.vertical(wires[vsync], logic_high - vsync_idle);
  }
  if (sync == Sync::composite) painter.composite(wires[hsync], hsync_idle, logic_high - hsync_idle);
  if (sync == Sync::trilevel) {
    painter.tri_level(wires[green], offset - sync_depth, offset + sync_depth);
  } else if (on_green) {
    painter.composite(wires[green], offset, offset - sync_depth);
  }
  if (on_green && glitch != 0) {
    const int into_pulse = timing.horizontal.sync / 4;
    std::int16_t& sample =
        wires[green][std::min(sync == Sync::trilevel ? length - 1 - into_pulse : into_pulse, length - 1)];
    sample = static_cast<std::int16_t>(sample + glitch);
  }
}

}  // namespace vboard::stimuli
