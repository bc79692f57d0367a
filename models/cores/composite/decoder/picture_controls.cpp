#include "vboard/cores/composite/decoder/picture_controls.hpp"

#include <algorithm>
#include <cstdlib>

#include "vboard/cores/dsp/fir.hpp"

#ifndef VBOARD_PICTURE_SCALES
#define VBOARD_PICTURE_SCALES
namespace vboard::decoder {

/// Output codes are worked on with three fraction bits.
constexpr int eighths = 8;

/// The gains from converter units to output codes, with 15 fraction bits.
struct Scales {
  int black;
  int luma_gain;
  std::array<std::array<int, 2>, 2> matrix;  ///< Cb and Cr from U and V
  int chroma_shift;                          ///< what the matrix is too narrow for is applied first
  int sideband_tilt;
  bool delay_line;
};

}  // namespace vboard::decoder
#endif

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vboard/cores/composite/decoder/picture_controls.cpp"
#include <hwy/foreach_target.h>

#include "vboard/cores/composite/decoder/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace vboard::decoder::HWY_NAMESPACE {

using Lines = PictureControls::Lines;

/// Twice the amplitude of what alternates every `reach` pixels, and nothing of a flat area.
HWY_INLINE Values detail(const Line& line, int x, int reach) {
  return at(line, x) - mean(at(line, x - reach), at(line, x + reach));
}

void adjust_luma(const SeparatedLine& in, const PictureSettings& settings, const Scales& scales,
                 Lines& lines) {
  const Line* source = &in.luma;
  if (settings.noise_reduction > 0) {
    const Values most = all(24 << settings.noise_reduction);
    for (int x = 0; x < Line::width; x += lanes()) {
      const Values fine = hn::ShiftRight<1>(mean(detail(in.luma, x, 1), detail(in.luma, x, 2)));
      put(lines.quiet_luma, x, at(in.luma, x) - within(fine, most));
    }
    source = &lines.quiet_luma;
  }

  const int reach = settings.sharpen_higher ? 2 : 3;
  const Values sharpness = all(settings.sharpness * 1986);  // 9 dB at 15
  const Values sharpness_coring = all(settings.sharpness_coring * units_per_code);
  const Values peaking = all(settings.vertical_peaking * 4096);
  const Values peaking_coring = all(settings.vertical_coring * units_per_level);
  const Values black = all(scales.black);
  const Values gain = all(scales.luma_gain);
  const Values pedestal = all((16 + settings.brightness) * eighths);
  const int delay = settings.luma_delay;
  for (int x = 0; x < Line::width; x += lanes()) {
    const Values across = times(cored(detail(*source, x - delay, reach), sharpness_coring), sharpness);
    const Values down = times(cored(at(in.vertical_detail, x - delay), peaking_coring), peaking);
    const Values luma = hn::SaturatedAdd(at(*source, x - delay) - black, hn::SaturatedAdd(across, down));
    put(lines.luma, x, times(luma, gain) + pedestal);
  }
}

void rotate_chroma(const Scales& scales, Lines& lines) {
  const Values tilt = all(scales.sideband_tilt);
  const Values most = all(32767 >> scales.chroma_shift);
  const Values cb_u = all(scales.matrix[0][0]), cb_v = all(scales.matrix[0][1]);
  const Values cr_u = all(scales.matrix[1][0]), cr_v = all(scales.matrix[1][1]);
  const int shift = scales.chroma_shift;
  const bool delay_line = scales.delay_line;
  for (int x = 0; x < Line::width; x += lanes()) {
    // A slope across the subcarrier's sidebands is, at baseband, each component's derivative in the other.
    const auto slope = [&](int component) HWY_ATTR {
      return times(at(lines.filtered[component], x + 2) - at(lines.filtered[component], x - 2), tilt);
    };
    const auto average = [&](int component, Values value) HWY_ATTR {
      const Values before = at(lines.delayed[component], x);
      put(lines.delayed[component], x, value);
      return hn::ShiftLeftSame(within(delay_line ? mean(value, before) : value, most), shift);
    };
    const Values u = average(0, at(lines.filtered[0], x) + slope(1));
    const Values v = average(1, at(lines.filtered[1], x) - slope(0));
    put(lines.averaged[0], x, within(hn::SaturatedAdd(times(u, cb_u), times(v, cb_v)), all(2047)));
    put(lines.averaged[1], x, within(hn::SaturatedAdd(times(u, cr_u), times(v, cr_v)), all(2047)));
  }
}

void improve_chroma(const PictureSettings& settings, Lines& lines) {
  const Values strength = all(settings.transient_improvement * 10922);
  const Values transient_coring = all(settings.transient_coring * 2 * eighths);
  const Values coring = all(settings.chroma_coring * eighths);
  for (int component = 0; component < 2; ++component) {
    const Line& in = lines.averaged[component];
    for (int x = 0; x < Line::width; x += lanes()) {
      // Peaking steepens an edge; the median holds it to the colours on its two sides.
      const Values own = at(in, x), left = at(in, x - 4), right = at(in, x + 4);
      const Values peak = times(cored(own - mean(left, right), transient_coring), strength);
      const Values steep =
          between(own + peak + peak, hn::Min(own, hn::Min(left, right)), hn::Max(own, hn::Max(left, right)));
      put(lines.chroma[component], x,
          hn::IfThenZeroElse(hn::Abs(steep) < coring + hn::Min(coring, all(4)), steep));
    }
  }
  if (!settings.blue_stretch) return;
  for (int x = 0; x < Line::width; x += lanes()) {
    const Values color = hn::Abs(at(lines.chroma[0], x)) + hn::Abs(at(lines.chroma[1], x));
    const Values tint =
        between(hn::ShiftRight<3>(at(lines.luma, x) - all(180 * eighths)) - hn::ShiftRight<1>(color), all(0),
                all(8 * eighths));
    put(lines.chroma[0], x, at(lines.chroma[0], x) + tint);
    put(lines.chroma[1], x, at(lines.chroma[1], x) - hn::ShiftRight<1>(tint));
  }
}

void pack(const Lines& lines, const PictureSettings& settings, int left, std::span<std::uint8_t> out) {
  const Values lowest = all(settings.studio_range ? 16 : 2);
  const Values brightest = all(settings.studio_range ? 235 : 254);
  const Values most_color = all(settings.studio_range ? 239 : 254);
  const int partner = settings.average_chroma ? 1 : 0;
  const hn::Repartition<std::uint8_t, Tag> bytes;
  for (int n = 0; 2 * n < static_cast<int>(out.size()); n += lanes()) {
    const auto pairs = [&](int x) HWY_ATTR {
      return hn::OddEven(at(lines.chroma[1], x - 1), at(lines.chroma[0], x));
    };
    const Values color = hn::ShiftRight<4>(pairs(left + n) + pairs(left + n + partner) + all(257 * eighths));
    const Values luma = hn::ShiftRight<3>(at(lines.luma, left + n) + all(eighths / 2));
    const Values words =
        hn::Or(between(color, lowest, most_color), hn::ShiftLeft<8>(between(luma, lowest, brightest)));
    hn::StoreU(hn::BitCast(bytes, words), bytes, out.data() + 2 * n);
  }
}

void finish_line(const SeparatedLine& in, const PictureSettings& settings, const Scales& scales, Lines& lines,
                 int left, std::span<std::uint8_t> out) {
  adjust_luma(in, settings, scales, lines);
  rotate_chroma(scales, lines);
  improve_chroma(settings, lines);
  pack(lines, settings, left, out);
}

}  // namespace vboard::decoder::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vboard::decoder {

HWY_EXPORT(finish_line);

namespace {

constexpr std::array chroma_filters{dsp::low_pass<15>(0.6 / 18, 2), dsp::low_pass<15>(1.4 / 18, 3),
                                    dsp::low_pass<15>(1.9 / 18, 3), dsp::low_pass<15>(2.6 / 18, 3)};

Scales scales_for(const StandardFacts& standard, int chroma_gain, bool switched,
                  const PictureSettings& settings) {
  // Every source with set-up has NTSC's levels: PAL-M and plain PAL-N too.
  const auto white_of = [](const StandardFacts& levels) { return nominal_sync * levels.white / levels.sync; };
  const int white = white_of(settings.setup ? facts_of(Standard::ntsc) : standard);
  Scales scales{};
  scales.black = settings.setup ? white * 3 / 40 : 0;
  const int span = white - scales.black;
  scales.luma_gain = (219 * eighths << 15) / span * settings.contrast / 100;

  // PAL-N's burst grows with its white, so the chroma gain has already made up for that.
  const bool pal_n = settings.setup && standard.fifty_hertz && standard.coding == ColorCoding::pal;
  const int chroma_span = pal_n ? white_of(standard) * 37 / 40 : span;

  // One code of Cb is 0.003893 of the span as U, and one of Cr 0.005491 as V.
  const std::int64_t per_u =
      (std::int64_t{eighths} << 15) * 1'000'000 / (3893 * chroma_span) * chroma_gain >> 12;
  const std::int64_t per_v =
      (std::int64_t{eighths} << 15) * 1'000'000 / (5491 * chroma_span) * chroma_gain >> 12;
  const std::int64_t cb = per_u * settings.saturation_u / 128;
  const std::int64_t cr = per_v * settings.saturation_v / 128;
  while (std::max(cb, cr) >> scales.chroma_shift > 32767) ++scales.chroma_shift;
  const Angle hue = static_cast<Angle>(settings.hue) << 23;
  const auto entry = [&](std::int64_t gain, int sine) {
    return static_cast<int>((gain >> scales.chroma_shift) * sine / unit_sine);
  };
  scales.matrix = {{{entry(cb, cosine_of(hue)), entry(cb, -sine_of(hue))},
                    {entry(cr, sine_of(hue)), entry(cr, cosine_of(hue))}}};

  // 1.5, 3 and 6 dB between the sidebands at 1 MHz.
  constexpr std::array tilts{0, 2196, 4358, 8470};
  scales.sideband_tilt = switched ? -tilts[settings.if_compensation] : tilts[settings.if_compensation];
  scales.delay_line = standard.coding == ColorCoding::pal && settings.pal_delay_line;
  return scales;
}

}  // namespace

std::uint8_t PictureControls::blanking_luma(const PictureSettings& settings) {
  const int below_black = settings.setup ? 219 * 3 * settings.contrast / 3700 : 0;
  return std::max(16 + settings.brightness - below_black, settings.studio_range ? 16 : 2);
}

void PictureControls::process(const SeparatedLine& line, const StandardFacts& standard, int chroma_gain,
                              const PictureSettings& settings, int left, std::span<std::uint8_t> out) {
  const auto& taps = chroma_filters[settings.chroma_bandwidth];
  for (int component = 0; component < 2; ++component) {
    dsp::correlate(line.chroma[component].data() - taps.size() / 2, taps, dsp::tap_bits,
                   lines_.filtered[component].pixels());
  }
  VBOARD_KERNEL(finish_line)
  (line, settings, scales_for(standard, chroma_gain, line.switched, settings), lines_, left, out);
}

}  // namespace vboard::decoder
#endif
