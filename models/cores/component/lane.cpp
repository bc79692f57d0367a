#include "vboard/cores/component/lane.hpp"

#include <algorithm>

#include "vboard/cores/support/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vboard/cores/component/lane.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace vboard::component::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Takes at least 32 pixels, and ends on a vector that overlaps the one before.
std::size_t scale_vectors(LaneSettings with, const std::uint16_t* own, bool odd,
                          std::span<std::uint16_t> codes) {
  const hn::CappedTag<std::int16_t, 32> tag;
  const auto all = [&](int value) HWY_ATTR { return hn::Set(tag, static_cast<std::int16_t>(value)); };
  const auto sample = [&](const std::uint16_t* word) HWY_ATTR {
    const auto bits = hn::LoadU(tag, reinterpret_cast<const std::int16_t*>(word));
    return hn::ShiftRight<6>(hn::Xor(hn::ShiftLeft<6>(bits), all(with.offset_binary_in ? 0x8000 : 0)));
  };

  std::size_t limited = 0;
  for (std::size_t done = 0; done < codes.size(); done += hn::Lanes(tag)) {
    const std::size_t n = std::min(done, codes.size() - hn::Lanes(tag));
    auto level = sample(own + n);
    if (with.words != LaneSettings::Words::all) {
      auto between = sample(own + n - 1);
      if (with.interpolate) {
        const auto near = hn::Mul(hn::Add(between, sample(own + n + 1)), all(9));
        const auto far = hn::Add(sample(own + n - 3), sample(own + n + 3));
        between = hn::ShiftRight<4>(hn::Add(hn::Sub(near, far), all(8)));
      }
      const auto pixel = hn::Iota(tag, static_cast<std::int16_t>((n + (odd ? 1 : 0)) % 2));
      level = hn::IfThenElse(hn::TestBit(pixel, all(1)), between, level);
    }
    const auto wanted =
        hn::Add(hn::MulFixedPoint15(hn::ShiftLeft<5>(level), all(4 * with.gain)), all(with.offset));
    const auto kept = hn::Min(hn::Max(wanted, all(-512)), all(511));
    limited += hn::CountTrue(tag, hn::AndNot(hn::FirstN(tag, done - n), hn::Ne(kept, wanted)));
    hn::StoreU(hn::Xor(hn::And(kept, all(0x3FF)), all(with.offset_binary_out ? 0x200 : 0)), tag,
               reinterpret_cast<std::int16_t*>(&codes[n]));
  }
  return limited;
}

}  // namespace vboard::component::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vboard::component {

HWY_EXPORT(scale_vectors);

namespace {

/// On even pixels, own[n] is the pixel's sample.
std::size_t scale(const LaneSettings& with, const std::uint16_t* own, bool odd,
                  std::span<std::uint16_t> codes) {
  if (simd::enabled() && codes.size() >= 32)
    return HWY_DYNAMIC_DISPATCH(scale_vectors)(with, own, odd, codes);
  const auto sample = [&](int n) { return ((own[n] & 0x3FF) ^ (with.offset_binary_in ? 0 : 0x200)) - 512; };
  std::size_t limited = 0;
  for (int n = 0; n < static_cast<int>(codes.size()); ++n, odd = !odd) {
    int level = sample(n);
    if (with.words != LaneSettings::Words::all && odd) {
      level = with.interpolate
                  ? (9 * (sample(n - 1) + sample(n + 1)) - sample(n - 3) - sample(n + 3) + 8) >> 4
                  : sample(n - 1);
    }
    const int wanted = ((level * with.gain + 128) >> 8) + with.offset;
    const int kept = std::clamp(wanted, -512, 511);
    if (kept != wanted) ++limited;
    codes[n] = with.code_of(kept);
  }
  return limited;
}

}  // namespace

std::size_t Lane::process(const std::uint16_t* words, int stride, bool odd, std::span<std::uint16_t> codes) {
  constexpr std::size_t block = 2048;
  std::array<std::uint16_t, history + block> joined;
  const int ahead = settings.words == LaneSettings::Words::red_difference ? 1 : 0;
  std::size_t limited = 0;
  for (std::size_t done = 0; done < codes.size(); done += block) {
    const std::size_t count = std::min(block, codes.size() - done);
    std::copy(past_.begin(), past_.end(), joined.begin());
    if (stride == 1) {
      std::copy_n(words + done, count, &joined[history]);
    } else {
      for (std::size_t n = 0; n < count; ++n) joined[history + n] = words[(done + n) * stride];
    }
    limited += scale(settings, &joined[history - delay + ahead], odd, codes.subspan(done, count));
    std::copy_n(&joined[count], history, past_.begin());
  }
  return limited;
}

}  // namespace vboard::component
#endif
