#pragma once

#include <cstdint>
#include <span>

namespace vboard::dsp {

/// A place in a run of samples, or a distance along it, with 32 fraction bits.
using Position = std::int64_t;
inline constexpr int position_bits = 32;
inline constexpr Position one_sample = Position{1} << position_bits;

struct PhaseTable;

/// Gives the value of a sampled signal between its samples. It has no state, so a result depends only on
/// the position and the samples around it, and a copy costs nothing.
class Resampler {
 public:
  /// The most that before() and after() can be.
  static constexpr int max_reach = 1536;

  /// A windowed sinc of 16 taps and 512 phases, flat to 0.38 of the sample rate. A `cutoff` below half the
  /// sample rate (down to 1/16) also filters, with more taps, for a receiver slower than its source.
  static Resampler band_limited(double cutoff = 0.5);
  /// The same for sound: exact phase and a stop band of -95 dB, at a hundred times the cost. `cutoff` may be
  /// as low as 1/128.
  static Resampler audio(double cutoff = 0.5);
  /// A staircase: sample n holds from position n to n + 1. Each step is a raised cosine centred on its whole
  /// position, and takes `rise` samples (at most 8) from 10 % to 90 %.
  static Resampler held(double rise);
  /// Any other response. The table must outlive it.
  explicit Resampler(const PhaseTable& table);

  /// A value at position p reads the samples from floor(p) - before() to floor(p) + after().
  int before() const { return before_; }
  int after() const { return after_; }

  /// out[n] is the signal at `first` + n * `step`, where position 0 is in[0]. `step` is not negative.
  void sample(const std::int16_t* in, Position first, Position step, std::span<std::int16_t> out) const;

 private:
  Resampler() = default;

  const PhaseTable* table_ = nullptr;
  std::int64_t audio_scale_ = 0;  ///< twice the cutoff, with 16 fraction bits
  int before_ = 0;
  int after_ = 0;
};

}  // namespace vboard::dsp
