#include "vboard/cores/composite/decoder/burst.hpp"

#include <algorithm>
#include <bit>
#include <cstdlib>

namespace vboard::decoder {
namespace {

constexpr int taps = 32;
/// The two halves of the burst, and the porch just after it.
constexpr std::array<int, 3> window_starts{-26, -26 + Burst::drift_span, 54};
constexpr int lines_per_verdict = 128;
constexpr int faintest_burst = 60;

using Kernel = std::array<std::int16_t, taps>;

/// A Hann window on a sine or cosine whose phase is zero at the centre of the burst. A sine wave of amplitude
/// A correlates to 16384 A.
constexpr Kernel kernel(Angle step, int first, double phase) {
  Kernel weights{};
  for (int n = 0; n < taps; ++n) {
    const double window = 1 - exact::cos(2 * exact::pi * (n + 0.5) / taps);
    const double carrier = exact::sin(2 * exact::pi * step / 4294967296.0 * (first + n) + phase);
    weights[n] = static_cast<std::int16_t>(exact::round(2 * 16384.0 / taps * window * carrier));
  }
  return weights;
}

/// By band, window and component.
constexpr auto kernels = [] {
  std::array<std::array<std::array<Kernel, 2>, 3>, 2> table{};
  for (int band = 0; band < 2; ++band) {
    for (int place = 0; place < 3; ++place) {
      table[band][place] = {kernel(band_step(band), window_starts[place], 0),
                            kernel(band_step(band), window_starts[place], exact::pi / 2)};
    }
  }
  return table;
}();

int dot(const std::int16_t* samples, const Kernel& weights) {
  int sum = 0;
  for (int n = 0; n < taps; ++n) sum += samples[n] * weights[n];
  return sum / 2;
}

int length(const std::array<int, 2>& vector) { return to_polar(vector[0], vector[1]).magnitude; }

}  // namespace

BurstPair measure_bursts(const std::int16_t* converted, std::int64_t sample) {
  BurstPair bursts;
  for (int band = 0; band < 2; ++band) {
    const auto part = [&](int place, int component) {
      return dot(converted + window_starts[place], kernels[band][place][component]);
    };
    const std::int64_t early_u = part(0, 0), early_v = part(0, 1), late_u = part(1, 0), late_v = part(1, 1);
    const Polar both = to_polar(early_u + late_u, early_v + late_v);
    const std::int64_t along = late_u * early_u + late_v * early_v;
    const std::int64_t across = late_v * early_u - late_u * early_v;
    const int excess = std::max(36 - std::countl_zero<std::uint64_t>(std::abs(along) | std::abs(across)), 0);
    const Polar turn = to_polar(along >> excess, across >> excess);
    const std::int64_t contrast = std::max(std::abs(late_u - early_u), std::abs(late_v - early_v));
    const Polar with_echo = to_polar(early_u + late_u + 2 * part(2, 0), early_v + late_v + 2 * part(2, 1));
    bursts[band] = {sample,     both.magnitude >> 14,         both.angle,
                    turn.angle, with_echo.angle - both.angle, static_cast<int>(contrast >> 14)};
  }
  return bursts;
}

std::optional<Angle> measure_chroma_drift(const std::int16_t* converted, int band, int least) {
  constexpr int spans = 4;
  constexpr int distance = spans * Burst::drift_span;
  const auto chroma = [&](int first) {
    return to_polar(dot(converted + first, kernels[band][0][0]), dot(converted + first, kernels[band][0][1]));
  };
  const Polar early = chroma(0);
  const Polar late = chroma(distance);
  if (early.magnitude >> 13 < least || std::abs(late.magnitude - early.magnitude) > early.magnitude / 8) {
    return std::nullopt;
  }
  return static_cast<Angle>(as_signed(late.angle - early.angle - band_step(band) * distance) / spans);
}

void Recognizer::take(const BurstPair& bursts, const RecognitionSettings& settings) {
  const int sign = lines_ % 2 == 0 ? 1 : -1;
  for (int band = 0; band < 2; ++band) {
    const Burst& now = bursts[band];
    const Burst& before = previous_[band];
    const int weight = std::min(now.amplitude, before.amplitude);
    const Angle step =
        now.phase - before.phase - band_step(band) * static_cast<Angle>(now.sample - before.sample);
    Evidence& evidence = evidence_[band];
    evidence.weight += weight;
    for (int component = 0; component < 2; ++component) {
      const int part = weight * sine_of(step + component * degrees(90)) / unit_sine;
      evidence.step[component] += part;
      evidence.alternating_step[component] += sign * part;
    }
    evidence.steady_drift += weight * cosine_of(now.drift) / unit_sine;
    evidence.alternating_drift += sign * weight * sine_of(now.drift) / unit_sine;
  }
  previous_ = bursts;
  if (++lines_ < lines_per_verdict) return;

  const Verdict verdict = judge(settings);
  if (verdict == last_) {
    verdict_ = verdict;
    settled_ = true;
  }
  last_ = verdict;
  evidence_ = {};
  lines_ = 0;
}

/// NTSC's burst makes the same step on every line, and PAL's a quarter turn one way and then the other.
/// SECAM's two rest frequencies show as a drift that differs between odd and even lines.
Recognizer::Verdict Recognizer::judge(const RecognitionSettings& settings) const {
  const bool high = evidence_[1].weight > evidence_[0].weight;
  const Evidence& evidence = evidence_[high ? 1 : 0];
  if (evidence.weight < faintest_burst * lines_per_verdict * (settings.sensitive ? 1 : 8)) return {};
  const auto exceeds = [&](int sum, int threshold, int scale) {
    return std::int64_t{sum} * scale > std::int64_t{evidence.weight} * threshold;
  };
  if (high && exceeds(evidence.steady_drift, 2, 3) &&
      exceeds(std::abs(evidence.alternating_drift), settings.secam_threshold * settings.secam_threshold,
              8192)) {
    return {ColorCoding::secam, true};
  }
  const int steady = length(evidence.step);
  const int swinging = length(evidence.alternating_step);
  if (steady > swinging && exceeds(steady, settings.ntsc_threshold, 60)) return {ColorCoding::ntsc, high};
  if (swinging > steady && exceeds(swinging, settings.pal_threshold, 60)) return {ColorCoding::pal, high};
  return {};
}

std::optional<Standard> Recognizer::standard(bool fifty_hertz) const {
  for (int index = 0; index <= static_cast<int>(Standard::ntsc_50); ++index) {
    const StandardFacts facts = facts_of(static_cast<Standard>(index));
    if (facts.fifty_hertz == fifty_hertz && verdict_ == Verdict{facts.coding, facts.high_subcarrier()}) {
      return static_cast<Standard>(index);
    }
  }
  return std::nullopt;
}

}  // namespace vboard::decoder
