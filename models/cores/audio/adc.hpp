#pragma once

#include <cstdint>

#include "vboard/cores/support/exact_math.hpp"
#include "vboard/cores/support/ratio.hpp"

/// The audio input section that the TW6872 and the TW2960 share.
namespace vboard::audio {

/// The 4-bit gain code of both chips, in sixteenths: 0.25 to 2.75, with 1 at code 8.
constexpr int gain_sixteenths(int code) { return code < 4 ? 4 + code : code < 8 ? 2 * code : 4 * (code - 4); }

/// AFS384 and AIN5MD as master clocks in a sample period.
constexpr int clocks_per_sample(bool afs384, bool five_inputs) {
  return afs384 ? 384 : five_inputs ? 320 : 256;
}

/// The audio clock generator: a 23-bit accumulator on the system clock, and a divider for a square wave.
struct ClockGenerator {
  static constexpr int accumulator_bits = 23;

  Ratio system_clock{36'000'000};
  std::uint32_t increment = 0;  ///< ACKI
  bool square = false;          ///< MASCKMD
  int divider = 0;              ///< SDIV, which counts only with `square`
  int clocks_per_sample = 256;

  /// Sets the increment as the automatic set-up does for AFMD = `mode`. The unused modes give no clock.
  void choose_increment(int mode);

  Ratio master_clock() const {
    return system_clock * Ratio(increment, std::uint64_t(square ? 2 * (divider + 1) : 1) << accumulator_bits);
  }
  /// Below 100 Hz the generator counts as stopped, and the rate is 0.
  Ratio sample_rate() const {
    const Ratio rate = master_clock() / Ratio(clocks_per_sample);
    return rate < Ratio(100) ? Ratio() : rate;
  }
};

/// One input, from the band-limited voltage at a sampling instant to 16-bit PCM.
class AdcChannel {
 public:
  struct Settings {
    int gain = 0;    ///< PCM counts per count of the analog stream, times 2^16
    int offset = 0;  ///< in 10-bit codes
    bool invert = false;
    bool noise_gate = false;
    bool differential = false;  ///< detect on the difference from one sample to the next
    int filter = 0;             ///< the detector averages 8 << filter samples
    int threshold = 0;          ///< in 10-bit codes
    bool auto_mute = false;
  };

  /// The gain at which a swing of so many volts fills the range.
  static constexpr int gain_for(double volts_peak_to_peak, int counts_per_volt) {
    return static_cast<int>(exact::round(65536.0 * 65536.0 / (volts_peak_to_peak * counts_per_volt)));
  }

  std::int16_t convert(std::int16_t voltage, const Settings& settings);

  /// The last sample as a signed 10-bit code, before and after the offset.
  int code() const { return code_; }
  int adjusted_code() const { return adjusted_code_; }
  bool detected() const { return detected_; }
  /// Whether the last sample was the first since reset to be beyond the range.
  bool began_clipping() const { return began_clipping_; }

 private:
  int code_ = 0;
  int adjusted_code_ = 0;
  int previous_ = 0;
  int sum_ = 0;
  int summed_ = 0;
  int quiet_samples_ = 0;
  bool detected_ = false;
  bool clipped_ = false;
  bool began_clipping_ = false;
};

}  // namespace vboard::audio
