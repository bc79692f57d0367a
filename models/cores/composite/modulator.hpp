#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

namespace vboard::composite {

/// `value` times a fraction with 15 bits, rounded.
constexpr std::int16_t times(std::int16_t value, std::int16_t fraction) {
  return static_cast<std::int16_t>((value * fraction + 0x4000) >> 15);
}

constexpr std::int16_t saturate(int value) {
  return static_cast<std::int16_t>(std::clamp(value, -32768, 32767));
}

/// sin(x pi / 2) = x + x (a - x^2 (b - c x^2)), within 5 of 32768.
inline constexpr std::int16_t sine_a = 18690, sine_b = 21058, sine_c = 2365;

/// The sine, with 15 fraction bits, of an angle in 65536ths of a turn.
constexpr std::int16_t sine(std::uint16_t angle) {
  const int from_peak = static_cast<std::int16_t>(angle - 0x4000);
  const auto x = static_cast<std::int16_t>(
      std::clamp(2 * (0x4000 - (from_peak < 0 ? -from_peak : from_peak)), -32767, 32767));
  const std::int16_t square = times(x, x);
  return saturate(x + times(x, sine_a - times(square, sine_b - times(square, sine_c))));
}

/// A 32-bit discrete time oscillator and the quadrature modulator that it drives.
struct Modulator {
  std::uint32_t phase = 0;      ///< of the next sample, in 2^-32 turns
  std::uint32_t increment = 0;  ///< added after each sample
  std::uint32_t offset = 0;     ///< added to the phase on its way to the sine

  /// out = u sin(p) + v cos(p), saturated. The spans have one size.
  void process(std::span<const std::int16_t> u, std::span<const std::int16_t> v, std::span<std::int16_t> out);
  void skip(std::size_t samples) { phase += static_cast<std::uint32_t>(samples) * increment; }
};

/// SECAM's chroma: pre-emphasis, limiter, frequency modulator and bell filter, at 27 MHz.
class SecamModulator {
 public:
  /// Starts a line's carrier at 0 or 180 degrees.
  void restart(bool inverted) { phase_ = inverted ? 0x8000'0000 : 0; }

  /// `difference` is D'R or D'B with 12 fraction bits. `centre` is the phase increment of the bell's centre,
  /// which the rest frequencies and the limits follow; `amplitude` is the carrier's there.
  void process(std::span<const std::int16_t> difference, bool red, std::uint32_t centre,
               std::int16_t amplitude, std::span<std::int16_t> out);

 private:
  std::uint32_t phase_ = 0;
  std::int32_t low_passed_ = 0;
  std::int32_t carrier_[2]{};
  std::int32_t belled_[2]{};
};

}  // namespace vboard::composite
