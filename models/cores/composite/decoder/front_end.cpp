#include "vboard/cores/composite/decoder/front_end.hpp"

#include <algorithm>

#include "vboard/cores/dsp/fir.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vboard/cores/composite/decoder/front_end.cpp"
#include <hwy/foreach_target.h>

#include "vboard/cores/composite/decoder/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace vboard::decoder::HWY_NAMESPACE {

void sum_blocks_kernel(const std::int16_t* samples, std::span<int> sums) {
  const hn::RepartitionToWide<Tag> wide;
  const auto twos = [&](int x) HWY_ATTR {
    auto rest = hn::Zero(wide);
    const auto sum = hn::ReorderWidenMulAccumulate(wide, at(samples, x), all(1), hn::Zero(wide), rest);
    return hn::RearrangeToOddPlusEven(sum, rest);
  };
  const auto join = [&](auto low, auto high)
                        HWY_ATTR { return hn::ConcatEven(wide, high, low) + hn::ConcatOdd(wide, high, low); };
  const auto fours = [&](int x) HWY_ATTR { return join(twos(x), twos(x + lanes())); };
  const auto eights = [&](int x) HWY_ATTR { return join(fours(x), fours(x + 2 * lanes())); };
  for (int n = 0; n < static_cast<int>(sums.size()); n += lanes() / 2) {
    hn::StoreU(join(eights(16 * n), eights(16 * n + 4 * lanes())), wide, &sums[n]);
  }
}

/// `gain` has 13 fraction bits. The sum is made at half scale, where nothing overflows.
void quantise(const std::int16_t* in, std::span<std::int16_t> out, int offset, int gain, int clamp_level) {
  constexpr int half_code = units_per_code / 2;
  const Values pedestal = all((clamp_level * units_per_level + half_code) / 2);
  for (int x = 0; x < static_cast<int>(out.size()); x += lanes()) {
    const Values clamped = within(hn::SaturatedSub(at(in, x), all(offset)), all(16383));
    const Values amplified =
        between(times(clamped + clamped, all(gain)) + pedestal, all(0), all(1023 * half_code));
    const Values code = hn::And(amplified, all(-half_code));
    put(out.data(), x, code + code - all(nominal_clamp_level * units_per_level));
  }
}

}  // namespace vboard::decoder::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vboard::decoder {

HWY_EXPORT(sum_blocks_kernel);
HWY_EXPORT(quantise);

namespace {

constexpr auto anti_alias(double megahertz) {
  return dsp::low_pass<2 * FrontEnd::reach + 1>((megahertz + 1.1) / 36, 4);
}
constexpr std::array anti_alias_filters{anti_alias(9), anti_alias(10), anti_alias(7), anti_alias(8)};

/// The amplifier's gain code times 256, times a measured level, over this, is that level in converter units.
std::int64_t gain_divisor(const FrontEndSettings& settings) {
  constexpr std::int64_t plain = std::int64_t{240 << 8} * 2286 * SampleWindow::block / nominal_sync;
  return settings.anti_alias && settings.anti_alias_shape % 2 == 1 ? plain * 1479 / 1000 : plain;
}

/// The gain that makes a measured `level` so many 8-bit converter codes.
int gain_for(int codes, int level, const FrontEndSettings& settings) {
  return static_cast<int>(std::min<std::int64_t>(
      std::max(codes, 0) * units_per_level * gain_divisor(settings) / std::max(level, 1), 511 << 8));
}

}  // namespace

void sum_blocks(const std::int16_t* samples, std::span<int> sums) {
  VBOARD_KERNEL(sum_blocks_kernel)(samples, sums);
}

void FrontEnd::adjust(const SampleWindow& window, const SlicedLine& line, const LineSync& sync,
                      int field_line, const FrontEndSettings& settings) {
  if (settings.clamp != ClampMode::off) clamp(window, line, sync, settings);
  if (settings.fixed_gain) {
    gain_ = *settings.fixed_gain << 8;
  } else if (line.sync_seen) {
    watch_white(window, line, field_line, settings);
    const int wanted = std::min(gain_for(settings.sync_level, sync.amplitude(), settings), white_gain_);
    gain_ += std::clamp((wanted - gain_) / 32, -48 * settings.gain_slew, 48 * settings.gain_slew);
  }
}

void FrontEnd::clamp(const SampleWindow& window, const SlicedLine& line, const LineSync& sync,
                     const FrontEndSettings& settings) {
  const int edge = static_cast<int>(line.start >> dsp::position_bits);
  const int first = edge + settings.clamp_delay();
  const int count = settings.clamp_length();
  if (count <= 0) return;
  if (!sync.present()) {
    offset_ = window.level_under_burst(first, count);
  } else if (line.sync_seen) {
    int level = sync.tip() + sync.amplitude();
    if (settings.clamp == ClampMode::sync_tip || (settings.clamp == ClampMode::automatic && !sync.locked())) {
      const std::int64_t sync_at_gain = settings.sync_level * units_per_level * gain_divisor(settings);
      level =
          sync.tip() + static_cast<int>(std::min<std::int64_t>(sync_at_gain / std::max(gain_, 1), 1 << 18));
    } else if (line.has_porch) {
      level = window.level_under_burst(first, count);
    }
    offset_ += (level - offset_) / 2;
  }
}

void FrontEnd::watch_white(const SampleWindow& window, const SlicedLine& line, int field_line,
                           const FrontEndSettings& settings) {
  if (!settings.white_peak) {
    white_gain_ = most_gain;
  } else if (field_line == 10) {
    const int allowed = gain_for(*settings.white_peak - settings.clamp_level, field_peak_, settings);
    if (allowed < gain_) white_gain_ = std::min(white_gain_, gain_);
    white_gain_ += (allowed - white_gain_) * settings.white_peak_speed / 8;
    field_peak_ = 0;
  } else if (field_line > 22 && field_line < 250) {
    const int* sums = &window.block_sums[(line.start >> dsp::position_bits) / SampleWindow::block];
    int peak = INT32_MIN / 2;
    for (int n = 24; n < 128; ++n) peak = std::max(peak, sums[n] + sums[n + 1] + sums[n + 2] + sums[n + 3]);
    field_peak_ = std::max(field_peak_, peak / 4 - offset_);
  }
}

void FrontEnd::convert(const std::int16_t* samples, std::span<std::int16_t> out,
                       const FrontEndSettings& settings) const {
  if (settings.anti_alias) {
    dsp::correlate(samples - reach, anti_alias_filters[settings.anti_alias_shape], dsp::tap_bits, out);
    samples = out.data();
  }
  const int offset = std::clamp((offset_ + SampleWindow::block / 2) >> 4, INT16_MIN, INT16_MAX);
  const auto gain =
      static_cast<int>((std::int64_t{gain_} * SampleWindow::block << 13) / gain_divisor(settings));
  VBOARD_KERNEL(quantise)(samples, out, offset, gain, settings.clamp_level);
}

}  // namespace vboard::decoder
#endif
