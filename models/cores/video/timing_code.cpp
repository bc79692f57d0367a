#include "vboard/cores/video/timing_code.hpp"

#include "vboard/cores/support/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vboard/cores/video/timing_code.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace vboard::video::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// How many leading words can be passed over because none has every bit of `mask` set.
template <class Word>
std::size_t plain_run(const Word* words, std::size_t count, Word mask) {
  const hn::ScalableTag<Word> tag;
  const std::size_t lanes = hn::Lanes(tag);
  const auto ones = hn::Set(tag, mask);
  std::size_t index = 0;
  for (; index + lanes <= count; index += lanes) {
    const auto hits = hn::Eq(hn::And(hn::LoadU(tag, words + index), ones), ones);
    if (!hn::AllFalse(tag, hits)) return index + hn::FindFirstTrue(tag, hits);
  }
  return index;
}

std::size_t plain_run_of(const void* words, std::size_t count, std::size_t word_size, std::uint32_t mask) {
  if (word_size == 1) return plain_run<std::uint8_t>(static_cast<const std::uint8_t*>(words), count, mask);
  if (word_size == 2) return plain_run<std::uint16_t>(static_cast<const std::uint16_t*>(words), count, mask);
  return plain_run(static_cast<const std::uint32_t*>(words), count, mask);
}

}  // namespace vboard::video::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vboard::video {

HWY_EXPORT(plain_run_of);

template <class Word>
TimingCodeFinder::Result TimingCodeFinder::scan(std::span<const Word> words) {
  constexpr std::size_t worth_a_vector = 32;
  const bool vectors = words.size() > worth_a_vector && simd::enabled();
  for (std::size_t index = 0; index < words.size(); ++index) {
    if (vectors && matched_ == 0 && words.size() - index > worth_a_vector) {
      index += HWY_DYNAMIC_DISPATCH(plain_run_of)(&words[index], words.size() - index - 1, sizeof(Word),
                                                  0xFFU << shift_);
    }
    const unsigned top = (words[index] >> shift_) & 0xFF;
    if (matched_ == 3) {
      matched_ = 0;
      return {index + 1, true, static_cast<std::uint16_t>(top << 2)};
    }
    if (top == 0xFF) {
      matched_ = 1;
    } else {
      matched_ = top == 0 && matched_ > 0 ? matched_ + 1 : 0;
    }
  }
  return {words.size(), false, 0};
}

template TimingCodeFinder::Result TimingCodeFinder::scan(std::span<const std::uint8_t>);
template TimingCodeFinder::Result TimingCodeFinder::scan(std::span<const std::uint16_t>);
template TimingCodeFinder::Result TimingCodeFinder::scan(std::span<const std::uint32_t>);

}  // namespace vboard::video
#endif
