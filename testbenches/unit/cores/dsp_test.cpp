#include <catch2/catch.hpp>
#include <cmath>
#include <vector>

#include "vboard/cores/dsp/fir.hpp"
#include "vboard/cores/dsp/resampler.hpp"
#include "vboard/cores/support/simd.hpp"
#include "vboard/testbenches/unit/support/random_split.hpp"

namespace vboard::dsp {
namespace {

using Samples = std::vector<std::int16_t>;

Samples noise(std::size_t count, std::uint64_t seed, int peak = 32767) {
  Random random(seed);
  Samples samples(count);
  for (auto& sample : samples) sample = static_cast<std::int16_t>(random.between(-peak - 1, peak));
  return samples;
}

Position position(double samples) { return std::llround(samples * one_sample); }

/// Resamples a sine of `frequency` cycles a sample and returns the error against `gain` times the true
/// curve, in decibels below the sine.
double error_decibels(const Resampler& resampler, double frequency, double step, double gain = 1) {
  const auto curve = [&](double at) { return 30000 * std::sin(2 * M_PI * frequency * at); };
  Samples in(2 * Resampler::max_reach + static_cast<std::size_t>(1000 * step) + 2), out(1000);
  for (std::size_t n = 0; n < in.size(); ++n) in[n] = static_cast<std::int16_t>(std::lround(curve(n)));
  const double first = Resampler::max_reach + 0.3;
  resampler.sample(in.data(), position(first), position(step), out);
  double power = 0;
  for (std::size_t n = 0; n < out.size(); ++n) power += std::pow(out[n] - gain * curve(first + n * step), 2);
  return 10 * std::log10(power / 1000 / (30000.0 * 30000 / 2));
}

TEST_CASE("A FIR is the convolution sum for every length, cut and target", "[dsp]") {
  const Samples in = noise(5000, 1);
  for (const std::size_t count : {1, 2, 3, 4, 15, 16, 128}) {
    const Samples taps = noise(count, count, 60000 / static_cast<int>(count + 1));
    Samples expected(in.size());
    for (std::size_t n = 0; n < in.size(); ++n) {
      std::int64_t sum = 1 << 11;
      for (std::size_t k = 0; k < count && k <= n; ++k) sum += taps[k] * in[n - k];
      expected[n] = static_cast<std::int16_t>(std::clamp<std::int64_t>(sum >> 12, -32768, 32767));
    }
    simd::for_each_target([&](std::string_view target) {
      CAPTURE(count, target);
      Fir fir(taps, 12);
      Samples out = in;
      test::split_at_random(in.size(), count, [&](std::size_t offset, std::size_t size) {
        const auto piece = std::span(out).subspan(offset, size);
        fir.process(piece, piece);
      });
      CHECK((out == expected));
    });
  }
}

TEST_CASE("A designed low-pass filter has unity gain, its cutoff and its stop band", "[dsp]") {
  constexpr auto taps = low_pass<31>(0.2);
  const auto gain = [&](double frequency) {
    double sum = 0;
    for (int k = 0; k < 31; ++k) sum += taps[k] * std::cos(2 * M_PI * frequency * (k - 15));
    return std::abs(sum) / (1 << tap_bits);
  };
  CHECK(gain(0) == 1);
  CHECK(gain(0.2) == Approx(0.5).margin(0.01));
  CHECK(gain(0.3) < 0.003);
}

TEST_CASE("Resampling follows the true curve and removes what lies above the cutoff", "[dsp]") {
  CHECK(error_decibels(Resampler::band_limited(), 4.43 / 27, 0.7501) < -60);
  CHECK(error_decibels(Resampler::band_limited(), 0.37, 0.4111) < -52);
  CHECK(error_decibels(Resampler::band_limited(0.2), 0.1, 2.0625) < -60);
  CHECK(error_decibels(Resampler::band_limited(0.2), 0.3, 2.0625, 0) < -60);
  CHECK(error_decibels(Resampler::audio(), 20 / 48.0, 48 / 44.1) < -88);
  CHECK(error_decibels(Resampler::audio(1 / 12.0), 1 / 48.1, 6.001) < -88);
  CHECK(error_decibels(Resampler::audio(1 / 12.0), 5 / 48.0, 6.001, 0) < -88);
}

TEST_CASE("A held signal is flat between steps that take the rise time", "[dsp]") {
  Samples in(64, 0), out(2000);
  std::fill(in.begin() + 32, in.end(), 10000);
  for (const double rise : {0.25, 1.5}) {
    Resampler::held(rise).sample(in.data(), position(30), position(0.002), out);
    const auto reaches = [&](int level) {
      return 30 + 0.002 * static_cast<double>(std::lower_bound(out.begin(), out.end(), level) - out.begin());
    };
    CHECK(reaches(5000) == Approx(32).margin(0.005));
    CHECK(reaches(9000) - reaches(1000) == Approx(rise).margin(0.01));
    CHECK(reaches(10000) < 32 + rise);
  }
}

TEST_CASE("Resampling gives the same bits for every cut and target, and stays within its reach", "[dsp]") {
  for (const Resampler& resampler : {Resampler::band_limited(), Resampler::band_limited(0.11),
                                     Resampler::held(0), Resampler::held(0.4), Resampler::held(8)}) {
    for (const double step : {0.0, 0.75, 1.0, 1.00001, 0.99998, 1.0005, 3.7, 2.0, 1.999997}) {
      Samples expected(3001), out(expected.size());
      const Position first = position(resampler.before() + 0.9995);
      const Position last = first + 3000 * position(step);
      const Samples in = noise((last >> position_bits) + resampler.after() + 1, 7);
      simd::with_scalar([&] { resampler.sample(in.data(), first, position(step), expected); });
      simd::for_each_target([&](std::string_view target) {
        CAPTURE(step, target, resampler.after());
        test::split_at_random(out.size(), 3, [&](std::size_t offset, std::size_t size) {
          resampler.sample(in.data(), first + static_cast<Position>(offset) * position(step), position(step),
                           std::span(out).subspan(offset, size));
        });
        CHECK((out == expected));
      });
    }
  }
}

}  // namespace
}  // namespace vboard::dsp
