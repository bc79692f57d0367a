#include "vboard/stimuli/video/composite_source.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace vboard::stimuli {
namespace {

using composite::Generator;

/// PAL, the default, comes first.
std::vector<std::string> standard_names() {
  std::vector<std::string> names{"pal"};
  for (const composite::Standard& standard : composite::standards) {
    if (standard.name != names.front()) names.emplace_back(standard.name);
  }
  return names;
}

double in_microseconds(Time time) { return static_cast<double>(time) / microsecond; }

}  // namespace

CompositeSource::CompositeSource(std::string name)
    : Part(std::move(name), "composite_source"),
      standard_(*this, "standard", standard_names(), "The colour standard") {
  for (Parameter* parameter : parameters()) {
    if (!parameter->live()) parameter->allow_changes([this] { configure(); });
  }
}

void CompositeSource::start() { configure(); }

void CompositeSource::configure() {
  const composite::Standard* standard = composite::find_standard(standard_names()[*standard_]);
  if (picture_ == nullptr || standard->lines != settings_.standard->lines) {
    picture_ = nullptr;
    frames_.open({Generator::picture_width, Generator::picture_height(standard->lines),
                  video::Sampling::ycbcr422, video::Colorimetry::bt601});
  }
  settings_ = {
      .standard = standard,
      .sample_rate = Ratio(27'000'000).offset_ppm(*line_rate_offset_ * 10'000),
      .subcarrier_offset_hz = *subcarrier_offset_,
      .gain = *gain_,
      .chroma_gain = *chroma_gain_,
      .interlaced = *interlaced_,
      .burst = *burst_,
      .chroma = *chroma_,
      .jitter_us = in_microseconds(*jitter_),
      .head_switch_us = in_microseconds(*head_switch_),
      .dropouts_per_second = *dropouts_,
      .macrovision = macrovision_.as<composite::Macrovision>(),
      .seed = static_cast<std::uint64_t>(*seed_),
  };
  if (*enabled_) {
    clock_.set_rate(now(), settings_.sample_rate.offset_ppm(*ppm_));
  } else {
    clock_.stop(now());
  }
}

void CompositeSource::next_line() {
  if (picture_ == nullptr || generator_.frame() != frame_) {
    frame_ = generator_.frame();
    picture_ = &frames_.frame(frame_);
  }
  unsent_ = generator_.next_line(settings_, *picture_);
}

void CompositeSource::advance(Time from, Time until) {
  clock_.forget_before(from);
  while (CycleRun run = clock_.next_run(from, until)) {
    while (run) {
      if (unsent_.empty()) next_line();
      const std::size_t count = std::min(run.count, unsent_.size());
      out_.send(run.clock, run.first, unsent_.first(count), Waveform::bandlimited());
      unsent_ = unsent_.subspan(count);
      run.first += static_cast<Cycle>(count);
      run.count -= count;
    }
  }
}

Condition CompositeSource::condition() const {
  if (!*enabled_) return {"off", "it is not enabled"};
  return {fmt::format("sending {}{}", settings_.standard->name, *interlaced_ ? "" : ", not interlaced")};
}

}  // namespace vboard::stimuli
