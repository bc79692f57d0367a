#include "vboard/cores/dsp/resampler.hpp"

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "vboard/cores/dsp/fir.hpp"
#include "vboard/cores/dsp/phase_table.hpp"
#include "vboard/cores/support/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vboard/cores/dsp/resampler.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace vboard::dsp::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Four outputs at a time: a vector of products for each, then one transposing sum. `Width` is the row
/// width if it is known at compile time, else 0. `out` holds four at least.
template <int Width>
void interpolate_rows(const PhaseTable& table, const std::int16_t* in, Position position, Position step,
                      std::span<std::int16_t> out) {
  const hn::CappedTag<std::int16_t, PhaseTable::group> narrow;
  const hn::RepartitionToWide<decltype(narrow)> wide;
  const hn::RepartitionToWide<decltype(wide)> pairs;
  const hn::FixedTag<std::int32_t, 4> four;
  const hn::Rebind<std::int16_t, decltype(four)> results;
  const std::size_t width = Width != 0 ? Width : table.width;
  const std::int16_t* const rows = table.row(0);

  const auto next_products = [&]() HWY_ATTR {
    const std::int16_t* samples = in + (position >> position_bits);
    const std::int16_t* taps =
        rows + (static_cast<std::uint32_t>(position) >> (position_bits - PhaseTable::phase_bits)) * width;
    position += step;
    auto sum = hn::Zero(wide), rest = sum;
    for (std::size_t k = 0; k < width; k += hn::Lanes(narrow)) {
      sum = hn::ReorderWidenMulAccumulate(wide, hn::LoadU(narrow, samples + k), hn::Load(narrow, taps + k),
                                          sum, rest);
    }
    return hn::RearrangeToOddPlusEven(sum, rest);
  };
  const auto next_two = [&]() HWY_ATTR {
    const auto a = next_products();
    const auto b = next_products();
    return hn::BitCast(pairs, hn::Add(hn::InterleaveLower(wide, a, b), hn::InterleaveUpper(wide, a, b)));
  };
  const auto fold = [&](auto sums) HWY_ATTR {
    if constexpr (sizeof(sums) > 16) {
      return hn::Add(hn::LowerHalf(four, sums), hn::UpperHalf(four, sums));
    } else {
      return sums;
    }
  };
  const Position first = position;
  for (std::size_t done = 0; done < out.size(); done += 4) {
    const std::size_t n = std::min(done, out.size() - 4);
    position = first + static_cast<Position>(n) * step;
    const auto ab = next_two();
    const auto cd = next_two();
    const auto sums = fold(hn::Add(hn::BitCast(wide, hn::InterleaveLower(pairs, ab, cd)),
                                   hn::BitCast(wide, hn::InterleaveUpper(pairs, ab, cd))));
    const auto rounded = hn::ShiftRight<tap_bits>(hn::Add(sums, hn::Set(four, 1 << (tap_bits - 1))));
    hn::StoreU(hn::DemoteTo(results, rounded), results, &out[n]);
  }
}

void interpolate_vectors(const PhaseTable& table, const std::int16_t* in, Position position, Position step,
                         std::span<std::int16_t> out) {
  return table.width == PhaseTable::group
             ? interpolate_rows<PhaseTable::group>(table, in, position, step, out)
             : interpolate_rows<0>(table, in, position, step, out);
}

/// A FIR of an even number of taps at every second sample, which is what a multiply-add of neighbouring
/// lanes gives. Returns how many outputs it wrote.
std::size_t decimate_vectors(const std::int16_t* in, std::span<const std::int16_t> taps,
                             std::span<std::int16_t> out) {
  const hn::ScalableTag<std::int16_t> narrow;
  const hn::RepartitionToWide<decltype(narrow)> wide;
  const hn::Rebind<std::int16_t, decltype(wide)> results;
  const std::size_t lanes = hn::Lanes(wide);
  if (out.size() < lanes) return 0;
  for (std::size_t done = 0; done < out.size(); done += lanes) {
    const std::size_t n = std::min(done, out.size() - lanes);
    auto sum = hn::Zero(wide), rest = sum;
    for (std::size_t k = 0; k < taps.size(); k += 2) {
      std::int32_t pair = 0;
      std::memcpy(&pair, &taps[k], sizeof pair);
      sum = hn::ReorderWidenMulAccumulate(wide, hn::LoadU(narrow, in + 2 * n + k),
                                          hn::BitCast(narrow, hn::Set(wide, pair)), sum, rest);
    }
    const auto rounded = hn::Add(hn::RearrangeToOddPlusEven(sum, rest), hn::Set(wide, 1 << (tap_bits - 1)));
    hn::StoreU(hn::DemoteTo(results, hn::ShiftRight<tap_bits>(rounded)), results, &out[n]);
  }
  return out.size();
}

}  // namespace vboard::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vboard::dsp {

HWY_EXPORT(interpolate_vectors);
HWY_EXPORT(decimate_vectors);

namespace {

constexpr Position one_phase = one_sample >> PhaseTable::phase_bits;

int phase_of(Position position) { return static_cast<int>((position & (one_sample - 1)) / one_phase); }

std::int16_t saturate(std::int64_t value) {
  return static_cast<std::int16_t>(std::clamp<std::int64_t>(value, INT16_MIN, INT16_MAX));
}

/// Here and below, `in` is moved so that in[floor(position)] meets a row's first tap.
void interpolate(const PhaseTable& table, const std::int16_t* in, Position position, Position step,
                 std::span<std::int16_t> out) {
  for (std::int16_t& result : out) {
    const std::int16_t* samples = in + (position >> position_bits);
    const std::int16_t* taps = table.row(phase_of(position));
    std::int32_t sum = 1 << (tap_bits - 1);
    for (int k = 0; k < table.width; ++k) sum += taps[k] * samples[k];
    result = saturate(sum >> tap_bits);
    position += step;
  }
}

/// A receiver locked to its source stays on one row for long runs, and each run is a plain FIR. It
/// takes every sample, or every second.
void interpolate_locked(const PhaseTable& table, const std::int16_t* in, Position position, Position step,
                        std::span<std::int16_t> out) {
  const std::size_t stride = step > 3 * one_sample / 2 ? 2 : 1;
  const Position drift = step - static_cast<Position>(stride) * one_sample;
  while (!out.empty()) {
    const Position within = position & (one_phase - 1);
    const Position room = drift > 0 ? one_phase - 1 - within : within;
    const std::size_t run =
        drift == 0 ? out.size() : std::min<std::size_t>(out.size(), room / std::abs(drift) + 1);
    const std::int16_t* const row = table.row(phase_of(position));
    std::span taps(row, table.width);
    while (taps[0] == 0 && taps[stride - 1] == 0) taps = taps.subspan(stride);
    while (taps.back() == 0 && taps[taps.size() - stride] == 0) taps = taps.first(taps.size() - stride);
    const std::int16_t* samples = in + (position >> position_bits) + (taps.data() - row);
    if (stride == 2) {
      const std::size_t done = HWY_DYNAMIC_DISPATCH(decimate_vectors)(samples, taps, out.first(run));
      interpolate(table, in, position, step, out.first(run - done));
    } else if (taps.size() == 1) {
      std::copy_n(samples, run, out.begin());
    } else {
      correlate(samples, taps, tap_bits, out.first(run));
    }
    position += static_cast<Position>(run) * step;
    out = out.subspan(run);
  }
}

/// The response is stretched by 1 / `scale` and read between its stored values.
std::int16_t interpolate_audio(const std::int16_t* in, Position position, std::int64_t scale, int reach) {
  const std::span<const std::int32_t> response = AudioResponse::values();
  constexpr int fraction_bits = position_bits + 16 - AudioResponse::step_bits;
  const Position whole = position >> position_bits;
  std::int64_t sum = 0;
  for (Position n = whole - reach; n <= whole + reach; ++n) {
    const std::int64_t place = std::abs(position - n * one_sample) * scale;
    const auto index = static_cast<std::size_t>(place >> fraction_bits);
    if (index + 1 >= response.size()) continue;
    const std::int64_t fraction = (place >> (fraction_bits - 16)) & 0xFFFF;
    sum += in[n] * (response[index] + (((response[index + 1] - response[index]) * fraction) >> 16));
  }
  return saturate(((sum >> 16) * scale + (1 << (AudioResponse::value_bits - 1))) >>
                  AudioResponse::value_bits);
}

}  // namespace

// Rounding to the nearest phase may carry into the next sample.
Resampler::Resampler(const PhaseTable& table)
    : table_(&table), before_(table.width - 1 - table.after), after_(table.after + 1) {}

Resampler Resampler::band_limited(double cutoff) { return Resampler(sinc_table(cutoff)); }

Resampler Resampler::held(double rise) { return Resampler(staircase_table(rise)); }

Resampler Resampler::audio(double cutoff) {
  Resampler resampler;
  resampler.audio_scale_ = exact::round(std::clamp(cutoff, 1.0 / 128, 0.5) * 2 * 0x10000);
  resampler.before_ = resampler.after_ = static_cast<int>(
      (AudioResponse::zero_crossings * 0x10000 + resampler.audio_scale_ - 1) / resampler.audio_scale_);
  return resampler;
}

void Resampler::sample(const std::int16_t* in, Position first, Position step,
                       std::span<std::int16_t> out) const {
  if (table_ == nullptr) {
    for (std::int16_t& result : out) {
      result = interpolate_audio(in, first, audio_scale_, after_);
      first += step;
    }
    return;
  }
  in -= before_;
  first += one_phase / 2;
  if (!simd::enabled() || out.size() < 4) return interpolate(*table_, in, first, step, out);
  constexpr Position shortest_useful_run = 64;
  if (std::min(std::abs(step - one_sample), std::abs(step - 2 * one_sample)) <
      one_phase / shortest_useful_run) {
    return interpolate_locked(*table_, in, first, step, out);
  }
  HWY_DYNAMIC_DISPATCH(interpolate_vectors)(*table_, in, first, step, out);
}

}  // namespace vboard::dsp
#endif
