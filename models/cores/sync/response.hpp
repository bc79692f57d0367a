#pragma once

#include "vboard/cores/dsp/phase_table.hpp"
#include "vboard/cores/dsp/resampler.hpp"

namespace vboard::sync {

/// What an input amplifier does to a signal.
struct Amplifier {
  double bandwidth_hz = 0;  ///< of one pole; 0 for none
  double peaking = 0;       ///< the extra gain, below 1, for what is faster than `peaking_seconds`
  static constexpr double peaking_seconds = 1.5e-9;

  friend bool operator==(const Amplifier&, const Amplifier&) = default;
};

/// A source's shape between its samples and the amplifier behind it, as one interpolator.
class Response {
 public:
  /// The samples that it may read before a position, and after it.
  static constexpr int reach_before = 144;
  static constexpr int reach_after = 16;

  /// `rise_seconds` is that of a held signal; negative for a band-limited one.
  Response(double sample_hz, double rise_seconds, const Amplifier& amplifier);
  Response(const Response&) = delete;
  Response& operator=(const Response&) = delete;

  const dsp::Resampler& resampler() const { return resampler_; }
  /// A sample has no weight at positions this far before it, or farther.
  dsp::Position look_ahead() const { return look_ahead_; }

 private:
  const dsp::PhaseTable& source_;
  dsp::PhaseTable filtered_;
  dsp::Resampler resampler_;
  dsp::Position look_ahead_;
};

}  // namespace vboard::sync
