// Vector arithmetic for the decoder's kernels; included once for each Highway target. Each kernel is written
// once: its scalar form is the same source on Highway's portable target.

#if defined(VBOARD_DECODER_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef VBOARD_DECODER_LANES_INL
#undef VBOARD_DECODER_LANES_INL
#else
#define VBOARD_DECODER_LANES_INL
#endif

#include <hwy/highway.h>

#include <cstdint>

#include "vboard/cores/composite/decoder/line.hpp"
#include "vboard/cores/support/simd.hpp"

#ifndef VBOARD_KERNEL
#define VBOARD_KERNEL(name) (simd::enabled() ? HWY_DYNAMIC_DISPATCH(name) : &HWY_STATIC_DISPATCH(name))
#endif

HWY_BEFORE_NAMESPACE();
namespace vboard::decoder::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// At most 32 lanes, so that a Line is a whole number of vectors.
using Tag = hn::CappedTag<std::int16_t, 32>;
using Values = hn::Vec<Tag>;

HWY_INLINE int lanes() { return static_cast<int>(hn::Lanes(Tag())); }
HWY_INLINE Values all(int value) { return hn::Set(Tag(), static_cast<std::int16_t>(value)); }
HWY_INLINE Values at(const std::int16_t* values, int x) { return hn::LoadU(Tag(), values + x); }
HWY_INLINE Values at(const Line& line, int x) { return at(line.data(), x); }
HWY_INLINE void put(std::int16_t* values, int x, Values value) { hn::StoreU(value, Tag(), values + x); }
HWY_INLINE void put(Line& line, int x, Values value) { put(line.data(), x, value); }

/// a * b / 32768, rounded.
HWY_INLINE Values times(Values a, Values b) { return hn::MulFixedPoint15(a, b); }
HWY_INLINE Values mean(Values a, Values b) { return hn::ShiftRight<1>(a + b); }
HWY_INLINE Values distance(Values a, Values b) { return hn::Abs(a - b); }
HWY_INLINE Values between(Values value, Values low, Values high) {
  return hn::Min(hn::Max(value, low), high);
}
HWY_INLINE Values within(Values value, Values bound) { return between(value, hn::Neg(bound), bound); }
HWY_INLINE Values median(Values a, Values b, Values c) { return between(a, hn::Min(b, c), hn::Max(b, c)); }
HWY_INLINE Values positive(Values value) { return hn::Max(value, all(0)); }
/// Takes `threshold` off the magnitude.
HWY_INLINE Values cored(Values value, Values threshold) { return value - within(value, threshold); }

/// The top 16 bits of a phase accumulator at pixels x, x + 1, ...
HWY_INLINE Values phases(std::uint32_t first, std::uint32_t step, int x) {
  const hn::RepartitionToWide<hn::RebindToUnsigned<Tag>> wide;
  const auto low = hn::Set(wide, first + step * x) + hn::Iota(wide, 0) * hn::Set(wide, step);
  const auto high = low + hn::Set(wide, step * (lanes() / 2));
  return hn::ConcatOdd(Tag(), hn::BitCast(Tag(), high), hn::BitCast(Tag(), low));
}

/// 32767 * cos(2 pi phase / 65536) to within 5: the phase is folded to a triangle and bent by a polynomial.
HWY_INLINE Values cosine(Values phase) {
  const Values half = all(16384) - hn::Abs(phase);
  const Values x = hn::Max(hn::SaturatedAdd(half, half), all(-32767));
  const Values square = times(x, x);
  const Values bend = all(18698) - times(square, all(21077) - times(square, all(2383)));
  return hn::Max(hn::SaturatedAdd(x, times(x, bend)), all(-32767));
}
HWY_INLINE Values sine(Values phase) { return cosine(phase - all(16384)); }

}  // namespace vboard::decoder::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
