#include "vboard/chips/pnx8510/sound_processor.hpp"

#include "vboard/cores/audio/tone.hpp"
#include "vboard/cores/support/exact_math.hpp"
#include "vboard/cores/support/random.hpp"
#include "vboard/kernel/burst.hpp"

namespace vboard::pnx8510 {
namespace {

/// 1 V RMS at full scale.
constexpr std::int64_t full_scale_counts = exact::round(exact::sqrt(2) * counts_per_volt);
constexpr int longest_silence = 19200;
constexpr int sound_feature_max = 3;

/// Where a pole or zero of this time constant lies in the z plane.
constexpr double root(double seconds, double rate_hz) { return exact::exp(-1 / (seconds * rate_hz)); }

/// The tone controls' corners are fixed fractions of the sample rate, and given for 44.1 kHz.
constexpr double corner(double hertz) { return 1 - root(1 / (2 * exact::pi * hertz), 44100); }

}  // namespace

void SoundProcessor::configure(const RegisterFile& registers) {
  const auto fixed = [](double value) { return exact::round(value * one); };
  const auto feature = static_cast<int>(registers.get("SOUND_FEATURE"));
  const int most_bass_db = feature == 0 ? 0 : feature == sound_feature_max ? 24 : 18;
  for (const bool right : {false, true}) {
    const std::uint32_t attenuation = registers.get(right ? "MASTER_VOL_RIGHT" : "MASTER_VOL_LEFT");
    const int bass_db =
        std::min<int>(2 * registers.get(right ? "BBOOST_RIGHT" : "BBOOST_LEFT"), most_bass_db);
    const int treble_db = feature == 0 ? 0 : 2 * registers.get(right ? "TREBLE_RIGHT" : "TREBLE_LEFT");
    Side& side = sides_[right ? 1 : 0];
    side.volume = attenuation == 255 ? 0 : fixed(exact::from_decibels(-0.25 * attenuation));
    side.bass_boost = fixed(exact::from_decibels(bass_db) - 1);
    side.treble_boost = fixed(exact::from_decibels(treble_db) - 1);
  }
  bass_corner_ = fixed(corner(feature == sound_feature_max ? 75 : 60));
  treble_corner_ = fixed(corner(feature == sound_feature_max ? 1500 : 3000));

  constexpr std::array<int, 8> de_emphasis_rates_hz{0, 32000, 44100, 48000, 96000};
  de_emphasis_ = {one};
  if (const int rate_hz = de_emphasis_rates_hz[registers.get("DE_EMPH")]; rate_hz != 0) {
    const double pole = root(50e-6, rate_hz);
    const double zero = root(15e-6, rate_hz);
    const double gain = (1 - pole) / (1 - zero);
    de_emphasis_ = {fixed(gain), fixed(-gain * zero), fixed(pole)};
  }

  constexpr std::array silences{3200, 4800, 9600, longest_silence};
  droops_ = registers.flag("FILTER_COMP");
  inverts_ = registers.flag("DA_POL_INV");
  master_muted_ = registers.flag("MTM") || registers.flag("QUICKMUTE");
  muted_ = master_muted_ || registers.flag("MT1");
  quick_ = registers.flag("QUICKMUTE") || (registers.flag("MUTEMODE") && (master_muted_ || !muted_));
  silence_forced_ = registers.flag("SILENCE_OVERRIDE");
  silence_samples_ = registers.flag("SDET_ON") ? silences[registers.get("SD_VALUE")] : 0;
}

std::int64_t SoundProcessor::shape(Side& side, std::int64_t sample) const {
  side.de_emphasised =
      (de_emphasis_[0] * sample + de_emphasis_[1] * side.last_input + de_emphasis_[2] * side.de_emphasised) >>
      fraction_bits;
  side.last_input = sample;
  const std::int64_t level = side.de_emphasised * side.volume >> fraction_bits;
  side.bass += (level - side.bass) * bass_corner_ >> fraction_bits;
  side.below_treble += (level - side.below_treble) * treble_corner_ >> fraction_bits;
  // What the low-pass leaves falls short of 1 at half the sample rate; this makes it up.
  const std::int64_t treble =
      (level - side.below_treble) * (2 * one - treble_corner_) / (2 * (one - treble_corner_));
  const std::int64_t toned =
      level + ((side.bass * side.bass_boost + treble * side.treble_boost) >> fraction_bits);

  const std::int64_t middle = side.past[0];
  const std::int64_t droop = (toned - 2 * middle + side.past[1]) / 64;
  side.past = {toned, middle};
  return droops_ ? middle + droop : middle;
}

void SoundProcessor::step_fade() {
  const int step = quick_ ? 32 : 1;
  fade_ = std::clamp(fade_ + (muted_ ? step : -step), 0, fade_length);
}

SoundProcessor::Result SoundProcessor::process(const audio::Frame& frame) {
  step_fade();
  zero_samples_ = frame[0] == 0 && frame[1] == 0 ? std::min(zero_samples_ + 1, longest_silence) : 0;
  const bool silenced = silence_forced_ || (master_muted_ && fade_ == fade_length) ||
                        (silence_samples_ != 0 && zero_samples_ >= silence_samples_);
  // A raised cosine in 32 steps, of 2^31.
  const std::int64_t fade = ((std::int64_t{1} << 31) + audio::sine((fade_ / 32 + 16U) << 26)) / 2;

  Result result;
  for (int channel = 0; channel < 2; ++channel) {
    const std::int64_t shaped = shape(sides_[channel], frame[channel]);
    const audio::Sample limited = audio::saturate(shaped);
    const std::int64_t faded = (inverts_ ? -fade : fade) * limited >> 31;
    // One count of noise in 64 samples is 96 dB below full scale.
    const std::uint64_t chance = random_at(0, noise_index_++) % 128;
    const int noise = chance == 0 ? 1 : chance == 1 ? -1 : 0;
    if (silenced) continue;
    result.voltages[channel] =
        static_cast<std::int16_t>(((faded * full_scale_counts + (1 << 30)) >> 31) + noise);
    result.clipped = result.clipped || (limited != shaped && fade != 0);
  }
  return result;
}

}  // namespace vboard::pnx8510
