#include "vboard/cores/vc2/wavelet.hpp"

#include "vboard/cores/support/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vboard/cores/vc2/wavelet.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// Each kernel does the whole vectors and returns how many samples that was.
HWY_BEFORE_NAMESPACE();
namespace vboard::vc2::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<std::int16_t, 16>;

template <class Unit>
int split_units(const std::int16_t* row, std::int16_t* even, std::int16_t* odd, int count) {
  const Tag tag;
  const hn::Repartition<Unit, Tag> units;
  const int lanes = static_cast<int>(hn::Lanes(tag));
  int x = 0;
  for (; x + lanes <= count; x += lanes) {
    const auto first = hn::BitCast(units, hn::ShiftLeft<1>(hn::LoadU(tag, row + 2 * x)));
    const auto second = hn::BitCast(units, hn::ShiftLeft<1>(hn::LoadU(tag, row + 2 * x + lanes)));
    hn::StoreU(hn::BitCast(tag, hn::ConcatEven(units, second, first)), tag, even + x);
    hn::StoreU(hn::BitCast(tag, hn::ConcatOdd(units, second, first)), tag, odd + x);
  }
  return x;
}

int split_vectors(const std::int16_t* row, int stride, std::int16_t* even, std::int16_t* odd, int count) {
  return (stride == 1 ? split_units<std::uint16_t> : split_units<std::uint32_t>)(row, even, odd, count);
}

// The means are formed without the sums, which would need 17 bits.
int predict_vectors(std::int16_t* odd, const std::int16_t* before, const std::int16_t* after, int count) {
  const Tag tag;
  const int lanes = static_cast<int>(hn::Lanes(tag));
  int x = 0;
  for (; x + lanes <= count; x += lanes) {
    const auto a = hn::LoadU(tag, before + x);
    const auto b = hn::LoadU(tag, after + x);
    const auto mean_rounded_up = hn::Sub(hn::Or(a, b), hn::ShiftRight<1>(hn::Xor(a, b)));
    hn::StoreU(hn::Sub(hn::LoadU(tag, odd + x), mean_rounded_up), tag, odd + x);
  }
  return x;
}

int update_vectors(std::int16_t* even, const std::int16_t* before, const std::int16_t* after, int count) {
  const Tag tag;
  const int lanes = static_cast<int>(hn::Lanes(tag));
  int x = 0;
  for (; x + lanes <= count; x += lanes) {
    const auto a = hn::LoadU(tag, before + x);
    const auto b = hn::LoadU(tag, after + x);
    const auto mean_rounded_down = hn::Add(hn::And(a, b), hn::ShiftRight<1>(hn::Xor(a, b)));
    const auto quarter = hn::ShiftRight<1>(hn::Add(mean_rounded_down, hn::Set(tag, 1)));
    hn::StoreU(hn::Add(hn::LoadU(tag, even + x), quarter), tag, even + x);
  }
  return x;
}

}  // namespace vboard::vc2::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vboard::vc2 {

HWY_EXPORT(split_vectors);
HWY_EXPORT(predict_vectors);
HWY_EXPORT(update_vectors);

namespace {

void predict(std::int16_t* odd, const std::int16_t* before, const std::int16_t* after, int count) {
  int x = simd::enabled() ? HWY_DYNAMIC_DISPATCH(predict_vectors)(odd, before, after, count) : 0;
  for (; x < count; ++x) odd[x] -= (before[x] + after[x] + 1) >> 1;
}

void update(std::int16_t* even, const std::int16_t* before, const std::int16_t* after, int count) {
  int x = simd::enabled() ? HWY_DYNAMIC_DISPATCH(update_vectors)(even, before, after, count) : 0;
  for (; x < count; ++x) even[x] += (before[x] + after[x] + 2) >> 2;
}

}  // namespace

void lift_row(std::span<const std::int16_t> row, int stride, std::span<std::int16_t> low,
              std::span<std::int16_t> high) {
  const int half = static_cast<int>(row.size() / 2);
  int x = simd::enabled()
              ? HWY_DYNAMIC_DISPATCH(split_vectors)(row.data(), stride, low.data(), high.data(), half)
              : 0;
  for (; x < half; ++x) {
    const int even = 2 * x - (x & (stride - 1));
    low[x] = 2 * row[even];
    high[x] = 2 * row[even + stride];
  }
  // The row is mirrored at its ends, where the two neighbours are therefore equal.
  const int inner = half - stride;
  predict(high.data(), low.data(), low.data() + stride, inner);
  for (x = inner; x < half; ++x) high[x] -= low[x];
  for (x = 0; x < stride; ++x) low[x] += (2 * high[x] + 2) >> 2;
  update(low.data() + stride, high.data(), high.data() + stride, inner);
}

WaveletLevel::WaveletLevel(int width, int stride)
    : stride_(stride), even_(width), odd_(width), low_(width), high_(width) {}

bool WaveletLevel::push(std::span<const std::int16_t> row) {
  const int number = rows_in_++;
  if (number == 0) rows_out_ = 0;
  // A later even row waits in low_ while the one before it is finished.
  const std::span<std::int16_t> store = number % 2 == 1 ? odd_ : number == 0 ? even_ : low_;
  lift_row(row, stride_, store.first(store.size() / 2), store.last(store.size() / 2));
  if (number % 2 == 1 || number == 0) return false;
  lift_columns(low_);
  return true;
}

void WaveletLevel::lift_columns(const std::vector<std::int16_t>& next_even) {
  const int width = static_cast<int>(even_.size());
  predict(odd_.data(), even_.data(), next_even.data(), width);
  update(even_.data(), rows_out_ == 0 ? odd_.data() : high_.data(), odd_.data(), width);
  even_.swap(low_);
  odd_.swap(high_);
  ++rows_out_;
}

WaveletLevel::Rows WaveletLevel::output() const {
  const std::size_t half = low_.size() / 2;
  return {std::span(low_).first(half), std::span(low_).last(half), std::span(high_).first(half),
          std::span(high_).last(half)};
}

}  // namespace vboard::vc2
#endif
