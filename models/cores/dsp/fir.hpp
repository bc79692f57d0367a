#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "vboard/cores/dsp/window.hpp"

namespace vboard::dsp {

/// out[n] = saturate((taps[0] * in[n] + taps[1] * in[n + 1] + ... + half) >> shift), with no state: for a
/// caller that keeps whole lines. Reads out.size() + taps.size() - 1 samples, which must not overlap `out`.
/// The sum has 32 bits, so the magnitudes of the taps times the largest sample must stay below 2^31.
void correlate(const std::int16_t* in, std::span<const std::int16_t> taps, int shift,
               std::span<std::int16_t> out);

/// A streaming filter: out[n] = saturate((taps[0] * in[n] + taps[1] * in[n - 1] + ... + half) >> shift).
class Fir {
 public:
  static constexpr std::size_t max_taps = 128;

  /// Passes its input through.
  Fir() = default;
  explicit Fir(std::span<const std::int16_t> taps, int shift = tap_bits) { set_taps(taps, shift); }

  /// Keeps the past samples, so a register may switch filters in mid-stream.
  void set_taps(std::span<const std::int16_t> taps, int shift = tap_bits);
  /// As if the input had always been `level`.
  void reset(std::int16_t level = 0) { past_.fill(level); }
  /// `out` has the size of `in`, and may be the same memory.
  void process(std::span<const std::int16_t> in, std::span<std::int16_t> out);

 private:
  std::array<std::int16_t, max_taps> reversed_taps_{1};
  std::array<std::int16_t, max_taps> past_{};
  std::size_t count_ = 1;
  int shift_ = 0;
};

}  // namespace vboard::dsp
