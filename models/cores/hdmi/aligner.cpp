#include "vboard/cores/hdmi/aligner.hpp"

#include <algorithm>

namespace vboard::hdmi {
namespace {

/// A preamble gives seven equal words at any bit offset. No run of video has so many transitions.
constexpr int convincing_run = 6;
/// Periods are further apart than this, so edges that are nearer belong together.
constexpr int same_edge_clocks = 20;
constexpr int convincing_sightings = 4;

/// By what a repeated control character looks like off the wire: the delay that aligns it, or -1.
constexpr auto aligning_shifts = [] {
  std::array<int, 1024> table{};
  table.fill(-1);
  for (const unsigned code : control_codes) {
    for (int late = 0; late < 10; ++late)
      table[(code << late | code >> (10 - late)) & 0x3FF] = (10 - late) % 10;
  }
  return table;
}();

}  // namespace

void Aligner::Channel::push(std::uint32_t next) {
  repeats = next == raw ? std::min(repeats + 1, convincing_run) : 1;
  if (repeats == convincing_run && aligning_shifts[next] >= 0) {
    shift = aligning_shifts[next];
    control_run = convincing_run;
    found = true;
  }
  latest = (next << 10 | raw) >> (10 - shift) & 0x3FF;
  raw = next;

  const bool is_control = characters[latest].is_control;
  const bool edge = found && !is_control && control_run == convincing_run;
  since_edge = edge ? 0 : std::min(since_edge + 1, long_ago);
  control_run = is_control ? std::min(control_run + 1, convincing_run) : 0;
}

Aligner::Result Aligner::push(std::uint32_t word) {
  bool edge = false;
  for (int channel = 0; channel < channels; ++channel) {
    channels_[channel].push(character(word, channel));
    edge = edge || channels_[channel].since_edge == 0;
  }
  if (!edge || skew_clocks() > same_edge_clocks) return Result::searching;
  if (skew_clocks() <= max_skew_clocks) return Result::aligned;
  // Noise makes edges too, but not the same ones time after time.
  sightings_ = delays() == last_delays_ ? std::min(sightings_ + 1, convincing_sightings) : 1;
  last_delays_ = delays();
  return sightings_ == convincing_sightings ? Result::too_much_skew : Result::searching;
}

BitDelays Aligner::delays() const {
  BitDelays bits{};
  for (int channel = 0; channel < channels; ++channel) {
    bits[channel] = 10 * channels_[channel].since_edge + channels_[channel].shift;
  }
  return bits;
}

int Aligner::skew_clocks() const {
  return std::max({channels_[0].since_edge, channels_[1].since_edge, channels_[2].since_edge});
}

}  // namespace vboard::hdmi
