#include "vboard/golden/audio/tone_meter.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>
#include <vector>

namespace vboard::golden {
namespace {

using Complex = std::complex<double>;
constexpr double turn = 2 * std::numbers::pi;

/// Decimation in time; `out` has a power of two of points, read `stride` apart from `in`.
void transform(const double* in, std::size_t stride, std::span<Complex> out) {
  const std::size_t half = out.size() / 2;
  if (half == 0) {
    out[0] = *in;
    return;
  }
  transform(in, 2 * stride, out.first(half));
  transform(in + stride, 2 * stride, out.subspan(half));
  const Complex step = std::polar(1.0, -turn / out.size());
  Complex twiddle = 1;
  for (std::size_t k = 0; k < half; ++k, twiddle *= step) {
    const Complex odd = twiddle * out[half + k];
    out[half + k] = out[k] - odd;
    out[k] += odd;
  }
}

/// In radians per sample, to a quarter of a cycle over the run.
double strongest_frequency(std::vector<double> samples) {
  samples.resize(2 * std::bit_ceil(samples.size()));
  std::vector<Complex> spectrum(samples.size());
  transform(samples.data(), 1, spectrum);
  const auto peak = std::max_element(spectrum.begin() + 1, spectrum.begin() + spectrum.size() / 2,
                                     [](Complex a, Complex b) { return std::norm(a) < std::norm(b); });
  return turn * (peak - spectrum.begin()) / spectrum.size();
}

/// The four-parameter least-squares fit of IEEE 1057: a cos(wt) + b sin(wt) + c, with t = 0 in the middle.
class SineFit {
 public:
  SineFit(std::span<const double> samples, double frequency) : samples_(samples), frequency_(frequency) {}

  /// One Gauss-Newton step. Returns the mean square of the residue before it.
  double improve() {
    std::array<std::array<double, 5>, 4> equations{};
    double squares = 0;
    const double count = samples_.size();
    const Complex step = std::polar(1.0, frequency_);
    Complex phasor = std::polar(1.0, -frequency_ * count / 2);
    for (std::size_t n = 0; n < samples_.size(); ++n, phasor *= step) {
      const double cos = phasor.real();
      const double sin = phasor.imag();
      const double residue = samples_[n] - (a_ * cos + b_ * sin + c_);
      const double row[] = {cos, sin, 1, (n - count / 2) * (b_ * cos - a_ * sin), residue};
      for (int i = 0; i < 4; ++i)
        for (int j = 0; j < 5; ++j) equations[i][j] += row[i] * row[j];
      squares += residue * residue;
    }
    const std::array<double, 4> change = solve(equations);
    a_ += change[0];
    b_ += change[1];
    c_ += change[2];
    frequency_ += std::clamp(change[3], -1 / count, 1 / count);
    return squares / count;
  }

  double frequency() const { return frequency_; }
  double mean_square() const { return (a_ * a_ + b_ * b_) / 2; }
  double offset() const { return c_; }

 private:
  /// Gauss-Jordan; an unknown that has no influence stays 0.
  static std::array<double, 4> solve(std::array<std::array<double, 5>, 4>& rows) {
    for (int i = 0; i < 4; ++i) {
      const double pivot = rows[i][i];
      for (double& term : rows[i]) term = pivot > 1e-24 ? term / pivot : 0;
      for (int other = 0; other < 4; ++other) {
        const double factor = other == i ? 0 : rows[other][i];
        for (int j = 0; j < 5; ++j) rows[other][j] -= factor * rows[i][j];
      }
    }
    return {rows[0][4], rows[1][4], rows[2][4], rows[3][4]};
  }

  std::span<const double> samples_;
  double frequency_;
  double a_ = 0, b_ = 0, c_ = 0;
};

}  // namespace

double decibels(double ratio) {
  return ratio > 0 ? std::max(20 * std::log10(ratio), ToneReading::floor_db) : ToneReading::floor_db;
}

ToneReading measure_tone(std::span<const double> samples) {
  ToneReading reading;
  if (samples.empty()) return reading;
  const auto [lowest, highest] = std::minmax_element(samples.begin(), samples.end());
  reading.peak = std::max(std::abs(*lowest), std::abs(*highest));
  reading.mean = std::accumulate(samples.begin(), samples.end(), 0.0) / samples.size();
  if (*lowest == *highest) return reading;

  std::vector<double> varying(samples.begin(), samples.end());
  for (double& sample : varying) sample -= reading.mean;
  reading.rms =
      std::sqrt(std::inner_product(varying.begin(), varying.end(), varying.begin(), 0.0) / samples.size());

  SineFit fit(varying, strongest_frequency(varying));
  double residue = 0;
  for (int step = 0; step < 8; ++step) residue = fit.improve();
  reading.cycles_per_sample = fit.frequency() / turn;
  // A run seldom holds whole cycles, which biases plain averages; the fit of a clean tone does not mind.
  if (reading.cycles_per_sample * samples.size() >= 1 && residue < fit.mean_square() / 100) {
    reading.mean += fit.offset();
    reading.rms = std::sqrt(fit.mean_square() + residue);
  }
  reading.thd_n_db = decibels(std::sqrt(residue) / reading.rms);
  return reading;
}

}  // namespace vboard::golden
