#include <algorithm>

#include "vboard/cores/cable/analog_line.hpp"
#include "vboard/cores/cable/bit_errors.hpp"
#include "vboard/cores/support/exact_math.hpp"

namespace vboard::cable {
namespace {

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

}  // namespace

BitErrors::BitErrors(double rate, std::uint64_t seed) : random_(seed) {
  if (rate <= 0) return;
  double spoilt = rate;  // the chance of an error within 1, 2, 4, ... bits
  for (std::uint64_t& chance : digit_chances_) {
    chance = static_cast<std::uint64_t>((1 - spoilt) / (2 - spoilt) * 0x1p63);
    spoilt = std::min(1.0, spoilt * (2 - spoilt));
  }
  clean_bits_ = draw_gap();
}

bool BitErrors::skip(std::uint64_t bits) {
  if (clean_bits_ < bits) return false;
  clean_bits_ -= bits;
  return true;
}

std::uint64_t BitErrors::process(std::span<std::byte> elements, std::size_t element_size, unsigned width) {
  const std::uint64_t bits = elements.size() / element_size * width;
  std::uint64_t flips = 0;
  for (; clean_bits_ < bits; clean_bits_ += 1 + draw_gap(), ++flips) {
    const std::uint64_t bit = clean_bits_ % width;
    elements[clean_bits_ / width * element_size + bit / 8] ^= std::byte{1} << bit % 8;
  }
  clean_bits_ -= bits;
  return flips;
}

std::uint64_t BitErrors::draw_gap() {
  std::uint64_t gap = 0;
  for (std::size_t digit = 0; digit < digit_chances_.size() && digit_chances_[digit] != 0; ++digit) {
    gap |= std::uint64_t{random_.next() >> 1 < digit_chances_[digit]} << digit;
  }
  return gap;
}

void AnalogLine::configure(const AnalogFaults& faults) {
  echo_ = static_cast<std::int32_t>(exact::round(faults.echo * 0x1p12));
  echo_samples_ = std::min(faults.echo_samples, max_echo_samples);
  past_.resize(echo_ != 0 ? max_echo_samples + 1 : 0);
  pole_ =
      faults.roll_off > 0 ? std::max<std::int64_t>(1, exact::round(pole_share(faults.roll_off) * 0x1p24)) : 0;
  gain_ = static_cast<std::int32_t>(exact::round(faults.gain * 0x1p16));
  offset_ = static_cast<std::int32_t>(exact::round(faults.offset));
  hum_ = faults.hum;
  hum_step_ = static_cast<std::uint64_t>(std::min(faults.hum_frequency, 0.5) * 0x1p64);
  constexpr double updates_per_turn = 4096;
  hum_hold_ = 1;
  while (hum_hold_ < 1024 && 2 * hum_hold_ * faults.hum_frequency * updates_per_turn < 1) hum_hold_ *= 2;
  noise_ = exact::round(faults.noise / byte_sum_rms * 0x1p16);
  seed_ = faults.seed;
}

void AnalogLine::process(std::span<const std::int16_t> in, std::span<std::int16_t> out) {
  std::array<std::int32_t, 1024> block;
  for (std::size_t done = 0; done < in.size(); done += block.size()) {
    const std::span levels(block.data(), std::min(block.size(), in.size() - done));
    std::copy_n(&in[done], levels.size(), levels.begin());
    if (echo_ != 0) add_echo(levels);
    if (pole_ != 0) roll_off(levels);
    if (gain_ != 1 << 16) {
      for (std::int32_t& level : levels) level = (std::int64_t{level} * gain_ + 0x8000) >> 16;
    }
    if (hum_ != 0) add_hum(levels);
    if (noise_ != 0) add_noise(levels);
    std::transform(levels.begin(), levels.end(), &out[done], [offset = offset_](std::int32_t level) {
      return static_cast<std::int16_t>(std::clamp(level + offset, -32768, 32767));
    });
    samples_ += levels.size();
  }
}

void AnalogLine::add_echo(std::span<std::int32_t> levels) {
  auto at = static_cast<std::uint16_t>(samples_);
  for (std::int32_t& level : levels) {
    past_[at] = static_cast<std::int16_t>(level);
    level += (past_[static_cast<std::uint16_t>(at++ - echo_samples_)] * echo_ + 0x800) >> 12;
  }
}

void AnalogLine::roll_off(std::span<std::int32_t> levels) {
  for (std::int32_t& level : levels) {
    filtered_ += ((std::int64_t{level} * 0x10000 - filtered_) * pole_) >> 24;
    level = static_cast<std::int32_t>((filtered_ + 0x8000) >> 16);
  }
}

void AnalogLine::add_hum(std::span<std::int32_t> levels) {
  for (std::uint64_t at = samples_; !levels.empty();) {
    if (at % hum_hold_ == 0) {
      const double turns = static_cast<double>(hum_phase_) * 0x1p-64;
      hum_level_ = static_cast<std::int32_t>(exact::round(hum_ * exact::sin(2 * exact::pi * turns)));
    }
    const std::size_t run = std::min<std::size_t>(levels.size(), hum_hold_ - at % hum_hold_);
    for (std::int32_t& level : levels.first(run)) level += hum_level_;
    levels = levels.subspan(run);
    hum_phase_ += run * hum_step_;
    at += run;
  }
}

void AnalogLine::add_noise(std::span<std::int32_t> levels) const {
  std::uint64_t at = samples_;
  for (std::int32_t& level : levels) level += (byte_sum(random_at(seed_, at++)) * noise_ + 0x8000) >> 16;
}

}  // namespace vboard::cable
