#include "vboard/cores/composite/decoder/comb.hpp"

#include "vboard/cores/dsp/fir.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vboard/cores/composite/decoder/comb.cpp"
#include <hwy/foreach_target.h>

#include "vboard/cores/composite/decoder/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace vboard::decoder::HWY_NAMESPACE {

using StoredLine = Comb::StoredLine;
/// From two lines above to two lines below.
using FiveLines = std::array<const StoredLine*, 5>;

void mix_down(StoredLine& line, const Carrier& carrier, ChromaLine& products) {
  const Values v_turn = all(carrier.switched ? -32768 : 0);
  for (int x = 0; x < Line::width; x += lanes()) {
    const Values phase = phases(carrier.phase, carrier.step, x);
    const Values u_axis = sine(phase);
    const Values v_axis = cosine(phase + v_turn);
    put(line.carrier[0], x, u_axis);
    put(line.carrier[1], x, v_axis);
    put(products[0], x, times(at(line.composite, x), u_axis));
    put(products[1], x, times(at(line.composite, x), v_axis));
    // Weights 1 2 2 2 1 leave little of either subcarrier.
    const Values near = mean(at(line.composite, x - 1), at(line.composite, x + 1));
    const Values wide = mean(at(line.composite, x - 2), at(line.composite, x + 2));
    put(line.low_luma, x, mean(near, mean(wide, at(line.composite, x))));
  }
}

HWY_INLINE Values luma_without(const StoredLine& line, int x, Values u, Values v) {
  return at(line.composite, x) - times(u, at(line.carrier[0], x)) - times(v, at(line.carrier[1], x));
}

/// The three lines that the comb works on: luma detail is opposite in the outer two.
struct CombTaps {
  const StoredLine& above;
  const StoredLine& centre;
  const StoredLine& below;

  explicit CombTaps(const FiveLines& lines)
      : above(*lines[lines[2]->pal ? 0 : 1]), centre(*lines[2]), below(*lines[lines[2]->pal ? 4 : 3]) {}
};

void separate_fixed(const FiveLines& lines, Separation separation, SeparatedLine& out) {
  const CombTaps taps(lines);
  for (int x = 0; x < Line::width; x += lanes()) {
    const auto chroma = [&](int component) HWY_ATTR {
      const Values own = at(taps.centre.chroma[component], x);
      if (separation == Separation::none) return all(0);
      if (separation == Separation::notch) return own;
      return mean(own, mean(at(taps.above.chroma[component], x), at(taps.below.chroma[component], x)));
    };
    const Values u = chroma(0);
    const Values v = chroma(1);
    put(out.luma, x, luma_without(taps.centre, x, u, v));
    put(out.chroma[0], x, u);
    put(out.chroma[1], x, v);
  }
}

void separate_adaptive(const FiveLines& lines, const CombSettings& settings, SeparatedLine& out) {
  // Weights 1 2 2 2 1 cancel vertical luma detail in NTSC and in PAL.
  ChromaLine broad;
  for (int component = 0; component < 2; ++component) {
    for (int x = 0; x < Line::width; x += lanes()) {
      const auto line = [&](int index) HWY_ATTR { return at(lines[index]->chroma[component], x); };
      put(broad[component], x, mean(mean(mean(line(0), line(4)), line(2)), mean(line(1), line(3))));
    }
  }

  const CombTaps taps(lines);
  const Values luma_threshold = all(256 * (settings.luma_threshold + 1));
  const Values cross_color_threshold = all(64 * settings.cross_color_threshold);
  for (int x = 0; x < Line::width; x += lanes()) {
    // A line that is unlike both of its neighbours in luma is probably unlike them in colour.
    const Values low_luma = at(taps.centre.low_luma, x);
    const Values luma_step = hn::Min(distance(low_luma, at(taps.above.low_luma, x)),
                                     distance(low_luma, at(taps.below.low_luma, x)));
    const Values trust = all(32767) - hn::ShiftLeft<6>(between(luma_step - luma_threshold, all(0), all(511)));

    const auto unlike = [&](const StoredLine& other) HWY_ATTR {
      return hn::SaturatedAdd(distance(at(taps.centre.chroma[0], x), at(other.chroma[0], x)),
                              distance(at(taps.centre.chroma[1], x), at(other.chroma[1], x)));
    };
    const Values doubt = hn::Min(unlike(taps.above), unlike(taps.below));
    const Values near_doubt = hn::ShiftRight<1>(hn::Min(unlike(*lines[1]), unlike(*lines[3])));
    const Values excess = positive(hn::Max(doubt, near_doubt) - cross_color_threshold);

    const auto comb = [&](int component) HWY_ATTR {
      // At an edge in colour the median takes the side that the line belongs to, so no dots hang from it.
      // Where the line belongs to neither, the plain mean with its nearest neighbours errs least.
      const Values own = at(taps.centre.chroma[component], x);
      const Values sided = median(own, mean(own, at(taps.above.chroma[component], x)),
                                  mean(own, at(taps.below.chroma[component], x)));
      const Values even =
          mean(own, mean(at(lines[1]->chroma[component], x), at(lines[3]->chroma[component], x)));
      const Values combed = sided + within(even - sided, doubt);
      const Values chroma = own + times(combed - own, trust);

      // Strong chroma that neither neighbour shares is cross-colour: it gives way to the mean of a wider
      // area.
      const auto pair = [&](int reach) HWY_ATTR {
        return mean(at(broad[component], x - reach), at(broad[component], x + reach));
      };
      const Values smooth = mean(mean(pair(2), pair(6)), mean(pair(10), pair(14)));
      put(out.chroma[component], x, chroma + within(smooth - chroma, excess));
      return chroma;
    };
    const Values u = comb(0);
    const Values v = comb(1);
    put(out.luma, x, luma_without(taps.centre, x, u, v));
  }
}

void separate_lines(const FiveLines& lines, const CombSettings& settings, SeparatedLine& out) {
  if (settings.separation == Separation::adaptive_comb) {
    separate_adaptive(lines, settings, out);
  } else {
    separate_fixed(lines, settings.separation, out);
  }
  for (int x = 0; x < Line::width; x += lanes()) {
    put(out.vertical_detail, x,
        at(lines[2]->low_luma, x) - mean(at(lines[1]->low_luma, x), at(lines[3]->low_luma, x)));
  }
}

}  // namespace vboard::decoder::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vboard::decoder {

HWY_EXPORT(mix_down);
HWY_EXPORT(separate_lines);

std::span<const std::int16_t> Comb::chroma_taps(const CombSettings& settings) {
  static constexpr std::array filters{dsp::low_pass<31>(1.0 / 18, 6), dsp::low_pass<31>(1.35 / 18, 6)};
  return filters[settings.wide_band ? 1 : 0];
}

void Comb::demodulate(const Carrier& carrier, const CombSettings& settings) {
  StoredLine& line = lines_[next_];
  next_ = (next_ + 1) % 5;
  line.pal = carrier.pal;
  line.switched = carrier.switched;
  ChromaLine products;
  VBOARD_KERNEL(mix_down)(line, carrier, products);
  const auto taps = chroma_taps(settings);
  for (int component = 0; component < 2; ++component) {
    dsp::correlate(products[component].data() - taps.size() / 2, taps, dsp::tap_bits - 1,
                   line.chroma[component].pixels());
  }
}

void Comb::separate(const CombSettings& settings, SeparatedLine& out) const {
  std::array<const StoredLine*, 5> lines{};
  for (int index = 0; index < 5; ++index) lines[index] = &lines_[(next_ + index) % 5];
  out.switched = lines[2]->switched;
  VBOARD_KERNEL(separate_lines)(lines, settings, out);
}

}  // namespace vboard::decoder
#endif
