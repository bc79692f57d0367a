#include "vboard/chips/tw6872/video_path.hpp"

#include <algorithm>

#include "vboard/chips/tw6872/interrupts.hpp"
#include "vboard/cores/video/bars.hpp"

namespace vboard::tw6872 {

Time LineTiming::flag_time() const {
  const Cycle soonest = clock.cycle_at(clock.edge(eav + 4) + Interrupts::latency);
  return clock.edge(std::max(eav + clocks, soonest));
}

void PatternGenerator::configure(const Settings& settings) {
  const bool runs = settings.pattern_enabled && !settings.pixel_reset && settings.format != nullptr;
  if (!runs || !framer_ || &framer_->raster() != settings.format) {
    framer_.reset();
    if (runs) framer_.emplace(*settings.format);
    frames_.clear();
    frame_ = 0;
  }
  if (settings.pattern != pattern_ || settings.pattern_option != option_) frames_.clear();
  pattern_ = settings.pattern;
  option_ = settings.pattern_option;
}

void PatternGenerator::draw() {
  const video::Raster& raster = framer_->raster();
  if (pattern_ == 0) {
    frames_.push_back(
        video::rp219_bars(raster.width, raster.height, raster.colorimetry(), static_cast<int>(option_)));
  } else if (pattern_ == 1) {
    for (const bool odd : {true, false}) frames_.push_back(video::check_field(raster, odd));
  } else if (pattern_ == 2) {
    frames_.push_back(video::seventy_five_percent_bars(raster.width, raster.height, raster.colorimetry()));
  } else {
    frames_.emplace_back(raster.width, raster.height);
  }
}

void PatternGenerator::generate(std::span<std::uint32_t> bus) {
  if (!framer_) return std::fill(bus.begin(), bus.end(), 0);
  if (frames_.empty()) draw();
  while (!bus.empty()) {
    const std::size_t count = std::min<std::size_t>(bus.size(), framer_->clocks_left_in_frame());
    framer_->process(frames_[frame_ % frames_.size()], bus.first(count));
    bus = bus.subspan(count);
    if (framer_->at_frame_start()) ++frame_;
  }
}

void VideoPath::reset() {
  generator_ = {};
  restart_formatter();
}

void VideoPath::configure(const Settings& settings) {
  const bool new_source =
      settings.pattern_selected != settings_.pattern_selected || settings.vc2 != settings_.vc2 ||
      settings.mode != settings_.mode ||
      ((settings.pattern_selected || settings.vc2) && settings.format != settings_.format);
  settings_ = settings;
  if (settings.transmitter_reset || new_source) restart_formatter();
  formatter_.configure(settings.formatter);
  generator_.configure(settings);
  compressor_.configure(settings);
}

void VideoPath::forget_input() {
  if (!settings_.pattern_selected) restart_formatter();
}

void VideoPath::restart_formatter() {
  compressor_.restart();
  formatter_ = {};
  formatter_.configure(settings_.formatter);
}

void VideoPath::process(const CycleRun& run, std::span<const std::uint32_t> pins) {
  if (settings_.transmitter_reset || !settings_.carries_words()) return;
  if (settings_.mode == Mode::asi && settings_.pixel_reset) return;
  std::span<const std::uint32_t> bus = pins;
  if (settings_.pattern_selected) {
    generator_.generate(std::span(generated_).first(run.count));
    bus = std::span(generated_).first(run.count);
  }
  const sdi::BusFormat format{settings_.formatter.wide, false};
  WordPace pace{format.words_per_clock()};
  formatter_clock_ = run.clock.renumbered(static_cast<Cycle>(formatter_.counter().clocks()) - run.first);
  if (settings_.vc2) {
    const auto compressed = compressor_.process(run, bus);
    if (!compressed) return;
    bus = compressed->bus;
    pace = compressed->pace;
    formatter_clock_ = compressed->clock;
  }
  const auto words = serializer_.write(run, pace);
  if (settings_.mode != Mode::sdi) return sdi::multiplex(bus, format, words);
  formatter_.process(bus, words, this);
}

void VideoPath::fill(const sdi::Line& line, sdi::LineSpaces& spaces) {
  compressor_.fill(line, spaces);
  fill_line_(line, {formatter_clock_, static_cast<Cycle>(line.start), line.clocks}, spaces);
}

}  // namespace vboard::tw6872
