#include "vboard/cores/color/pixel_word.hpp"

#include "vboard/cores/support/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vboard/cores/color/pixel_word.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace vboard::color::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Both work in whole vectors and return how far they came; the scalar loops finish.

std::size_t skip_run(const std::uint32_t* words, std::size_t count, std::uint32_t mask) {
  const hn::ScalableTag<std::uint32_t> tag;
  const auto bits = hn::Set(tag, mask);
  const auto first = hn::Set(tag, words[0] & mask);
  std::size_t done = 0;
  for (; done + hn::Lanes(tag) <= count; done += hn::Lanes(tag)) {
    const auto differs = (hn::LoadU(tag, words + done) & bits) != first;
    if (!hn::AllFalse(tag, differs)) return done + hn::FindFirstTrue(tag, differs);
  }
  return done;
}

std::size_t mark_vectors(std::uint32_t* words, std::size_t count, std::uint32_t keep, std::uint32_t even,
                         std::uint32_t odd) {
  const hn::ScalableTag<std::uint32_t> tag;
  const auto kept = hn::Set(tag, keep);
  const auto added = hn::OddEven(hn::Set(tag, odd), hn::Set(tag, even));
  std::size_t done = 0;
  for (; done + hn::Lanes(tag) <= count; done += hn::Lanes(tag)) {
    hn::StoreU((hn::LoadU(tag, words + done) & kept) | added, tag, words + done);
  }
  return done;
}

}  // namespace vboard::color::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vboard::color {

HWY_EXPORT(skip_run);
HWY_EXPORT(mark_vectors);

constexpr std::size_t worth_vectors = 16;

std::size_t run_length(std::span<const std::uint32_t> words, std::uint32_t mask) {
  std::size_t length = 0;
  if (words.size() >= worth_vectors && simd::enabled()) {
    length = HWY_DYNAMIC_DISPATCH(skip_run)(words.data(), words.size(), mask);
  }
  while (length < words.size() && ((words[length] ^ words[0]) & mask) == 0) ++length;
  return length;
}

void mark(std::span<std::uint32_t> words, std::uint32_t keep, std::uint32_t even, std::uint32_t odd) {
  std::size_t done = 0;
  if (words.size() >= worth_vectors && simd::enabled()) {
    done = HWY_DYNAMIC_DISPATCH(mark_vectors)(words.data(), words.size(), keep, even, odd);
  }
  for (; done < words.size(); ++done) words[done] = (words[done] & keep) | (done % 2 == 0 ? even : odd);
}

}  // namespace vboard::color
#endif
