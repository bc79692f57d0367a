#include "vboard/cores/composite/decoder/subcarrier.hpp"

#include <algorithm>
#include <cstdlib>

#include "vboard/cores/composite/decoder/line.hpp"

namespace vboard::decoder {
namespace {

constexpr int hertz(int count) { return static_cast<int>((std::int64_t{count} << 40) / sample_rate_hz); }
constexpr int percent(int count) { return (unit_sine << 8) / 100 * count; }
/// The drift across a burst that is so far off frequency.
constexpr std::int64_t drift_of(int kilohertz) {
  return (std::int64_t{kilohertz} * Burst::drift_span << 32) / 36'000;
}

constexpr int pull_range = hertz(800);
/// Longer than the gap in the burst around vertical sync.
constexpr int longest_gap = 24;

}  // namespace

void ColorStripes::take(bool inverted) {
  if (inverted) {
    run_ = std::min(run_ + 1, 99);
    quiet_lines_ = 0;
    return;
  }
  if (run_ > 0) {
    const bool regular = run_ == group_length_ && (run_ == 2 || run_ == 4);
    groups_ = std::clamp(groups_ + (regular ? 1 : -1), 0, 12);
    irregular_groups_ = std::clamp(irregular_groups_ + (regular ? -1 : 1), 0, 6);
    group_length_ = run_;
    run_ = 0;
  }
  if (++quiet_lines_ > 400) *this = {};
}

Angle SubcarrierLoop::step() const { return facts_.subcarrier_step + (offset_ >> 8); }

Angle SubcarrierLoop::turn_over(dsp::Position distance) const {
  return static_cast<Angle>(static_cast<std::uint64_t>(distance) * step() >> dsp::position_bits);
}

Angle SubcarrierLoop::phase_at(std::int64_t origin, dsp::Position position) const {
  return phase_ + step() * static_cast<Angle>(origin - sample_) + turn_over(position);
}

bool SubcarrierLoop::astray() const { return !locked_ && amplitude_ >> 8 >= nominal_sync / 16; }

int SubcarrierLoop::offset_hertz() const { return offset_ / hertz(1); }

void SubcarrierLoop::take(const BurstPair& bursts, const SubcarrierSettings& settings, LineTiming timing) {
  const Burst& burst = bursts[band()];
  phase_ = phase_at(burst.sample, 0);
  sample_ = burst.sample;
  if (facts_.coding == ColorCoding::secam) return;

  const bool faint = burst.amplitude < std::max(amplitude_ >> 9, 16);
  Angle expected = degrees(180);
  if (facts_.coding == ColorCoding::pal) {
    switched_ = !switched_;
    if (!faint) identify(burst.phase - phase_, settings);
    expected = switched_ ? degrees(225) : degrees(135);
  }
  const Angle error = burst.phase - phase_ - expected;
  const bool inverted = locked_ && (burst.contrast > amplitude_ * 3 >> 11 ||
                                    (!faint && std::abs(as_signed(error)) > degrees(135)));
  stripes_.take(inverted);

  skipped_lines_ = faint || inverted ? std::min(skipped_lines_ + 1, longest_gap) : 0;
  if (skipped_lines_ == 0 || skipped_lines_ == longest_gap) {
    const int speed = locked_ && settings.gain_speed > 0 ? 11 - 2 * settings.gain_speed : 4;
    amplitude_ += ((burst.amplitude << 8) - amplitude_) >> (faint ? 4 : speed);
    if (!faint) steer(error, settings);
    judge_lock(burst, faint ? degrees(90) : error, settings, timing);
  }
  judge_color(settings);
}

std::int64_t SubcarrierLoop::against_standard(Angle drift) const {
  return as_signed(drift - (facts_.subcarrier_step - band_step(band())) * Burst::drift_span);
}

void SubcarrierLoop::watch_picture(std::span<const std::int16_t> picture) {
  picture_place_ = (picture_place_ + 577) % (static_cast<int>(picture.size()) - 112);
  const auto drift = measure_chroma_drift(&picture[picture_place_], band(), std::max(amplitude_ >> 10, 16));
  // The limit keeps edges in hue from counting for much.
  if (drift)
    picture_drift_ += std::clamp(against_standard(*drift) - picture_drift_, -drift_of(8), drift_of(8)) / 128;
}

/// The burst's swing from the line before gives the PAL switch, whatever the oscillator's phase.
void SubcarrierLoop::identify(Angle phase, const SubcarrierSettings& settings) {
  const bool swung_forward = as_signed(phase - last_burst_phase_) > 0;
  last_burst_phase_ = phase;
  if (skipped_lines_ > 0) return;
  wrong_switches_ = std::max(wrong_switches_ + (swung_forward == switched_ ? -1 : 1), 0);
  if (wrong_switches_ < (settings.slow_pal_switch ? 24 : 4)) return;
  switched_ = !switched_;
  wrong_switches_ = 0;
}

void SubcarrierLoop::steer(Angle error, const SubcarrierSettings& settings) {
  const int shift = locked_ ? 5 - settings.loop_speed : 2;
  const std::int64_t size = as_signed(error);
  phase_ += static_cast<Angle>(size >> shift);
  // Critically damped: a quarter of the square of the phase gain, spread over a line of 2304 samples.
  const int centre = settings.centre_shift * hertz(250);
  offset_ = std::clamp(offset_ + static_cast<int>(size / 36 >> 2 * shift), centre - pull_range,
                       centre + pull_range);
}

void SubcarrierLoop::judge_lock(const Burst& burst, Angle error, const SubcarrierSettings& settings,
                                LineTiming timing) {
  coherence_ += ((cosine_of(error) << 8) - coherence_) / 32;
  drift_ += (against_standard(burst.drift) - drift_) / 256;
  echo_ += (as_signed(burst.echo) - echo_) / 256;
  const int offset = std::abs(offset_ - settings.centre_shift * hertz(250));
  locked_ = !aliased(timing) && (locked_ ? coherence_ > percent(50) && offset < hertz(750)
                                         : coherence_ > percent(75) && offset < hertz(700));
}

/// Seen once a line, a subcarrier that is off by a multiple of the line rate, or in PAL by half of it, looks
/// right. Only the drift within each burst gives it away, and tape, noise and echoes make some drift too.
bool SubcarrierLoop::aliased(LineTiming timing) const {
  const bool clean = !timing.tape && coherence_ > percent(99);
  if (std::abs(drift_) > drift_of(clean ? 12 : 60) + 2 * std::abs(echo_)) return true;
  const auto bears_out = [&](std::int64_t expected) {
    return 2 * std::abs(drift_ - expected) < std::abs(expected);
  };
  // Less is enough when the picture's colours turn at the same rate, which no echo makes them do.
  if (std::abs(picture_drift_) > drift_of(facts_.coding == ColorCoding::pal ? 4 : 8) &&
      bears_out(picture_drift_))
    return true;
  // Or when the line rate is off in proportion, as when a recording is played too fast.
  const std::int64_t in_proportion =
      std::int64_t{facts_.subcarrier_step} * Burst::drift_span * timing.rate_error_ppm / 1'000'000;
  return std::abs(in_proportion) > drift_of(7) && bears_out(in_proportion);
}

void SubcarrierLoop::judge_color(const SubcarrierSettings& settings) {
  const int nominal = nominal_sync * facts_.burst / facts_.sync / 2;
  const std::int64_t ratio = (std::int64_t{nominal} * unit_gain << 8) / std::max(amplitude_, 1);
  gain_ = settings.gain_speed == 0
              ? unit_gain
              : static_cast<int>(std::clamp<std::int64_t>(ratio, unit_gain / 2, 20 * unit_gain));

  const int level = (64 - settings.killer_level) * (color_ ? 8 : 8 + 2 * settings.killer_hysteresis);
  const bool kill_noisy =
      facts_.coding == ColorCoding::pal ? settings.kill_noisy_pal : settings.kill_noisy_ntsc;
  const bool noisy = kill_noisy && coherence_ < percent(color_ ? 85 : 90);
  const bool wanted = locked_ && !noisy && amplitude_ >> 8 >= level;
  dissent_ = wanted == color_ ? 0 : dissent_ + 1;
  if (dissent_ > (settings.fast_killer ? 8 : 128 << settings.killer_delay)) color_ = wanted;
}

}  // namespace vboard::decoder
