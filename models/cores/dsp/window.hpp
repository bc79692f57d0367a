#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "vboard/cores/support/exact_math.hpp"

/// Filter design that gives the same taps on every machine, at compile time if wanted.
namespace vboard::dsp {

/// Taps are fixed point with this many fraction bits unless a filter says otherwise.
inline constexpr int tap_bits = 14;

/// The modified Bessel function I0, from the square of its argument.
constexpr double bessel_of_square(double square) {
  double sum = 1;
  for (int k = 24; k > 0; --k) sum = 1 + sum * square / (4 * k * k);
  return sum;
}

/// A Kaiser-windowed sinc at `x` samples from its centre, not normalised. `cutoff` is the -6 dB point as a
/// fraction of the sample rate; `beta` 5 gives a stop band of about -54 dB, 7 of -72 dB, 9 of -90 dB.
constexpr double windowed_sinc(double x, double cutoff, double half_width, double beta) {
  const double inside = 1 - x * x / (half_width * half_width);
  return inside < 0 ? 0 : exact::sinc(2 * cutoff * x) * bessel_of_square(beta * beta * inside);
}

/// Scales `weights` to taps whose sum is exactly 1 << tap_bits, so that a flat signal passes unchanged.
constexpr void normalise(std::span<const double> weights, std::span<std::int16_t> taps) {
  double sum = 0;
  for (const double weight : weights) sum += weight;
  std::int64_t missing = 1 << tap_bits;
  std::size_t largest = 0;
  for (std::size_t k = 0; k < weights.size(); ++k) {
    taps[k] = static_cast<std::int16_t>(exact::round(weights[k] / sum * (1 << tap_bits)));
    missing -= taps[k];
    if (weights[k] > weights[largest]) largest = k;
  }
  taps[largest] = static_cast<std::int16_t>(taps[largest] + missing);
}

/// A linear-phase low-pass filter with unity gain and a delay of (Count - 1) / 2 samples.
template <std::size_t Count>
constexpr std::array<std::int16_t, Count> low_pass(double cutoff, double beta = 5) {
  std::array<double, Count> weights{};
  for (std::size_t k = 0; k < Count; ++k) {
    weights[k] = windowed_sinc(static_cast<double>(k) - (Count - 1) / 2.0, cutoff, Count / 2.0, beta);
  }
  std::array<std::int16_t, Count> taps{};
  normalise(weights, taps);
  return taps;
}

}  // namespace vboard::dsp
