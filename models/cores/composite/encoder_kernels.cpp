#include "vboard/cores/composite/encoder_kernels.hpp"

#include <cstring>

#include "vboard/cores/composite/modulator.hpp"
#include "vboard/cores/support/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vboard/cores/composite/encoder_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace vboard::composite::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<std::int16_t, padding>;
using Vector = hn::Vec<Tag>;
constexpr Tag tag;

HWY_INLINE Vector all(int value) { return hn::Set(tag, static_cast<std::int16_t>(value)); }
HWY_INLINE Vector load(const void* from) { return hn::LoadU(tag, static_cast<const std::int16_t*>(from)); }
HWY_INLINE void store(Vector vector, void* to) { hn::StoreU(vector, tag, static_cast<std::int16_t*>(to)); }
HWY_INLINE Vector times(Vector a, Vector b) { return hn::MulFixedPoint15(a, b); }
HWY_INLINE Vector plus(Vector a, Vector b) { return hn::SaturatedAdd(a, b); }

HWY_INLINE Vector sine(Vector angle) {
  const Vector half = hn::Sub(all(0x4000), hn::Abs(hn::Sub(angle, all(0x4000))));
  const Vector x = hn::Max(plus(half, half), all(-32767));
  const Vector square = times(x, x);
  const Vector inner = hn::Sub(all(sine_b), times(square, all(sine_c)));
  return plus(x, times(x, hn::Sub(all(sine_a), times(square, inner))));
}

void split_vectors(const std::uint16_t* words, int phase, std::array<std::uint16_t, 3> flips,
                   std::array<std::int16_t*, 3> out, std::size_t count) {
  const Vector place = hn::Iota(tag, static_cast<std::int16_t>(phase));
  const auto is_luma = hn::TestBit(place, all(1));
  const auto is_red = hn::TestBit(place, all(2));
  const auto centred = [&](Vector word, int lane) HWY_ATTR {
    return hn::ShiftRight<1>(hn::ShiftLeft<6>(hn::Xor(word, all(flips[lane] ^ 512))));
  };
  for (std::size_t n = 0; n < count; n += hn::Lanes(tag)) {
    const Vector now = load(words + n), before = load(words + n - 1);
    const Vector newer = hn::IfThenElse(is_luma, before, now);
    const Vector older = hn::IfThenElse(is_luma, load(words + n - 3), load(words + n - 2));
    store(centred(hn::IfThenElse(is_luma, now, before), 0), out[0] + n);
    store(centred(hn::IfThenElse(is_red, older, newer), 1), out[1] + n);
    store(centred(hn::IfThenElse(is_red, newer, older), 2), out[2] + n);
  }
}

/// An `Insertion` in registers.
struct Inserter {
  HWY_INLINE explicit Inserter(const Insertion& with)
      : gate(with.gate),
        pulse(with.pulse),
        gain(all(with.gain)),
        offset(all(with.offset)),
        base(all(with.base)),
        height(all(with.height)) {}

  HWY_INLINE Vector operator()(Vector in, std::size_t n) const {
    const Vector picture = plus(times(in, gain), offset);
    return plus(plus(base, times(load(pulse + n), height)), times(picture, load(gate + n)));
  }

  const std::int16_t *gate, *pulse;
  Vector gain, offset, base, height;
};

/// With the number of terms fixed, the weights stay in registers.
template <int Terms>
void filter_terms(const HoldFilter& filter, const std::int16_t* in, int phase, const Insertion* then,
                  std::int16_t* out, std::size_t count) {
  Vector weights[Terms];
  for (int k = 0; k < Terms; ++k) {
    std::uint64_t four = 0;
    std::memcpy(&four, &filter.weights[k][phase], sizeof four);
    weights[k] = hn::BitCast(tag, hn::Set(hn::Repartition<std::uint64_t, Tag>(), four));
  }
  const Inserter inserter(then != nullptr ? *then : Insertion{});
  constexpr std::ptrdiff_t hold = Terms > 6 ? 2 : 4;
  const std::int16_t* newest = in - filter.newest;
  for (std::size_t n = 0; n < count; n += hn::Lanes(tag)) {
    const Vector centre = load(newest + n - Terms / 2 * hold);
    Vector sum = centre;
    for (int k = 0; k < Terms; ++k) {
      if (k != Terms / 2) sum = hn::Add(sum, times(hn::Sub(load(newest + n - k * hold), centre), weights[k]));
    }
    store(then != nullptr ? inserter(sum, n) : sum, out + n);
  }
}

bool filter_vectors(const HoldFilter& filter, const std::int16_t* in, int phase, const Insertion* then,
                    std::int16_t* out, std::size_t count) {
  if (filter.hold != (filter.terms > 6 ? 2 : 4)) return false;
  switch (filter.terms) {
    case 5: filter_terms<5>(filter, in, phase, then, out, count); return true;
    case 9: filter_terms<9>(filter, in, phase, then, out, count); return true;
    case 13: filter_terms<13>(filter, in, phase, then, out, count); return true;
    default: return false;
  }
}

void insert_vectors(const std::int16_t* in, const Insertion& with, std::int16_t* out, std::size_t count) {
  const Inserter inserter(with);
  for (std::size_t n = 0; n < count; n += hn::Lanes(tag)) store(inserter(load(in + n), n), out + n);
}

void weigh_vectors(std::array<const std::int16_t*, 3> in, std::array<std::int16_t, 3> fractions,
                   std::int16_t offset, std::int16_t* out, std::size_t count) {
  for (std::size_t n = 0; n < count; n += hn::Lanes(tag)) {
    Vector sum = all(offset);
    for (int k = 0; k < 3; ++k) sum = plus(sum, times(load(in[k] + n), all(fractions[k])));
    store(plus(sum, sum), out + n);
  }
}

template <class Levels>
HWY_INLINE std::size_t quantise_each(Levels levels_at, int offset, std::span<std::uint16_t> codes) {
  std::size_t clipped = 0;
  for (std::size_t n = 0; n < codes.size(); n += hn::Lanes(tag)) {
    const Vector wanted = hn::Add(times(levels_at(n), all(2048)), all(offset));
    const Vector code = hn::Min(hn::Max(wanted, all(0)), all(1023));
    const std::size_t left = codes.size() - n;
    if (HWY_LIKELY(left >= hn::Lanes(tag))) {
      clipped += hn::CountTrue(tag, hn::Ne(code, wanted));
      store(code, &codes[n]);
    } else {
      clipped += hn::CountTrue(tag, hn::And(hn::Ne(code, wanted), hn::FirstN(tag, left)));
      std::array<std::uint16_t, padding> last;
      store(code, last.data());
      std::copy_n(last.begin(), left, &codes[n]);
    }
  }
  return clipped;
}

std::size_t quantise_vectors(const std::int16_t* levels, int offset, std::span<std::uint16_t> codes) {
  return quantise_each([=](std::size_t n) HWY_ATTR { return load(levels + n); }, offset, codes);
}

std::size_t compose_vectors(const std::int16_t* luma, const std::int16_t* chroma,
                            std::span<std::uint16_t> codes) {
  const auto levels_at = [=](std::size_t n) HWY_ATTR {
    const Vector half =
        plus(times(load(luma + n), all(half_of_15_16ths)), times(load(chroma + n), all(half_of_15_16ths)));
    return plus(half, half);
  };
  return quantise_each(levels_at, 0, codes);
}

/// These two take at least one vector, and end on one that overlaps the one before.
void convert_vectors(std::span<const std::uint16_t> codes, std::int16_t full_scale, std::int16_t* out) {
  for (std::size_t done = 0; done < codes.size(); done += hn::Lanes(tag)) {
    const std::size_t n = std::min(done, codes.size() - hn::Lanes(tag));
    store(times(hn::ShiftLeft<5>(load(&codes[n])), all(full_scale)), out + n);
  }
}

void modulate_vectors(std::uint32_t phase, std::uint32_t increment, const std::int16_t* u,
                      const std::int16_t* v, std::span<std::int16_t> out) {
  const hn::Repartition<std::uint32_t, Tag> wide;
  const auto even_steps = hn::Mul(hn::Iota(wide, 0), hn::Set(wide, 2 * increment));
  for (std::size_t done = 0; done < out.size(); done += hn::Lanes(tag)) {
    const std::size_t n = std::min(done, out.size() - hn::Lanes(tag));
    const auto even = hn::Add(even_steps, hn::Set(wide, phase + static_cast<std::uint32_t>(n) * increment));
    const auto odd = hn::Add(even, hn::Set(wide, increment));
    const Vector angle = hn::OddEven(hn::BitCast(tag, odd), hn::BitCast(tag, hn::ShiftRight<16>(even)));
    store(plus(times(load(u + n), sine(angle)), times(load(v + n), sine(hn::Add(angle, all(0x4000))))),
          &out[n]);
  }
}

}  // namespace vboard::composite::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vboard::composite {

HWY_EXPORT(split_vectors);
HWY_EXPORT(filter_vectors);
HWY_EXPORT(insert_vectors);
HWY_EXPORT(weigh_vectors);
HWY_EXPORT(quantise_vectors);
HWY_EXPORT(compose_vectors);
HWY_EXPORT(convert_vectors);
HWY_EXPORT(modulate_vectors);

namespace {

/// Returns 1 if the level does not fit.
std::size_t quantise_one(int level, int offset, std::uint16_t& code) {
  const int wanted = ((level + 8) >> 4) + offset;
  code = static_cast<std::uint16_t>(std::clamp(wanted, 0, 1023));
  return code != wanted ? 1 : 0;
}

}  // namespace

void split_words(const std::uint16_t* words, int phase, std::array<std::uint16_t, 3> flips,
                 std::array<std::int16_t*, 3> out, std::size_t count) {
  if (simd::enabled()) return HWY_DYNAMIC_DISPATCH(split_vectors)(words, phase, flips, out, count);
  for (int n = 0; n < static_cast<int>(count); ++n) {
    const int place = phase + n;
    const std::array<int, 3> age{(place + 1) % 2, place % 4, (place + 2) % 4};
    for (int k = 0; k < 3; ++k) {
      out[k][n] = static_cast<std::int16_t>(32 * (((words[n - age[k]] & 0x3FF) ^ flips[k]) - 512));
    }
  }
}

HoldFilter::HoldFilter(std::span<const std::int16_t> taps, int oldest, int hold) : hold(hold) {
  const int count = static_cast<int>(taps.size());
  newest = oldest - count + 1;
  terms = (count + hold - 2) / hold + 1;
  for (int phase = 0; phase < 8; ++phase) {
    const int age = (phase + hold - newest % hold) % hold;  // of the sample under the newest tap
    for (int k = 0; k < count; ++k) {
      std::int16_t& weight = weights[(count - 1 - k - age + hold - 1) / hold][phase];
      weight = saturate(weight + taps[k]);
    }
  }
}

void HoldFilter::apply(const std::int16_t* in, int phase, const Insertion* then, std::int16_t* out,
                       std::size_t count) const {
  if (simd::enabled() && HWY_DYNAMIC_DISPATCH(filter_vectors)(*this, in, phase, then, out, count)) return;
  for (int n = 0; n < static_cast<int>(count); ++n) {
    const int centre = in[n - newest - terms / 2 * hold];
    int sum = centre;
    for (int k = 0; k < terms; ++k) {
      sum +=
          times(static_cast<std::int16_t>(in[n - newest - k * hold] - centre), weights[k][(phase + n) % 4]);
    }
    out[n] = static_cast<std::int16_t>(sum);
  }
  if (then != nullptr) insert(out, *then, out, count);
}

void insert(const std::int16_t* in, const Insertion& insertion, std::int16_t* out, std::size_t count) {
  if (simd::enabled()) return HWY_DYNAMIC_DISPATCH(insert_vectors)(in, insertion, out, count);
  for (std::size_t n = 0; n < count; ++n) {
    const std::int16_t picture = saturate(times(in[n], insertion.gain) + insertion.offset);
    const std::int16_t floor = saturate(insertion.base + times(insertion.pulse[n], insertion.height));
    out[n] = saturate(floor + times(picture, insertion.gate[n]));
  }
}

void weigh(std::array<const std::int16_t*, 3> in, std::array<std::int16_t, 3> fractions, std::int16_t offset,
           std::int16_t* out, std::size_t count) {
  if (simd::enabled()) return HWY_DYNAMIC_DISPATCH(weigh_vectors)(in, fractions, offset, out, count);
  for (std::size_t n = 0; n < count; ++n) {
    std::int16_t sum = offset;
    for (int k = 0; k < 3; ++k) sum = saturate(sum + times(in[k][n], fractions[k]));
    out[n] = saturate(2 * sum);
  }
}

std::size_t quantise(const std::int16_t* levels, int offset, std::span<std::uint16_t> codes) {
  if (simd::enabled()) return HWY_DYNAMIC_DISPATCH(quantise_vectors)(levels, offset, codes);
  std::size_t clipped = 0;
  for (std::size_t n = 0; n < codes.size(); ++n) clipped += quantise_one(levels[n], offset, codes[n]);
  return clipped;
}

std::size_t compose(const std::int16_t* luma, const std::int16_t* chroma, std::span<std::uint16_t> codes) {
  if (simd::enabled()) return HWY_DYNAMIC_DISPATCH(compose_vectors)(luma, chroma, codes);
  std::size_t clipped = 0;
  for (std::size_t n = 0; n < codes.size(); ++n) {
    const std::int16_t level =
        saturate(2 * (times(luma[n], half_of_15_16ths) + times(chroma[n], half_of_15_16ths)));
    clipped += quantise_one(level, 0, codes[n]);
  }
  return clipped;
}

void convert(std::span<const std::uint16_t> codes, std::int16_t full_scale, std::int16_t* out) {
  if (simd::enabled() && codes.size() >= padding) {
    return HWY_DYNAMIC_DISPATCH(convert_vectors)(codes, full_scale, out);
  }
  for (const std::uint16_t code : codes) *out++ = times(static_cast<std::int16_t>(code << 5), full_scale);
}

void Modulator::process(std::span<const std::int16_t> u, std::span<const std::int16_t> v,
                        std::span<std::int16_t> out) {
  if (simd::enabled() && out.size() >= padding) {
    HWY_DYNAMIC_DISPATCH(modulate_vectors)(phase + offset, increment, u.data(), v.data(), out);
    return skip(out.size());
  }
  for (std::size_t n = 0; n < out.size(); ++n) {
    const auto angle = static_cast<std::uint16_t>((phase + offset) >> 16);
    out[n] = saturate(times(u[n], sine(angle)) + times(v[n], sine(angle + 0x4000)));
    phase += increment;
  }
}

}  // namespace vboard::composite
#endif
