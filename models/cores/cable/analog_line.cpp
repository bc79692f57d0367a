#include "vboard/cores/cable/analog_line.hpp"

#include <algorithm>
#include <utility>

#include "vboard/cores/audio/tone.hpp"
#include "vboard/cores/support/exact_math.hpp"
#include "vboard/cores/support/random.hpp"
#include "vboard/cores/support/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vboard/cores/cable/analog_line.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace vboard::cable::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::ScalableTag<std::int32_t>;
using Vector = hn::Vec<Tag>;
constexpr Tag tag;

/// (level * factor + 0x8000) >> 16, in two parts that fit 32 bits.
HWY_INLINE Vector scaled(Vector level, std::int32_t factor) {
  const Vector low = hn::Add(hn::Mul(level, hn::Set(tag, factor & 0xFF)), hn::Set(tag, 0x8000));
  return hn::ShiftRight<8>(hn::Add(hn::Mul(level, hn::Set(tag, factor >> 8)), hn::ShiftRight<8>(low)));
}

/// Both return how many samples they did: whole vectors only.
std::size_t add_noise_vectors(std::uint64_t seed, std::uint64_t first, std::int32_t size,
                              std::span<std::int32_t> levels) {
  const hn::Repartition<std::uint64_t, Tag> words;
  constexpr std::uint64_t gamma = 0x9E3779B97F4A7C15U;  // `random_at`, a vector at a time
  auto counter = hn::Add(hn::Mul(hn::Iota(words, first + 1), hn::Set(words, gamma)), hn::Set(words, seed));
  const auto next_sums = [&]() HWY_ATTR {
    auto bits = hn::Mul(hn::Xor(counter, hn::ShiftRight<30>(counter)), hn::Set(words, 0xBF58476D1CE4E5B9U));
    bits = hn::Mul(hn::Xor(bits, hn::ShiftRight<27>(bits)), hn::Set(words, 0x94D049BB133111EBU));
    bits = hn::Xor(bits, hn::ShiftRight<31>(bits));
    counter = hn::Add(counter, hn::Set(words, gamma * hn::Lanes(words)));
    return hn::BitCast(tag, hn::SumsOf8(hn::BitCast(hn::Repartition<std::uint8_t, Tag>(), bits)));
  };
  std::size_t n = 0;
  for (; n + hn::Lanes(tag) <= levels.size(); n += hn::Lanes(tag)) {
    const Vector lower = next_sums();
    const Vector sums = hn::Sub(hn::ConcatEven(tag, next_sums(), lower), hn::Set(tag, 4 * 255));
    hn::StoreU(hn::Add(hn::LoadU(tag, &levels[n]), scaled(sums, size)), tag, &levels[n]);
  }
  return n;
}

std::size_t mix_vectors(const std::int16_t* in, const std::int16_t* reflected, std::int32_t echo,
                        std::int32_t gain, const std::int32_t* floor, std::span<std::int16_t> out) {
  const hn::Rebind<std::int16_t, Tag> narrow;
  std::size_t n = 0;
  for (; n + hn::Lanes(tag) <= out.size(); n += hn::Lanes(tag)) {
    const Vector late = hn::Mul(hn::PromoteTo(tag, hn::LoadU(narrow, reflected + n)), hn::Set(tag, echo));
    const Vector level = hn::Add(hn::PromoteTo(tag, hn::LoadU(narrow, in + n)),
                                 hn::ShiftRight<12>(hn::Add(late, hn::Set(tag, 0x800))));
    hn::StoreU(hn::DemoteTo(narrow, hn::Add(scaled(level, gain), hn::LoadU(tag, floor + n))), narrow,
               &out[n]);
  }
  return n;
}

}  // namespace vboard::cable::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vboard::cable {

HWY_EXPORT(add_noise_vectors);
HWY_EXPORT(mix_vectors);

namespace {

constexpr std::size_t block = 2048;

/// The share of each new sample that gives a one-pole filter the gain of an analog pole at `corner`: at the
/// corner itself, or at a quarter of the sample rate if that is lower.
double pole_share(double corner) {
  const double matched = std::min(corner, 0.25);
  const double sine = exact::sin(exact::pi * matched) * corner / matched;
  const double k = 2 * sine * sine;
  return 2 * k / (exact::sqrt(k * k + 2 * k) + k);
}

/// The sum of a word's eight bytes, less its mean. Its RMS value is `byte_sum_rms`.
std::int32_t byte_sum(std::uint64_t bits) {
  constexpr std::uint64_t even_bytes = 0x00FF00FF00FF00FF;
  const std::uint64_t pairs = (bits & even_bytes) + (bits >> 8 & even_bytes);
  return static_cast<std::int32_t>(pairs * 0x0001000100010001 >> 48) - 4 * 255;
}
constexpr double byte_sum_rms = exact::sqrt(8 * (256.0 * 256 - 1) / 12);

std::int32_t scaled(std::int64_t level, std::int32_t factor) {
  return static_cast<std::int32_t>((level * factor + 0x8000) >> 16);
}

void add_noise(std::uint64_t seed, std::uint64_t first, std::int32_t size, std::span<std::int32_t> levels) {
  std::size_t n = simd::enabled() ? HWY_DYNAMIC_DISPATCH(add_noise_vectors)(seed, first, size, levels) : 0;
  for (; n < levels.size(); ++n) levels[n] += scaled(byte_sum(random_at(seed, first + n)), size);
}

void mix(const std::int16_t* in, const std::int16_t* reflected, std::int32_t echo, std::int32_t gain,
         const std::int32_t* floor, std::span<std::int16_t> out) {
  std::size_t n =
      simd::enabled() ? HWY_DYNAMIC_DISPATCH(mix_vectors)(in, reflected, echo, gain, floor, out) : 0;
  for (; n < out.size(); ++n) {
    const int level = in[n] + ((reflected[n] * echo + 0x800) >> 12);
    out[n] = static_cast<std::int16_t>(std::clamp(scaled(level, gain) + floor[n], -32768, 32767));
  }
}

}  // namespace

void AnalogLine::configure(const AnalogFaults& faults) {
  echo_ = static_cast<std::int32_t>(exact::round(faults.echo * 0x1p12));
  echo_samples_ = std::min(faults.echo_samples, max_echo_samples);
  if (echo_ == 0) past_.clear();
  set_pole(faults.roll_off > 0 ? std::max<std::int64_t>(1, exact::round(pole_share(faults.roll_off) * 0x1p24))
                               : 0);
  gain_ = static_cast<std::int32_t>(exact::round(faults.gain * 0x1p16));
  offset_ = static_cast<std::int32_t>(exact::round(faults.offset));
  hum_ = exact::round(faults.hum);
  hum_step_ = static_cast<std::uint64_t>(std::min(faults.hum_frequency, 0.5) * 0x1p64);
  constexpr double updates_per_turn = 4096;
  hum_hold_ = 1;
  while (hum_hold_ < 1024 && 2 * hum_hold_ * faults.hum_frequency * updates_per_turn < 1) hum_hold_ *= 2;
  noise_ = static_cast<std::int32_t>(exact::round(faults.noise / byte_sum_rms * 0x1p16));
  seed_ = faults.seed;
}

/// A new filter starts as if it had settled on the last sample.
void AnalogLine::set_pole(std::int64_t pole) {
  if (std::exchange(pole_, pole) == pole) return;
  filtered_ = std::int64_t{last_} * 0x10000;
  fast_pole_.reset();

  constexpr std::size_t most_taps = 48;
  const double kept = 1 - static_cast<double>(pole) * 0x1p-24;
  std::vector<double> weights;
  for (double weight = 1; weight > 0x1p-15; weight *= kept) {
    if (weights.size() == most_taps) return;
    weights.push_back(weight);
  }
  std::vector<std::int16_t> taps(weights.size());
  dsp::normalise(weights, taps);
  fast_pole_.emplace(taps).reset(last_);
}

std::span<const std::int16_t> AnalogLine::process(std::span<const std::int16_t> in) {
  if (in.empty()) return in;
  last_ = in.back();
  if (echo_ == 0 && pole_ == 0 && gain_ == 1 << 16 && offset_ == 0 && hum_ == 0 && noise_ == 0) {
    samples_ += in.size();
    return in;
  }
  if (far_end_.size() < in.size()) far_end_.resize(in.size());
  for (std::size_t done = 0; done < in.size(); done += block) {
    const std::size_t count = std::min(block, in.size() - done);
    spoil(in.subspan(done, count), {&far_end_[done], count});
  }
  return {far_end_.data(), in.size()};
}

void AnalogLine::spoil(std::span<const std::int16_t> in, std::span<std::int16_t> out) {
  if (pole_ != 0) {
    roll_off(in, out);
    in = out;
  }
  alignas(64) std::array<std::int32_t, block> floor;
  make_floor(std::span(floor).first(in.size()));
  mix(in.data(), echo_ != 0 ? reflect(in) : in.data(), echo_, gain_, floor.data(), out);
  samples_ += in.size();
}

void AnalogLine::roll_off(std::span<const std::int16_t> in, std::span<std::int16_t> out) {
  if (fast_pole_) return fast_pole_->process(in, out);
  for (std::size_t n = 0; n < in.size(); ++n) {
    filtered_ += ((std::int64_t{in[n]} * 0x10000 - filtered_) * pole_) >> 24;
    out[n] = static_cast<std::int16_t>((filtered_ + 0x8000) >> 16);
  }
}

/// Remembers `in`, and returns what the line carried `echo_samples_` before it.
const std::int16_t* AnalogLine::reflect(std::span<const std::int16_t> in) {
  if (past_.empty()) past_.resize(max_echo_samples);
  if (past_.size() > std::size_t{3} * max_echo_samples)
    past_.erase(past_.begin(), past_.end() - max_echo_samples);
  past_.insert(past_.end(), in.begin(), in.end());
  return &past_[past_.size() - in.size() - echo_samples_];
}

/// What the far end would have without a signal: offset, hum and noise.
void AnalogLine::make_floor(std::span<std::int32_t> levels) {
  if (hum_ == 0) std::fill(levels.begin(), levels.end(), offset_);
  for (std::size_t done = 0; hum_ != 0 && done < levels.size();) {
    const std::size_t held = (samples_ + done) & (hum_hold_ - 1);
    if (held == 0)
      hum_level_ = static_cast<std::int32_t>((hum_ * audio::sine(hum_phase_ >> 32) + (1 << 30)) >> 31);
    const std::size_t run = std::min(levels.size() - done, hum_hold_ - held);
    std::fill_n(&levels[done], run, offset_ + hum_level_);
    hum_phase_ += run * hum_step_;
    done += run;
  }
  if (noise_ != 0) add_noise(seed_, samples_, noise_, levels);
}

}  // namespace vboard::cable
#endif
