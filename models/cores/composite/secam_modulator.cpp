#include "vboard/cores/composite/modulator.hpp"
#include "vboard/cores/support/exact_math.hpp"

namespace vboard::composite {
namespace {

constexpr double clock_hz = 27e6;
constexpr double centre_hz = 4'286'000;

constexpr std::int64_t increment_of(double hz) { return exact::round(hz / clock_hz * 4294967296.0); }

/// Pre-emphasis (1 + jf/85 kHz) / (1 + jf/255 kHz) is three times the signal less twice its low-pass.
constexpr std::int64_t low_pass_rate =
    exact::round(65536 * (1 - exact::exp(-2 * exact::pi * 255e3 / clock_hz)));

/// The bell (1 + 16 jF) / (1 + 1.26 jF) as a biquad with 14 fraction bits: the bilinear transform, with its
/// stretching of frequency undone around the centre.
struct Bell {
  std::int32_t b0, b1, b2, a1, a2;
};

constexpr Bell design_bell() {
  const double angle = 2 * exact::pi * centre_hz / clock_hz;
  const double zeros = 16 / angle * 2;
  const double poles = 1.26 / angle * 2;
  const auto fixed = [&](double value) {
    return static_cast<std::int32_t>(exact::round(16384 * value / (poles + 1)));
  };
  return {fixed(zeros + 1), fixed(-2 * zeros * exact::cos(angle)), fixed(zeros - 1),
          fixed(-2 * poles * exact::cos(angle)), fixed(poles - 1)};
}

constexpr Bell bell = design_bell();

}  // namespace

void SecamModulator::process(std::span<const std::int16_t> difference, bool red, std::uint32_t centre,
                             std::int16_t amplitude, std::span<std::int16_t> out) {
  const std::int64_t rest = red ? increment_of(4'406'250 - centre_hz) : increment_of(4'250'000 - centre_hz);
  const std::int64_t deviation = red ? increment_of(280e3) : increment_of(230e3);
  constexpr std::int64_t lowest = increment_of(3'900'000 - centre_hz);
  constexpr std::int64_t highest = increment_of(4'756'250 - centre_hz);

  SecamModulator s = *this;  // a local copy stays in registers
  for (std::size_t n = 0; n < difference.size(); ++n) {
    const std::int32_t level = difference[n] * 256;
    const std::int32_t before = s.low_passed_;
    s.low_passed_ += static_cast<std::int32_t>((level - before) * low_pass_rate >> 16);
    const std::int32_t emphasised = 3 * level - before - s.low_passed_;

    const std::int32_t carrier = sine(s.phase_ >> 16);
    s.phase_ += centre + std::clamp(rest + (emphasised * deviation >> 20), lowest, highest);

    const std::int64_t zeros = std::int64_t{bell.b0} * carrier + std::int64_t{bell.b1} * s.carrier_[0] +
                               std::int64_t{bell.b2} * s.carrier_[1];
    const auto belled = static_cast<std::int32_t>(
        (zeros - std::int64_t{bell.a2} * s.belled_[1] - std::int64_t{bell.a1} * s.belled_[0]) >> 14);
    s.carrier_[1] = s.carrier_[0];
    s.carrier_[0] = carrier;
    s.belled_[1] = s.belled_[0];
    s.belled_[0] = belled;
    out[n] = saturate(static_cast<int>((std::int64_t{belled} * amplitude + 0x4000) >> 15));
  }
  *this = s;
}

}  // namespace vboard::composite
