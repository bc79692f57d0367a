#include "vboard/cores/audio/adc.hpp"

#include <algorithm>
#include <cstdlib>

namespace vboard::audio {
namespace {

constexpr int code_shift = 6;
constexpr int gate_samples = 256;

int clip(std::int64_t value) { return static_cast<int>(std::clamp<std::int64_t>(value, -32768, 32767)); }

}  // namespace

void ClockGenerator::choose_increment(int mode) {
  constexpr int rates_hz[8] = {8000, 16000, 32000, 44100, 48000};
  const double hertz = rates_hz[mode] * clocks_per_sample * (square ? 2 : 1);
  increment = exact::round(hertz / 36e6 * (1 << accumulator_bits));
}

std::int16_t AdcChannel::convert(std::int16_t voltage, const Settings& settings) {
  const std::int64_t amplified = (std::int64_t{voltage} * settings.gain + 0x8000) >> 16;
  const int converted = clip(settings.invert ? -amplified : amplified);
  const int adjusted = clip(converted + settings.offset * (1 << code_shift));
  began_clipping_ = !clipped_ && clip(amplified) != amplified;
  clipped_ = clipped_ || began_clipping_;
  code_ = converted >> code_shift;
  adjusted_code_ = adjusted >> code_shift;

  sum_ += std::abs(settings.differential ? adjusted - previous_ : adjusted);
  previous_ = adjusted;
  if (++summed_ >= 8 << settings.filter) {
    detected_ = sum_ > (settings.threshold << code_shift) * summed_;
    sum_ = summed_ = 0;
  }

  quiet_samples_ = std::abs(adjusted) <= 1 << code_shift ? std::min(quiet_samples_ + 1, gate_samples) : 0;
  const bool gated = settings.noise_gate && quiet_samples_ == gate_samples;
  return gated || (settings.auto_mute && !detected_) ? 0 : adjusted;
}

}  // namespace vboard::audio
