#include "vboard/stimuli/video/video_source.hpp"

#include <fmt/core.h>

#include <cmath>

#include "vboard/cores/support/narrow.hpp"
#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard::stimuli {
namespace {

constexpr int stream_pins = 10;
// Small enough to stay in the first-level cache on its way to the port.
constexpr std::size_t words_per_burst = 4096;

std::vector<std::string> format_names() {
  std::vector<std::string> names;
  for (const video::Raster& raster : video::rasters()) names.emplace_back(raster.name);
  return names;
}

bool near(double hertz, Ratio nominal, double tolerance) {
  return std::abs(hertz / nominal.value() - 1) < tolerance;
}

}  // namespace

const video::Raster* parse_raster(std::string_view text) {
  const video::Raster* raster = video::find_raster(trimmed(text));
  if (raster == nullptr) throw_unknown("format", text, format_names());
  return raster;
}

VideoSource::VideoSource(std::string name)
    : Part(std::move(name), "video_source"),
      out(*this, "out", Layout::bus(2 * stream_pins), "Y, or all of SD, on pins 9:0; Cb and Cr on 19:10"),
      y(*this, "y", Layout::bus(stream_pins), "pins 9:0 of out, as a bus of their own"),
      c(*this, "c", Layout::bus(stream_pins), "pins 19:10 of out, as a bus of their own"),
      clock(*this, "clock", "a reference to lock to, such as the TW6872's CLKO or CLK108"),
      format_(*this, "format", "1080i50", "the raster; a change restarts it at line 1",
              join(format_names(), "|"), parse_raster),
      supply_(*this),
      bits_(*this, "bits", {"10", "8"}, "with 8, the two low pins of each ten stay low"),
      swap_(*this, "swap", false, "Y on pins 19:10 and chroma on 9:0"),
      ppm_(*this, "ppm", 0, -100000, 100000, "ppm",
           "error of its own crystal, used while clock is unconnected"),
      reference_(
          *this, "reference", "",
          "the rate at clock that its PLL is set up for; by default the pixel clock, 27 MHz or 108 MHz"),
      enabled_(*this, "enabled", true, "false releases the bus and its clock; the raster runs on"),
      words_(words_per_burst),
      half_words_(words_per_burst) {
  format_.allow_changes([this] { restart_raster(); });
  ppm_.allow_changes([this] { set_own_rate(); });
  enabled_.allow_changes();
  add_metric("frames", "frames begun", [this] { return frames_; });
  add_metric("clock_hz", "the pixel clock's rate", [this] { return pixel_clock_.hertz_at(now()); });
}

void VideoSource::connected(Port& own, const Layout& other) {
  const bool one_stream =
      other.signal == Signal::parallel && other.pins >= stream_pins && other.pins < 2 * stream_pins;
  if (&own == &out && one_stream) out.set_layout(Layout::bus(stream_pins));
}

void VideoSource::start() { restart_raster(); }

void VideoSource::restart_raster() {
  if (out.layout().pins == stream_pins && (*swap_ || !raster().standard_definition())) {
    throw Error(
        fmt::format("{} needs 20 pins for {}{}, but feeds a narrower input: connect {}.y and {}.c instead",
                    out.full_name(), raster().name, *swap_ ? " with swap" : "", name(), name()));
  }
  supply_.open({raster().width, raster().height, video::Sampling::ycbcr422, raster().colorimetry()});
  const int bits = *bits_ == 0 ? 10 : 8;
  const int lower = stream_pins - bits;
  const int upper = lower + stream_pins;
  framer_.emplace(raster(),
                  *swap_ ? video::BusLayout{bits, upper, lower} : video::BusLayout{bits, lower, upper});
  followed_.reset();
  set_own_rate();
}

void VideoSource::set_own_rate() {
  if (clock.clock() == nullptr) pixel_clock_.set_rate(now(), raster().clock().offset_ppm(*ppm_));
}

// What its PLL multiplies the clock input by.
Ratio VideoSource::multiplier(double reference_hz) const {
  if (reference_->num != 0) return raster().clock() / *reference_;
  const bool fractional = raster().clock().den != 1;
  for (const Ratio crystal : {Ratio(27'000'000), Ratio(108'000'000)}) {
    const Ratio slowed = crystal * Ratio(1000, 1001);
    if (fractional && near(reference_hz, slowed, 0.0005)) return raster().clock() / slowed;
    if (near(reference_hz, crystal, 0.01)) return raster().clock() / crystal;
  }
  return 1;
}

void VideoSource::follow_clock_input(Time from, Time until) {
  for (Time at = from; at < until; at = clock.clock()->next_change(at)) {
    const ClockSegment* segment = clock.clock()->segment_at(at);
    if (segment == nullptr) {
      pixel_clock_.stop(at);
      followed_.reset();
    } else if (followed_ != *segment) {
      pixel_clock_.stop(at);
      pixel_clock_.start(segment->scaled(multiplier(segment->hertz()), segment->cycle_at(at), 0));
      followed_ = *segment;
    }
  }
}

void VideoSource::advance(Time from, Time until) {
  if (clock.clock() != nullptr) follow_clock_input(from, until);
  while (CycleRun run = pixel_clock_.next_run(from, until)) {
    while (run) {
      if (framer_->at_frame_start()) picture_ = &supply_.frame(frames_++);
      const std::size_t count =
          std::min({run.count, words_per_burst, static_cast<std::size_t>(framer_->clocks_left_in_frame())});
      send(run.clock, run.first, count);
      run.first += static_cast<Cycle>(count);
      run.count -= count;
    }
  }
  pixel_clock_.forget_before(until);
}

void VideoSource::send(const ClockSegment& segment, Cycle first, std::size_t count) {
  if (!*enabled_ || !(out.listened() || y.listened() || c.listened())) return framer_->skip(count);
  const auto words = std::span(words_).first(count);
  framer_->process(*picture_, words);
  out.send(segment, first, words);
  for (Output* port : {&y, &c}) {
    if (!port->listened()) continue;
    narrow(words, port == &y ? 0 : stream_pins, 0x3FF, half_words_.data());
    port->send(segment, first, std::span(half_words_).first(count));
  }
}

Condition VideoSource::condition() const {
  const double hertz = pixel_clock_.hertz_at(now());
  Condition result{fmt::format("sending {} at {}", raster().name, format_rate(hertz))};
  if (!*enabled_) return {"off", fmt::format("it is disabled: set {}.enabled true", name())};
  if (hertz == 0) return {"stopped", "no clock arrives at its clock input", &clock};
  if (clock.clock() != nullptr && !near(hertz, raster().clock(), 0.01)) {
    result.problem = fmt::format("{} needs {}: change the clock that it is given, or its parameter reference",
                                 raster().name, format_rate(raster().clock().value()));
  }
  return result;
}

}  // namespace vboard::stimuli
