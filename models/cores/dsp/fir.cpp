#include "vboard/cores/dsp/fir.hpp"

#include <algorithm>
#include <stdexcept>

#include "vboard/cores/support/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vboard/cores/dsp/fir.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace vboard::dsp::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// One load of samples, and the pairs of taps that it meets in the even and in the odd outputs.
struct Step {
  std::int32_t offset;
  std::int32_t even;
  std::int32_t odd;
};
using Steps = std::array<Step, Fir::max_taps / 2 + 1>;

std::span<const Step> plan(std::span<const std::int16_t> taps, Steps& steps) {
  const int count = static_cast<int>(taps.size());
  const auto tap = [&](int k) { return k >= 0 && k < count ? taps[k] : 0; };
  const auto pair = [&](int k) { return tap(k + 1) * 0x10000 + static_cast<std::uint16_t>(tap(k)); };
  std::size_t used = 0;
  for (int k = 0; k < count; k += 2) steps[used++] = {k, pair(k), pair(k - 1)};
  // One sample short of the next step, which would read beyond what the caller provides.
  if (count % 2 == 0) steps[used++] = {count - 1, 0, tap(count - 1) * 0x10000};
  return {steps.data(), used};
}

/// A multiply-add of neighbouring lanes applies two taps to every second output, so even and odd outputs
/// are summed apart and need no shuffle. Returns false if there is less than a vector to do.
bool correlate_vectors(const std::int16_t* in, std::span<const std::int16_t> taps, int shift,
                       std::span<std::int16_t> out) {
  const hn::ScalableTag<std::int16_t> narrow;
  const hn::RepartitionToWide<decltype(narrow)> wide;
  const std::size_t lanes = hn::Lanes(narrow);
  if (out.size() < lanes || taps.size() > Fir::max_taps) return false;
  Steps room;
  const std::span<const Step> steps = plan(taps, room);

  using Vector = hn::Vec<decltype(wide)>;
  struct Sums {
    Vector even, even_rest, odd, odd_rest;
  };
  const Vector half = hn::Set(wide, (1 << shift) >> 1);
  const auto add = [&](Sums& sums, const std::int16_t* first, const Step& step) HWY_ATTR {
    const auto samples = hn::LoadU(narrow, first + step.offset);
    sums.even = hn::ReorderWidenMulAccumulate(wide, samples, hn::BitCast(narrow, hn::Set(wide, step.even)),
                                              sums.even, sums.even_rest);
    sums.odd = hn::ReorderWidenMulAccumulate(wide, samples, hn::BitCast(narrow, hn::Set(wide, step.odd)),
                                             sums.odd, sums.odd_rest);
  };
  const auto finish = [&](Vector sum, Vector rest) HWY_ATTR {
    const auto scaled = hn::ShiftRightSame(hn::Add(hn::RearrangeToOddPlusEven(sum, rest), half), shift);
    return hn::Min(hn::Max(scaled, hn::Set(wide, INT16_MIN)), hn::Set(wide, INT16_MAX));
  };
  const auto store = [&](const Sums& sums, std::int16_t* first) HWY_ATTR {
    const auto evens = hn::BitCast(narrow, finish(sums.even, sums.even_rest));
    const auto odds = hn::BitCast(narrow, hn::ShiftLeft<16>(finish(sums.odd, sums.odd_rest)));
    hn::StoreU(hn::OddEven(odds, evens), narrow, first);
  };
  // Two vectors at a time share each step's taps.
  for (std::size_t done = 0; done < out.size(); done += 2 * lanes) {
    const std::size_t first = std::min(done, out.size() - lanes);
    const std::size_t second = std::min(done + lanes, out.size() - lanes);
    Sums a{hn::Zero(wide), hn::Zero(wide), hn::Zero(wide), hn::Zero(wide)}, b = a;
    for (const Step& step : steps) {
      add(a, in + first, step);
      add(b, in + second, step);
    }
    store(a, &out[first]);
    store(b, &out[second]);
  }
  return true;
}

}  // namespace vboard::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vboard::dsp {

HWY_EXPORT(correlate_vectors);

void correlate(const std::int16_t* in, std::span<const std::int16_t> taps, int shift,
               std::span<std::int16_t> out) {
  if (simd::enabled() && HWY_DYNAMIC_DISPATCH(correlate_vectors)(in, taps, shift, out)) return;
  for (std::size_t n = 0; n < out.size(); ++n) {
    std::uint32_t sum = (1 << shift) >> 1;  // unsigned, to wrap as the vector form does
    for (std::size_t k = 0; k < taps.size(); ++k) sum += taps[k] * in[n + k];
    out[n] = static_cast<std::int16_t>(std::clamp(static_cast<std::int32_t>(sum) >> shift, -32768, 32767));
  }
}

void Fir::set_taps(std::span<const std::int16_t> taps, int shift) {
  if (taps.empty() || taps.size() > max_taps) throw std::invalid_argument("a FIR has 1 to 128 taps");
  std::reverse_copy(taps.begin(), taps.end(), reversed_taps_.begin());
  count_ = taps.size();
  shift_ = shift;
}

void Fir::process(std::span<const std::int16_t> in, std::span<std::int16_t> out) {
  constexpr std::size_t block = 2048;
  alignas(64) std::array<std::int16_t, max_taps + block> joined;
  for (std::size_t done = 0; done < in.size(); done += block) {
    const std::size_t count = std::min(block, in.size() - done);
    std::copy(past_.begin(), past_.end(), joined.begin());
    std::copy_n(&in[done], count, &joined[max_taps]);
    correlate(&joined[max_taps + 1 - count_], {reversed_taps_.data(), count_}, shift_,
              out.subspan(done, count));
    std::copy_n(&joined[count], max_taps, past_.begin());
  }
}

}  // namespace vboard::dsp
#endif
