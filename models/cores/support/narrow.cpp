#include "vboard/cores/support/narrow.hpp"

#include "vboard/cores/support/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vboard/cores/support/narrow.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace vboard::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Returns how many words it did: whole vectors only.
std::size_t narrow_vectors(std::span<const std::uint32_t> words, int shift, std::uint16_t mask,
                           std::uint16_t* out) {
  const hn::ScalableTag<std::uint32_t> wide;
  const hn::Repartition<std::uint16_t, decltype(wide)> halves;
  const auto shifted = [&](std::size_t n) HWY_ATTR {
    return hn::BitCast(halves, hn::ShiftRightSame(hn::LoadU(wide, &words[n]), shift));
  };
  std::size_t n = 0;
  for (; n + hn::Lanes(halves) <= words.size(); n += hn::Lanes(halves)) {
    const auto low_halves = hn::ConcatEven(halves, shifted(n + hn::Lanes(wide)), shifted(n));
    hn::StoreU(hn::And(low_halves, hn::Set(halves, mask)), halves, out + n);
  }
  return n;
}

}  // namespace vboard::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vboard {

HWY_EXPORT(narrow_vectors);

void narrow(std::span<const std::uint32_t> words, int shift, std::uint16_t mask, std::uint16_t* out) {
  std::size_t n = simd::enabled() ? HWY_DYNAMIC_DISPATCH(narrow_vectors)(words, shift, mask, out) : 0;
  for (; n < words.size(); ++n) out[n] = words[n] >> shift & mask;
}

}  // namespace vboard
#endif
