#include "vboard/cores/vc2/slice_encoder.hpp"

#include <bit>
#include <boost/endian/conversion.hpp>
#include <cstdlib>
#include <cstring>

#include "vboard/cores/support/simd.hpp"
#include "vboard/cores/vc2/stream.hpp"

#ifndef VBOARD_VC2_SLICE_TYPES
#define VBOARD_VC2_SLICE_TYPES
namespace vboard::vc2 {
namespace {

// This index makes every coefficient and LL residual zero, so some index always fits.
constexpr int coarsest_qindex = 71;
// The LL coefficients lead each block. They are predicted, so the kernels leave them out.
constexpr int dc_count = 2;

// What a slice's codes cost. A zero is one bit, and the zeros that end a block are not sent.
struct Cost {
  int beyond_one_bit = 0;
  std::array<int, 2> sent{};

  int bits() const { return beyond_one_bit + sent[0] + sent[1]; }
};

struct alignas(64) Quantised {
  std::array<std::int16_t, block_size> values;
  std::array<std::uint64_t, 2> nonzero;
  std::array<std::uint64_t, 2> near_one;  // Those that reach `least_near_one`, zero or not.
};

// The vector forms divide in single precision: (|c| + 1/8) x (4 / factor) is further from any whole number
// than rounding can move it, so its integer part is exactly that of 4 |c| / factor.
struct alignas(64) Floats {
  std::array<float, block_size> at;
};
using Magnitudes = std::array<Floats, 2>;

constexpr auto reciprocals = [] {
  std::array<Floats, coarsest_qindex + 1> table{};
  for (int qindex = 0; qindex <= coarsest_qindex; ++qindex) {
    for (int index = dc_count; index < block_size; ++index) {
      table[qindex].at[index] =
          4.0F / static_cast<float>(quantisation_factor(bands[band_of[index]].index(qindex)));
    }
  }
  return table;
}();

// A value of 1 is rebuilt as one and a half steps, so from 13/16 of a step it is clearly nearer than 0.
constexpr auto least_near_one = [] {
  std::array<Floats, coarsest_qindex + 1> table{};
  for (int qindex = 0; qindex <= coarsest_qindex; ++qindex) {
    for (int index = 0; index < block_size; ++index) {
      const std::int64_t least = (13 * quantisation_factor(bands[band_of[index]].index(qindex)) + 63) / 64;
      table[qindex].at[index] = index < dc_count ? 1e9F : static_cast<float>(least);
    }
  }
  return table;
}();

}  // namespace
}  // namespace vboard::vc2
#endif

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vboard/cores/vc2/slice_encoder.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace vboard::vc2::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using RealTag = hn::CappedTag<float, 16>;
using WholeTag = hn::RebindToSigned<RealTag>;
using NarrowTag = hn::Rebind<std::int16_t, RealTag>;

void take_magnitudes(const Slice& slice, Magnitudes& magnitudes) {
  const RealTag real;
  for (int block = 0; block < 2; ++block) {
    for (std::size_t at = 0; at < block_size; at += hn::Lanes(real)) {
      const auto whole = hn::PromoteTo(WholeTag(), hn::Abs(hn::Load(NarrowTag(), &slice.blocks[block][at])));
      hn::Store(hn::Add(hn::ConvertTo(real, whole), hn::Set(real, 0.125F)), real, &magnitudes[block].at[at]);
    }
  }
}

// The exponent of q + 1 is half the length of q's code, less its last bit and its sign.
Cost measure_vectors(const Magnitudes& magnitudes, int qindex) {
  const RealTag real;
  const WholeTag whole;
  const auto zero = hn::Zero(whole);
  auto sum = zero;
  auto luma_sent = zero;
  auto chroma_sent = zero;
  for (std::size_t at = 0; at < block_size; at += hn::Lanes(real)) {
    const auto reciprocal = hn::Load(real, &reciprocals[qindex].at[at]);
    const auto count = hn::Add(hn::Iota(whole, 1), hn::Set(whole, static_cast<int>(at)));
    const auto add_block = [&](int block, auto& sent) HWY_ATTR {
      const auto successor =
          hn::MulAdd(hn::Load(real, &magnitudes[block].at[at]), reciprocal, hn::Set(real, 1));
      const auto exponent = hn::Sub(hn::ShiftRight<23>(hn::BitCast(whole, successor)), hn::Set(whole, 127));
      sum = hn::Add(sum, hn::Add(hn::Add(exponent, exponent), hn::Min(exponent, hn::Set(whole, 1))));
      sent = hn::IfThenElse(hn::Gt(exponent, zero), count, sent);
    };
    add_block(0, luma_sent);
    add_block(1, chroma_sent);
  }
  return {hn::GetLane(hn::SumOfLanes(whole, sum)),
          {hn::GetLane(hn::MaxOfLanes(whole, luma_sent)), hn::GetLane(hn::MaxOfLanes(whole, chroma_sent))}};
}

void quantise_vectors(const std::int16_t* block, const Floats& magnitudes, int qindex, Quantised& out) {
  const RealTag real;
  const WholeTag whole;
  const NarrowTag narrow;
  out.nonzero = out.near_one = {};
  for (std::size_t at = 0; at < block_size; at += hn::Lanes(real)) {
    const auto mark = [&](std::array<std::uint64_t, 2>& set, auto mask) HWY_ATTR {
      std::array<std::uint8_t, 8> flags{};
      hn::StoreMaskBits(real, mask, flags.data());
      set[at / 64] |= static_cast<std::uint64_t>(flags[0] | flags[1] << 8) << at % 64;
    };
    const auto size = hn::Load(real, &magnitudes.at[at]);
    const auto quotient = hn::Mul(size, hn::Load(real, &reciprocals[qindex].at[at]));
    const auto magnitude = hn::DemoteTo(narrow, hn::ConvertTo(whole, quotient));
    const auto negative = hn::BroadcastSignBit(hn::Load(narrow, block + at));
    hn::Store(hn::Sub(hn::Xor(magnitude, negative), negative), narrow, &out.values[at]);
    mark(out.nonzero, hn::Ge(quotient, hn::Set(real, 1)));
    mark(out.near_one, hn::Ge(size, hn::Load(real, &least_near_one[qindex].at[at])));
  }
}

}  // namespace vboard::vc2::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vboard::vc2 {

HWY_EXPORT(take_magnitudes);
HWY_EXPORT(measure_vectors);
HWY_EXPORT(quantise_vectors);

namespace {

struct Code {
  std::uint32_t bits;
  std::uint32_t length;
};

// Signed interleaved exp-Golomb.
constexpr Code make_code(int value) {
  const unsigned successor = (value < 0 ? -value : value) + 1;
  Code code{0, 0};
  for (int place = static_cast<int>(std::bit_width(successor)) - 2; place >= 0; --place) {
    code = {code.bits << 2 | (successor >> place & 1), code.length + 2};
  }
  if (value == 0) return {1, 1};
  return {code.bits << 2 | 2 | (value < 0 ? 1 : 0), code.length + 2};
}

constexpr int tabulated = 512;
constexpr auto small_codes = [] {
  std::array<Code, 2 * tabulated> table{};
  for (int value = -tabulated; value < tabulated; ++value) table[value + tabulated] = make_code(value);
  return table;
}();

inline Code code_of(int value) {
  return value >= -tabulated && value < tabulated ? small_codes[value + tabulated] : make_code(value);
}

void add_cost(Cost& cost, int block, int index, int value) {
  cost.beyond_one_bit += static_cast<int>(code_of(value).length) - 1;
  cost.sent[block] = std::max(cost.sent[block], value == 0 ? 0 : index + 1);
}

int quantised(const Slice& slice, int block, int index, int qindex) {
  return quantisers[bands[band_of[index]].index(qindex)].quantise(slice.blocks[block][index]);
}

Cost measure(const Slice& slice, int qindex) {
  Cost cost;
  for (int block = 0; block < 2; ++block) {
    for (int index = dc_count; index < block_size; ++index)
      add_cost(cost, block, index, quantised(slice, block, index, qindex));
  }
  return cost;
}

void quantise(const Slice& slice, int block, int qindex, Quantised& out) {
  out.nonzero = out.near_one = {};
  for (int index = dc_count; index < block_size; ++index) {
    const std::uint64_t bit = std::uint64_t{1} << index % 64;
    out.values[index] = static_cast<std::int16_t>(quantised(slice, block, index, qindex));
    if (out.values[index] != 0) out.nonzero[index / 64] |= bit;
    if (std::abs(slice.blocks[block][index]) >= static_cast<int>(least_near_one[qindex].at[index]))
      out.near_one[index / 64] |= bit;
  }
}

// Makes 1 or -1 of the zeros that are near it, in stream order while the bits last. Only zeros that are sent
// anyway are taken, so that each costs the same.
void spend_slack(const Slice& slice, const Cost& cost, int budget, std::array<Quantised, 2>& blocks) {
  int affordable = (budget - cost.bits()) / static_cast<int>(make_code(1).length - make_code(0).length);
  for (int block = 0; block < 2; ++block) {
    Quantised& out = blocks[block];
    for (int half = 0; half < 2; ++half) {
      for (std::uint64_t left = out.near_one[half] & ~out.nonzero[half]; left != 0; left &= left - 1) {
        const int index = 64 * half + std::countr_zero(left);
        if (index >= cost.sent[block]) break;
        if (affordable-- == 0) return;
        out.values[index] = slice.blocks[block][index] < 0 ? -1 : 1;
        out.nonzero[half] |= std::uint64_t{1} << index % 64;
      }
    }
  }
}

// Writes the complement of the stream, in which a run of zero coefficients, and the padding, are zero bits.
class InvertedBits {
 public:
  explicit InvertedBits(std::uint8_t* zeroed) : bytes_(zeroed) {}

  unsigned position() const { return position_; }

  void put(unsigned zeros_before, Code code) {
    const unsigned start = position_ + zeros_before;
    // `window_` holds the 64 bits from the byte in which the last code began.
    const unsigned moved = (start & ~7U) - window_start_;
    window_ = moved < 64 ? window_ << moved : 0;
    window_start_ += moved;
    window_ |= std::uint64_t{~code.bits} << (64 - code.length) >> start % 8;
    boost::endian::store_big_u64(bytes_ + start / 8, window_);
    position_ = start + code.length;
  }

 private:
  std::uint8_t* bytes_;
  std::uint64_t window_ = 0;
  unsigned window_start_ = 0;
  unsigned position_ = 0;
};

inline void put_block(InvertedBits& bits, const std::array<int, 2>& dc, const Quantised& block) {
  unsigned next = 0;
  const auto put = [&](unsigned index, int value) {
    bits.put(index - next, code_of(value));
    next = index + 1;
  };
  for (unsigned index = 0; index < dc_count; ++index) {
    if (dc[index] != 0) put(index, dc[index]);
  }
  for (unsigned half = 0; half < 2; ++half) {
    for (std::uint64_t left = block.nonzero[half]; left != 0; left &= left - 1) {
      const unsigned index = 64 * half + std::countr_zero(left);
      put(index, block.values[index]);
    }
  }
}

// Brackets the index from `guess`. One step changes the size by about a tenth.
template <class Measure>
int choose_qindex(int guess, int budget, const Measure& bits_at) {
  int fails = -1;
  int fits = coarsest_qindex;
  for (int qindex = std::min(guess, fits - 1); fails + 1 < fits;) {
    const int bits = bits_at(qindex);
    (bits <= budget ? fits : fails) = qindex;
    qindex += 20 * (bits - budget) / (bits + budget);
    qindex = std::min(std::max(qindex, fails + 1), fits - 1);
  }
  return fits;
}

}  // namespace

SliceEncoder::SliceEncoder(int slices_x, Slack slack) : slices_x_(slices_x), slack_(slack) {
  rebuilt_.fill(std::vector<int>(dc_count * slices_x));
  rebuilt_above_ = rebuilt_;
}

void SliceEncoder::restart() {
  column_ = 0;
  top_row_ = true;
  qindex_ = 0;
}

SliceEncoder::Residuals SliceEncoder::code_dc(const Slice& slice, int qindex) {
  const Quantiser& quantiser = quantisers[bands[0].index(qindex)];
  Residuals residuals{};
  for (int block = 0; block < 2; ++block) {
    int* row = rebuilt_[block].data();
    for (int index = 0; index < dc_count; ++index) {
      const int x = dc_count * column_ + index;
      const int prediction = predict_dc(row, top_row_ ? nullptr : rebuilt_above_[block].data(), x, block + 1);
      residuals[block][index] = quantiser.quantise(slice.blocks[block][index] - prediction);
      row[x] = prediction + static_cast<int>(quantiser.dequantise(residuals[block][index]));
    }
  }
  return residuals;
}

void SliceEncoder::encode(const Slice& slice, std::span<std::uint8_t> out) {
  constexpr unsigned qindex_bits = 7;
  const auto after_qindex = static_cast<unsigned>(8 * out.size() - qindex_bits);
  const auto length_bits = static_cast<unsigned>(std::bit_width(after_qindex - 1));
  const bool vectors = simd::enabled();
  Magnitudes magnitudes;
  if (vectors) HWY_DYNAMIC_DISPATCH(take_magnitudes)(slice, magnitudes);

  const auto budget = static_cast<int>(after_qindex - length_bits);
  Cost chosen;  // The last index that fits is the one chosen.
  qindex_ = choose_qindex(qindex_, budget, [&](int qindex) {
    const Residuals dc = code_dc(slice, qindex);
    Cost cost = vectors ? HWY_DYNAMIC_DISPATCH(measure_vectors)(magnitudes, qindex) : measure(slice, qindex);
    for (int block = 0; block < 2; ++block) {
      for (int index = 0; index < dc_count; ++index) add_cost(cost, block, index, dc[block][index]);
    }
    if (cost.bits() <= budget) chosen = cost;
    return cost.bits();
  });

  const Residuals dc = code_dc(slice, qindex_);
  std::array<Quantised, 2> blocks;
  for (int block = 0; block < 2; ++block) {
    if (vectors) {
      HWY_DYNAMIC_DISPATCH(quantise_vectors)
      (slice.blocks[block].data(), magnitudes[block], qindex_, blocks[block]);
    } else {
      quantise(slice, block, qindex_, blocks[block]);
    }
  }
  if (slack_ == Slack::spent) spend_slack(slice, chosen, budget, blocks);

  std::array<std::uint8_t, largest_slice_bytes + 8> inverted{};
  InvertedBits bits(inverted.data());
  const unsigned header_bits = qindex_bits + length_bits;
  bits.put(0, {~0U, header_bits});
  put_block(bits, dc[0], blocks[0]);
  const unsigned header = qindex_ << length_bits | (bits.position() - header_bits);
  put_block(bits, dc[1], blocks[1]);
  boost::endian::store_big_u32(inverted.data(),
                               boost::endian::load_big_u32(inverted.data()) | ~header << (32 - header_bits));
  for (std::uint8_t& byte : inverted) byte = ~byte;
  std::memcpy(out.data(), inverted.data(), out.size());

  if (++column_ == slices_x_) {
    column_ = 0;
    top_row_ = false;
    rebuilt_.swap(rebuilt_above_);
  }
}

}  // namespace vboard::vc2
#endif
