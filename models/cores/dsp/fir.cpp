#include "vboard/cores/dsp/fir.hpp"

#include <algorithm>
#include <cstring>
#include <stdexcept>

#include "vboard/cores/support/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vboard/cores/dsp/fir.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace vboard::dsp::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// A multiply-add of neighbouring lanes applies two taps to every second output, so even and odd outputs
/// are summed apart and need no shuffle. Returns false if there is less than a vector to do.
bool correlate_vectors(const std::int16_t* in, std::span<const std::int16_t> taps, int shift,
                       std::span<std::int16_t> out) {
  const hn::ScalableTag<std::int16_t> narrow;
  const hn::RepartitionToWide<decltype(narrow)> wide;
  const std::size_t lanes = hn::Lanes(narrow);
  if (out.size() < lanes) return false;

  const auto half = hn::Set(wide, (1 << shift) >> 1);
  const auto finish = [&](auto sum, auto rest) HWY_ATTR {
    const auto scaled = hn::ShiftRightSame(hn::RearrangeToOddPlusEven(sum, rest), shift);
    return hn::Min(hn::Max(scaled, hn::Set(wide, INT16_MIN)), hn::Set(wide, INT16_MAX));
  };
  for (std::size_t done = 0; done < out.size(); done += lanes) {
    const std::size_t n = std::min(done, out.size() - lanes);
    auto even = hn::Zero(wide), even_rest = even, odd = even, odd_rest = even;
    const auto add_pair = [&](std::size_t k, std::int32_t pair) HWY_ATTR {
      const auto weights = hn::BitCast(narrow, hn::Set(wide, pair));
      even = hn::ReorderWidenMulAccumulate(wide, hn::LoadU(narrow, in + n + k), weights, even, even_rest);
      odd = hn::ReorderWidenMulAccumulate(wide, hn::LoadU(narrow, in + n + k + 1), weights, odd, odd_rest);
    };
    // The last load ends on sample n + lanes + taps - 2, the last that the caller provides.
    std::size_t k = 0;
    for (; k + 2 < taps.size(); k += 2) {
      std::int32_t pair = 0;
      std::memcpy(&pair, &taps[k], sizeof pair);
      add_pair(k, pair);
    }
    const auto lower = [&](std::int16_t tap) HWY_ATTR {
      return hn::BitCast(narrow, hn::Set(wide, static_cast<std::uint16_t>(tap)));
    };
    for (; k < taps.size(); ++k) {
      const auto samples = hn::LoadU(narrow, in + n + k);
      const auto upper = hn::BitCast(narrow, hn::Set(wide, taps[k] * 0x10000));
      even = hn::ReorderWidenMulAccumulate(wide, samples, lower(taps[k]), even, even_rest);
      odd = hn::ReorderWidenMulAccumulate(wide, samples, upper, odd, odd_rest);
    }
    const auto evens = hn::BitCast(narrow, finish(hn::Add(even, half), even_rest));
    const auto odds = hn::BitCast(narrow, hn::ShiftLeft<16>(finish(hn::Add(odd, half), odd_rest)));
    hn::StoreU(hn::OddEven(odds, evens), narrow, &out[n]);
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
