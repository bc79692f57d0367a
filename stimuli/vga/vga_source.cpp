#include "vboard/stimuli/vga/vga_source.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "vboard/cores/support/exact_math.hpp"
#include "vboard/cores/support/random.hpp"
#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard::stimuli {
namespace {

const std::vector<std::string> polarities = {"auto", "positive", "negative"};

const video::Timing* parse_format(std::string_view text) {
  if (const video::Timing* timing = video::find_timing(trimmed(text))) return timing;
  std::vector<std::string> names;
  for (const video::Timing& each : video::timings()) names.emplace_back(each.name);
  throw_unknown("format", text, names);
}

int counts(double volts) { return static_cast<int>(exact::round(volts * counts_per_volt)); }

}  // namespace

VgaSource::VgaSource(std::string name)
    : Part(std::move(name), "vga_source"),
      wires_{
          {{*this, "r", Signal::analog, "Red or Pr"},
           {*this, "g", Signal::analog, "Green or Y, with any embedded sync: feed a chip's sog from it too"},
           {*this, "b", Signal::analog, "Blue or Pb"},
           {*this, "hsync", Signal::analog, "HSYNC or composite sync"},
           {*this, "vsync", Signal::analog, "VSYNC"}}},
      clk_(*this, "clk", "The pixel clock"),
      format_(*this, "format", "1024x768p60", "A VESA or CEA mode; a change starts a new frame at once",
              "640x480p60, 480i, 720p50, 1080i60 ...", parse_format),
      modeline_(*this, "modeline", "", "A timing of your own in place of format, as X11 writes it",
                "MHz, 4 horizontal and 4 vertical numbers, +hsync -vsync interlace", parse_modeline),
      supply_(*this),
      encoding_(*this, "encoding", {"rgb", "ypbpr"}, "YPbPr is BT.601 up to 576 lines, and BT.709 above"),
      sync_(*this, "sync", {"separate", "composite", "green", "trilevel", "both", "none"},
            "composite is on hsync; green and trilevel are on g; both is separate and green"),
      composite_(*this, "composite", {"serrated", "or", "xor"}, "How composite and green carry VSYNC"),
      hsync_polarity_(*this, "hsync_polarity", polarities,
                      "auto is the mode's own, and negative for composite sync"),
      vsync_polarity_(*this, "vsync_polarity", polarities, "auto is the mode's own"),
      interlace_(*this, "interlace", true,
                 "false repeats an interlaced mode's first field, without its half line"),
      amplitude_(*this, "amplitude", 0.7, 0, 1.5, "V", "From black to white"),
      offset_(*this, "offset", 0, -1.5, 1.5, "V", "The DC level of black"),
      sync_depth_(*this, "sync_depth", 0.3, 0, 0.6, "V", "Of sync on green"),
      logic_high_(*this, "logic_high", 3.3, 0, 4, "V", "The high level of hsync and vsync"),
      rise_(*this, "rise", "1.5ns", 500 * nanosecond, "Of every output, from 10 % to 90 %; at most 8 pixels"),
      ppm_(*this, "ppm", 0, -100000, 100000, "ppm", "The error of its clock"),
      jitter_(*this, "jitter", "0ns", 50 * nanosecond, "Peak to peak, of the start of each line"),
      seed_(*this, "seed", 1, 0, INT32_MAX, "Of the jitter"),
      stray_lines_(*this, "stray_lines", 0, 0, 255, "Blank lines after VSYNC that have an extra sync pulse"),
      macrovision_(*this, "macrovision", false, "Four pseudo-sync pulses on each of eight blank lines"),
      glitch_(*this, "glitch", 0, -1, 1, "V", "A spike of one pixel inside each sync pulse on green"),
      head_switch_(*this, "head_switch", 0, -4096, 4096, "Pixels added to a line near the end of each field"),
      enabled_(*this, "enabled", true, "false stops every output; true starts a new frame") {
  format_.allow_changes([this] {
    uses_modeline_ = false;
    restart();
  });
  modeline_.allow_changes([this] {
    uses_modeline_ = true;
    restart();
  });
  encoding_.allow_changes([this] { restart(); });
  enabled_.allow_changes([this] {
    if (*enabled_ != (clk_.segment_at(now()) != nullptr)) restart();
  });
  for (Parameter* parameter :
       std::initializer_list<Parameter*>{&sync_, &composite_, &hsync_polarity_, &vsync_polarity_, &interlace_,
                                         &amplitude_, &offset_, &sync_depth_, &logic_high_, &rise_, &ppm_,
                                         &jitter_, &stray_lines_, &macrovision_, &glitch_, &head_switch_}) {
    parameter->allow_changes([this] { settings_changed_ = true; });
  }
  add_metric("frames", "Frames begun", [this] { return frames_; });
  add_metric("pixels_per_line", "Blanking included: the divider that a digitiser needs",
             [this] { return raster_.timing.clocks_per_line(); });
}

void VgaSource::start() {
  if (format_.given() && modeline_.given()) throw Error("give format or modeline, not both");
  uses_modeline_ = modeline_.given();
  restart();
}

/// A mode that HDMI sends with each pixel twice has its natural clock here.
video::Timing VgaSource::wanted_timing() const {
  video::Timing timing = uses_modeline_ ? **modeline_ : **format_;
  for (int* clocks : {&timing.width, &timing.horizontal.front_porch, &timing.horizontal.sync,
                      &timing.horizontal.back_porch}) {
    *clocks /= timing.repetition;
  }
  timing.clock = timing.clock / Ratio(timing.repetition);
  timing.repetition = 1;
  if (*hsync_polarity_ != 0 || sync_.as<AnalogRaster::Sync>() == AnalogRaster::Sync::composite) {
    timing.horizontal.active_high = *hsync_polarity_ == 1;
  }
  if (*vsync_polarity_ != 0) timing.vertical.active_high = *vsync_polarity_ == 1;
  return timing;
}

void VgaSource::read_settings() {
  raster_ = {wanted_timing(),
             !*interlace_,
             sync_.as<AnalogRaster::Sync>(),
             composite_.as<AnalogRaster::Composite>(),
             counts(*amplitude_),
             counts(*offset_),
             counts(*sync_depth_),
             counts(*logic_high_),
             static_cast<int>(*stray_lines_),
             *macrovision_,
             counts(*glitch_),
             static_cast<int>(*head_switch_)};
  waveform_ = Waveform::held(*rise_);
  settings_changed_ = false;
}

void VgaSource::restart() {
  read_settings();
  const video::Timing& timing = raster_.timing;
  supply_.open({timing.width, timing.height,
                *encoding_ == 0 ? video::Sampling::rgb : video::Sampling::ycbcr444, timing.colorimetry()});
  rate_ = timing.clock.offset_ppm(*ppm_);
  clock_ = steady_clock_ = ClockSegment::at_rate(rate_, now(), next_);
  line_end_ = next_;
  line_ = -1;
  clk_.stop(now());
  if (*enabled_) clk_.start(clock_);
}

void VgaSource::begin_line() {
  const int field_lines = raster_.timing.total_lines() / 2;
  const bool had_two_fields = raster_.two_fields();
  if (settings_changed_) read_settings();
  // A second field that has begun ends as a first one would.
  if (had_two_fields && !raster_.two_fields() && line_ >= field_lines) line_ -= field_lines;
  line_ = (line_ + 1) % raster_.lines();
  if (line_ == 0) picture_ = &supply_.frame(frames_++);
  const int length = raster_.length_of(line_);
  line_start_ = next_;
  line_end_ = next_ + length;
  rendered_ = false;
  time_line(length);
}

/// With jitter each line has a clock of its own, which runs from one displaced start to the next.
void VgaSource::time_line(int length) {
  const Time start = clock_.edge(next_);
  if (const Ratio rate = raster_.timing.clock.offset_ppm(*ppm_); rate != rate_) {
    rate_ = rate;
    steady_clock_ = ClockSegment::at_rate(rate, start, next_);
  }
  ClockSegment clock = steady_clock_;
  if (*jitter_ != 0 || start != steady_clock_.edge(next_)) {
    const auto displacement = static_cast<Time>(random_at(*seed_, line_end_) % (*jitter_ + 1)) - *jitter_ / 2;
    const Time span =
        std::max<Time>(steady_clock_.edge(line_end_) + displacement - start, length * nanosecond);
    clock = {next_, start, 0, static_cast<std::uint64_t>(span), static_cast<std::uint64_t>(length)};
  }
  if (clock == clock_) return;
  clock_ = clock;
  clk_.start(clock.scaled(1, next_, next_));
}

bool VgaSource::driven(std::size_t wire) const {
  using Sync = AnalogRaster::Sync;
  return wire < AnalogRaster::hsync || raster_.sync == Sync::separate || raster_.sync == Sync::both ||
         (wire == AnalogRaster::hsync && raster_.sync == Sync::composite);
}

void VgaSource::advance(Time /*from*/, Time until) {
  while (*enabled_ && clock_.is_before(next_, until)) {
    if (next_ == line_end_) begin_line();
    const Cycle end = std::min(line_end_, clock_.cycle_at(until));
    for (std::size_t wire = 0; wire < wires_.size(); ++wire) {
      if (!wires_[wire].listened() || !driven(wire)) continue;
      if (!std::exchange(rendered_, true)) raster_.render(line_, *picture_, samples_);
      wires_[wire].send(clock_, next_, std::span(samples_[wire]).subspan(next_ - line_start_, end - next_),
                        waveform_);
    }
    next_ = end;
  }
}

Condition VgaSource::condition() const {
  if (!*enabled_) return {"off", fmt::format("it is disabled: set {}.enabled true", name())};
  return {fmt::format("sending {} as {} at {}, {} pixels a line, sync: {}", raster_.timing.name,
                      *encoding_ == 0 ? "RGB" : "YPbPr", format_rate(rate_.value()),
                      raster_.timing.clocks_per_line(), sync_.text())};
}

}  // namespace vboard::stimuli
