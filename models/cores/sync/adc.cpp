#include "vboard/cores/sync/adc.hpp"

#include <algorithm>

#include "vboard/cores/support/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vboard/cores/sync/adc.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace vboard::sync::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Returns false if there is less than a vector to do.
bool convert_vectors(const Triple<AdcChannel>& settings, const Triple<const std::int16_t*>& inputs,
                     std::uint8_t flags, std::span<std::uint32_t> out) {
  const hn::ScalableTag<std::int16_t> tag;
  const hn::RebindToUnsigned<decltype(tag)> halves;
  const std::size_t lanes = hn::Lanes(tag);
  if (out.size() < lanes) return false;

  // Copies, which the stores cannot alias.
  const Triple<AdcChannel> channels = settings;
  const Triple<const std::int16_t*> in = inputs;
  const auto clip = [&](auto codes)
                        HWY_ATTR { return hn::Min(hn::Max(codes, hn::Zero(tag)), hn::Set(tag, 255)); };
  const auto codes = [&](int index, std::size_t n) HWY_ATTR {
    const AdcChannel& channel = channels[index];
    const auto level = hn::SaturatedSub(hn::LoadU(tag, in[index] + n), hn::Set(tag, channel.black));
    const auto eighths = hn::Add(hn::MulFixedPoint15(level, hn::Set(tag, channel.gain)),
                                 hn::Set(tag, static_cast<std::int16_t>(channel.offset + 4)));
    return hn::BitCast(halves,
                       clip(hn::Add(clip(hn::ShiftRight<3>(eighths)), hn::Set(tag, channel.digital))));
  };
  const auto top = hn::Set(halves, static_cast<std::uint16_t>(flags << 8));
  for (std::size_t done = 0; done < out.size(); done += lanes) {
    const std::size_t n = std::min(done, out.size() - lanes);
    hn::StoreInterleaved2(hn::Or(hn::ShiftLeft<8>(codes(1, n)), codes(2, n)), hn::Or(top, codes(0, n)),
                          halves, reinterpret_cast<std::uint16_t*>(&out[n]));
  }
  return true;
}

}  // namespace vboard::sync::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vboard::sync {

HWY_EXPORT(convert_vectors);

namespace {

std::uint32_t code_of(const AdcChannel& channel, int sample) {
  const int level = std::clamp(sample - channel.black, INT16_MIN, INT16_MAX);
  const int eighths = ((level * channel.gain + (1 << 14)) >> 15) + channel.offset;
  return std::clamp(std::clamp((eighths + 4) >> 3, 0, 255) + channel.digital, 0, 255);
}

}  // namespace

void convert(const Triple<AdcChannel>& channels, const Triple<const std::int16_t*>& in, std::uint8_t flags,
             std::span<std::uint32_t> out) {
  if (simd::enabled() && HWY_DYNAMIC_DISPATCH(convert_vectors)(channels, in, flags, out)) return;
  for (std::size_t n = 0; n < out.size(); ++n) {
    out[n] = std::uint32_t{flags} << 24 | code_of(channels[0], in[0][n]) << 16 |
             code_of(channels[1], in[1][n]) << 8 | code_of(channels[2], in[2][n]);
  }
}

}  // namespace vboard::sync
#endif
