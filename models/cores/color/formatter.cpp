// Every stage is a plain loop over planes of 12-bit samples. The file is compiled once for each SIMD target,
// where the compiler vectorises the loops, and once without as the scalar form.
#include "vboard/cores/color/formatter.hpp"

#include "vboard/cores/color/de_generator.hpp"
#include "vboard/cores/support/simd.hpp"
#include "vboard/cores/video/timing_code.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vboard/cores/color/formatter.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace vboard::color::HWY_NAMESPACE {
namespace {

using Settings = Formatter::Settings;
using Word = std::uint32_t;
using Sample = std::int32_t;

constexpr int filter_reach = 4;
constexpr Sample blank_luma = 0x100;
constexpr Sample blank_chroma = 0x800;

/// Samples from index -filter_reach to the end of a block and as far beyond.
struct Plane {
  static constexpr int margin = 16;
  alignas(64) Sample samples[Formatter::block + 2 * margin];
  HWY_INLINE Sample& operator[](std::ptrdiff_t index) { return samples[margin + index]; }
};

struct Planes {
  Plane red, green, blue;  // or Cr, Y, Cb
  Plane luma, chroma;      // 4:2:2
};

struct Range {
  std::ptrdiff_t first;
  std::ptrdiff_t end;
};

/// `yes` where `word` has all of `bits`; without a branch, which would stop the vectoriser.
HWY_INLINE Sample select(Word word, Word bits, Sample yes, Sample no) {
  const Sample mask = -static_cast<Sample>((word & bits) == bits);
  return (yes & mask) | (no & ~mask);
}

void unpack_444(const Word* HWY_RESTRICT words, Range range, Planes& planes) {
  for (auto x = range.first; x < range.end; ++x) {
    planes.red[x] = static_cast<Sample>(words[x] >> 12 & 0xFF0);
    planes.green[x] = static_cast<Sample>(words[x] >> 4 & 0xFF0);
    planes.blue[x] = static_cast<Sample>(words[x] << 4 & 0xFF0);
  }
}

void unpack_422(const Word* HWY_RESTRICT words, Range range, bool interpolate, Planes& planes) {
  const Word may_average = interpolate ? de_bit : 0;
  for (auto x = range.first; x < range.end; ++x) {
    const auto before = static_cast<Sample>(chroma_of_422(words[x - 1]));
    const auto own = static_cast<Sample>(chroma_of_422(words[x]));
    const auto next = static_cast<Sample>(chroma_of_422(words[x + 1]));
    const auto after_next = static_cast<Sample>(chroma_of_422(words[x + 2]));
    const Word average = words[x] & words[x + 2] & may_average;  // the next pair is in the picture too
    planes.green[x] = static_cast<Sample>(luma_of_422(words[x]));
    planes.blue[x] =
        select(words[x], odd_bit, select(average, de_bit, (before + next + 1) >> 1, before), own);
    planes.red[x] =
        select(words[x], odd_bit, select(average, de_bit, (own + after_next + 1) >> 1, own), next);
  }
}

void convert(const Converter& settings, Range range, Planes& planes) {
  const Converter converter = settings;  // a copy cannot alias the planes
  for (auto x = range.first; x < range.end; ++x) {
    const Sample red = planes.red[x];
    const Sample green = planes.green[x];
    const Sample blue = planes.blue[x];
    planes.red[x] = converter.apply(0, red, green, blue);
    planes.green[x] = converter.apply(1, red, green, blue);
    planes.blue[x] = converter.apply(2, red, green, blue);
  }
}

/// The half-band filter (-1 0 9 16 9 0 -1) / 32. A tap across an edge of DE takes the centre's value.
void low_pass(const Word* HWY_RESTRICT words, std::ptrdiff_t count, Plane& plane, Plane& scratch) {
  for (std::ptrdiff_t x = -1; x < count; ++x) {
    const Sample centre = plane[x];
    const Sample near = select(words[x] ^ words[x - 1], de_bit, centre, plane[x - 1]) +
                        select(words[x] ^ words[x + 1], de_bit, centre, plane[x + 1]);
    const Sample far = select(words[x] ^ words[x - 3], de_bit, centre, plane[x - 3]) +
                       select(words[x] ^ words[x + 3], de_bit, centre, plane[x + 3]);
    scratch[x] = std::min(std::max((16 * centre + 9 * near - far + 16) >> 5, 0), 4095);
  }
}

void subsample(const Word* HWY_RESTRICT words, std::ptrdiff_t count, bool filter, Planes& planes) {
  Plane filtered_blue;
  Plane filtered_red;
  if (filter) {
    low_pass(words, count, planes.blue, filtered_blue);
    low_pass(words, count, planes.red, filtered_red);
  }
  Plane& blue = filter ? filtered_blue : planes.blue;
  Plane& red = filter ? filtered_red : planes.red;
  for (std::ptrdiff_t x = 0; x < count; ++x) {
    planes.luma[x] = planes.green[x];
    planes.chroma[x] = select(words[x], odd_bit, red[x - 1], blue[x]);
  }
}

/// Prepares one plane for its pins: rounding where only eight bits leave, and with timing codes the blanking
/// level and the limits that keep the picture clear of the reserved codes.
void finish(const Word* HWY_RESTRICT words, std::ptrdiff_t count, Sample rounding, bool timing_codes,
            Sample blank, Plane& plane) {
  if (timing_codes) {
    for (std::ptrdiff_t x = 0; x < count; ++x) {
      const Sample legal = std::min(std::max(plane[x] + rounding, 0x010), 0xFEF);
      plane[x] = select(words[x] ^ code_v_bit, window_bit | code_v_bit, legal, blank);
    }
  } else if (rounding != 0) {
    for (std::ptrdiff_t x = 0; x < count; ++x) plane[x] = std::min(plane[x] + rounding, 4095);
  }
}

/// Calls `put(x, code)` for each timing code that could touch the block: `x` is the first pixel after the
/// window for an EAV and the first in it for an SAV.
template <class Put>
void for_each_code(const Word* words, std::ptrdiff_t count, const Put& put) {
  const std::ptrdiff_t end = count + 4;
  for (std::ptrdiff_t x = -4;;) {
    x += static_cast<std::ptrdiff_t>(run_length({words + x, words + end}, window_bit));
    if (x == end) return;
    const bool is_eav = (words[x] & window_bit) == 0;
    const video::TimingCode code{(words[x] & code_f_bit) != 0, (words[x] & code_v_bit) != 0, is_eav};
    put(x, is_eav, std::array<Sample, 4>{0xFFF, 0, 0, code.xyz() << 2});
  }
}

/// As BT.1120: all four words on each bus.
void insert_codes(const Word* words, std::ptrdiff_t count, std::initializer_list<Plane*> buses) {
  for_each_code(words, count, [&](std::ptrdiff_t x, bool is_eav, const std::array<Sample, 4>& code) {
    for (Plane* bus : buses) std::copy(code.begin(), code.end(), &(*bus)[is_eav ? x : x - 4]);
  });
}

/// As BT.656: the four words take two pixels of the multiplex.
void insert_multiplexed_codes(const Word* words, std::ptrdiff_t count, Plane& chroma, Plane& luma) {
  for_each_code(words, count, [&](std::ptrdiff_t x, bool is_eav, const std::array<Sample, 4>& code) {
    for (int word = 0; word < 4; ++word)
      (word % 2 == 0 ? chroma : luma)[x - (is_eav ? 0 : 2) + word / 2] = code[word];
  });
}

/// `data(x, half)` gives the data pins.
template <class Data>
HWY_INLINE void drive(const Settings& settings, const Word* HWY_RESTRICT words, std::ptrdiff_t count,
                      Word* HWY_RESTRICT out, const Data& data) {
  const Word inverted = settings.inverted;
  const Word driven = settings.driven;
  if (settings.twice) {
    for (std::ptrdiff_t x = 0; x < count; ++x) {
      const Word timing = (words[x] & timing_bits) ^ inverted;
      out[2 * x] = (timing | data(x, false)) & driven;
      out[2 * x + 1] = (timing | data(x, true)) & driven;
    }
  } else {
    for (std::ptrdiff_t x = 0; x < count; ++x) {
      out[x] = (((words[x] & timing_bits) ^ inverted) | data(x, false)) & driven;
    }
  }
}

void drive_pins(const Settings& settings, const Word* words, std::ptrdiff_t count, Planes& planes,
                Word* out) {
  const auto rgb = [&](std::ptrdiff_t x) -> Word {
    return (planes.red[x] & 0xFF0) << 12 | (planes.green[x] & 0xFF0) << 4 | planes.blue[x] >> 4;
  };
  const auto multiplex = [&](std::ptrdiff_t x, bool second) -> Word {
    return second ? planes.luma[x] : planes.chroma[x];
  };
  switch (settings.layout) {
    case PinLayout::full_444:
      return drive(settings, words, count, out, [&](std::ptrdiff_t x, bool) { return rgb(x); });
    case PinLayout::byte_422:
      return drive(settings, words, count, out, [&](std::ptrdiff_t x, bool second) -> Word {
        return (planes.red[x] & 0xFF0) << 12 | (planes.green[x] & 0xFF0) << 4 | multiplex(x, second) >> 4;
      });
    case PinLayout::ddr_444:
      return drive(settings, words, count, out, [&](std::ptrdiff_t x, bool second) -> Word {
        return (second ? rgb(x) & 0xFFF000 : (rgb(x) & 0xFFF) << 12) | multiplex(x, second);
      });
    case PinLayout::wide_422:
      return drive(settings, words, count, out,
                   [&](std::ptrdiff_t x, bool) -> Word { return planes.chroma[x] << 12 | planes.luma[x]; });
  }
}

}  // namespace

void format_block(const Settings& settings, const Word* words, std::ptrdiff_t count, Word* out) {
  const PinLayout layout = settings.layout;
  const bool from_422 = settings.input == Encoding::ycbcr422;
  const bool to_422 = layout != PinLayout::full_444;
  const bool filter = to_422 && settings.filter && (settings.convert || !from_422);
  const bool codes = settings.timing_codes;
  const Sample rounding = settings.convert || filter || (from_422 && settings.interpolate) ? 8 : 0;

  Planes planes;
  const Range range = filter ? Range{-filter_reach, count + filter_reach - 1} : Range{to_422 ? -1 : 0, count};
  if (from_422) {
    unpack_422(words, range, settings.interpolate, planes);
  } else {
    unpack_444(words, range, planes);
  }
  if (settings.convert) convert(settings.converter, range, planes);

  if (to_422) {
    subsample(words, count, filter, planes);
    const Sample rounding_422 = layout == PinLayout::byte_422 ? rounding : 0;
    finish(words, count, rounding_422, codes, blank_luma, planes.luma);
    finish(words, count, rounding_422, codes, blank_chroma, planes.chroma);
  }
  if (layout == PinLayout::byte_422) {  // the primary port needs its own copy: its timing codes differ
    std::copy_n(&planes.chroma[0], count, &planes.red[0]);
    std::copy_n(&planes.luma[0], count, &planes.green[0]);
  } else if (layout != PinLayout::wide_422) {
    finish(words, count, rounding, codes, blank_chroma, planes.red);
    finish(words, count, rounding, codes, blank_luma, planes.green);
    finish(words, count, rounding, codes, blank_chroma, planes.blue);
  }

  if (codes && layout == PinLayout::wide_422) {
    insert_codes(words, count, {&planes.luma, &planes.chroma});
  } else if (codes) {
    insert_codes(words, count, {&planes.red, &planes.green, &planes.blue});
    if (to_422) insert_multiplexed_codes(words, count, planes.chroma, planes.luma);
  }
  drive_pins(settings, words, count, planes, out);
}

}  // namespace vboard::color::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vboard::color {

HWY_EXPORT(format_block);

void Formatter::process(const Settings& settings, std::span<const std::uint32_t> in, std::uint32_t* out) {
  const auto format =
      simd::enabled() ? HWY_DYNAMIC_DISPATCH(format_block) : HWY_STATIC_DISPATCH(format_block);
  while (!in.empty()) {
    const auto words = input_.take(in);
    in = in.subspan(words.size());
    if (out == nullptr) continue;
    format(settings, words.data() - settings.latency, static_cast<std::ptrdiff_t>(words.size()), out);
    out += words.size() * (settings.twice ? 2 : 1);
  }
}

}  // namespace vboard::color
#endif
