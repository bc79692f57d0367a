#include "vboard/cores/sdi/vector_forms.hpp"

#include <algorithm>
#include <cstring>

#include "vboard/cores/sdi/scrambler.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vboard/cores/sdi/vector_forms.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace vboard::sdi::vectors::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class Tag, class Vector>
HWY_INLINE Vector promote(Tag tag, Vector words) {
  const hn::RebindToSigned<Tag> signed_tag;
  const auto value = hn::BitCast(signed_tag, words);
  const auto raised =
      hn::IfThenElse(hn::Gt(value, hn::Set(signed_tag, 0x3FB)), hn::Set(signed_tag, 0x3FF), value);
  return hn::BitCast(tag, hn::IfThenZeroElse(hn::Lt(value, hn::Set(signed_tag, 4)), raised));
}

std::size_t multiplex(std::span<const std::uint32_t> bus, BusFormat format, Word* words) {
  const hn::ScalableTag<std::uint32_t> pins_tag;
  const hn::ScalableTag<Word> tag;
  const std::size_t lanes = hn::Lanes(pins_tag);
  const std::size_t step = format.wide ? lanes : 2 * lanes;
  std::size_t index = 0;
  for (; index + step <= bus.size(); index += step, words += 2 * lanes) {
    const auto pins = hn::LoadU(pins_tag, &bus[index]);
    auto out = format.wide
                   ? hn::BitCast(tag, hn::Or(hn::ShiftLeft<16>(pins),
                                             hn::And(hn::ShiftRight<10>(pins), hn::Set(pins_tag, word_mask))))
                   : hn::ConcatEven(tag, hn::BitCast(tag, hn::LoadU(pins_tag, &bus[index + lanes])),
                                    hn::BitCast(tag, pins));
    out = hn::And(out, hn::Set(tag, word_mask));
    hn::StoreU(format.promote ? promote(tag, out) : out, tag, words);
  }
  return index;
}

// Closes the gaps between the four words of each 64-bit lane, which leaves 40 bits.
template <class Tag, class Vector>
HWY_INLINE auto close_up(Tag tag, Vector words) {
  const auto spread = hn::BitCast(tag, words);
  const auto even = hn::Set(tag, 0x0000'03FF'0000'03FF);
  const auto pairs = hn::Or(hn::And(spread, even), hn::ShiftRight<6>(hn::AndNot(even, spread)));
  const auto low = hn::Set(tag, 0xF'FFFF);
  return hn::Or(hn::And(pairs, low), hn::ShiftRight<12>(hn::AndNot(low, pairs)));
}

std::size_t serialize(std::span<const Word> words, std::uint8_t* bytes) {
  const hn::Full128<Word> tag;
  const hn::Full128<std::uint64_t> wide_tag;
  const hn::Full128<std::uint8_t> byte_tag;
  alignas(16) static constexpr std::uint8_t order[16] = {0, 1, 2, 3, 4, 8, 9, 10, 11, 12};
  const auto gather = hn::Load(byte_tag, order);
  std::size_t index = 0;
  // Each store spills six bytes into the room of the eight words after it.
  for (; index + 16 <= words.size(); index += 8, bytes += 10) {
    const auto packed = hn::BitCast(byte_tag, close_up(wide_tag, hn::LoadU(tag, &words[index])));
    hn::StoreU(hn::TableLookupBytes(packed, gather), byte_tag, bytes);
  }
  return index;
}

std::size_t deserialize(std::span<const std::uint8_t> bytes, int first_bit, std::span<Word> words) {
  const hn::Full128<Word> tag;
  const hn::Full128<std::uint64_t> wide_tag;
  const hn::Full128<std::uint8_t> byte_tag;
  alignas(16) static constexpr std::uint8_t order[16] = {0, 1, 2, 3, 4, 5, 0, 0, 5, 6, 7, 8, 9, 10, 0, 0};
  const auto scatter = hn::Load(byte_tag, order);
  const std::size_t groups = std::min(words.size() / 8, bytes.size() < 16 ? 0 : (bytes.size() - 6) / 10);
  for (std::size_t group = 0; group < groups; ++group) {
    const auto raw = hn::TableLookupBytes(hn::LoadU(byte_tag, &bytes[10 * group]), scatter);
    const auto bits = hn::ShiftRightSame(hn::BitCast(wide_tag, raw), first_bit);
    const auto pairs = hn::OrAnd(hn::And(bits, hn::Set(wide_tag, 0xF'FFFF)), hn::ShiftLeft<12>(bits),
                                 hn::Set(wide_tag, 0x000F'FFFF'0000'0000));
    const auto spread = hn::OrAnd(hn::And(pairs, hn::Set(wide_tag, 0x0000'03FF'0000'03FF)),
                                  hn::ShiftLeft<6>(pairs), hn::Set(wide_tag, 0x03FF'0000'03FF'0000));
    hn::StoreU(hn::BitCast(tag, spread), tag, &words[8 * group]);
  }
  return 8 * groups;
}

// The carry-less product with 1 + D^delays..., cut to 64 bits.
template <int... delays, class Vector>
HWY_INLINE Vector taps(Vector bits) {
  Vector sum = bits;
  ((sum = hn::Xor(sum, hn::ShiftLeft<delays>(bits))), ...);
  return sum;
}

// The coder is linear: the wire is what the data alone would make of an idle line, plus what the history
// alone would make of no data. The first is a product, since 1/G = G G^2 G^4 ... and squaring doubles delays.
template <class Vector>
HWY_INLINE Vector from_idle(Vector data) {
  const Vector scrambled = taps<40>(taps<20, 36>(taps<10, 18>(taps<5, 9>(data))));
  return taps<32>(taps<16>(taps<8>(taps<4>(taps<2>(taps<1>(scrambled))))));
}

// The second comes from tables: the next 64 bits for each history, and the history 256 bits later.
struct FreeRunning {
  std::array<std::uint64_t, 1024> next{};
  std::array<std::uint16_t, 1024> later{};

  FreeRunning() {
    for (unsigned start = 0; start < 1024; ++start) {
      std::uint16_t history = start;
      for (int bit = 0; bit < 256; ++bit) {
        const std::uint64_t wire = scramble_bit(0, history);
        if (bit < 64) next[start] |= wire << bit;
      }
      later[start] = history;
    }
  }
};

std::size_t scramble(std::span<std::uint8_t> bytes, std::uint16_t& history) {
  static const FreeRunning tables;
  const hn::CappedTag<std::uint64_t, 8> tag;
  const hn::Repartition<std::uint8_t, decltype(tag)> byte_tag;
  std::array<std::uint64_t, 128> idle;
  std::uint64_t state = history;
  const std::size_t total = bytes.size() / 64 * 64;
  for (std::size_t start = 0; start < total; start += sizeof idle) {
    const std::size_t count = std::min(sizeof idle, total - start) / 8;
    std::uint8_t* const block = &bytes[start];
    for (std::size_t index = 0; index < count; index += hn::Lanes(tag)) {
      hn::StoreU(from_idle(hn::BitCast(tag, hn::LoadU(byte_tag, block + 8 * index))), tag, &idle[index]);
    }
    // Only one look-up in every 256 bits waits for the one before; the others overlap.
    for (std::size_t index = 0; index < count; index += 4) {
      std::uint64_t wire = state << 54;
      std::uint64_t alone = 0;
      for (std::size_t word = index; word < index + 4; ++word) {
        wire = idle[word] ^ tables.next[wire >> 54];
        alone = word == index ? idle[word] : idle[word] ^ tables.next[alone >> 54];
        std::memcpy(block + 8 * word, &wire, 8);
      }
      state = tables.later[state] ^ alone >> 54;
    }
  }
  history = state;
  return total;
}

// The eight bytes before `wire` must be readable.
std::size_t descramble(const std::uint8_t* wire, std::size_t count, std::uint8_t* data) {
  const hn::ScalableTag<std::uint64_t> tag;
  const hn::ScalableTag<std::uint8_t> byte_tag;
  std::size_t index = 0;
  for (; index + hn::Lanes(byte_tag) <= count; index += hn::Lanes(byte_tag)) {
    const auto now = hn::BitCast(tag, hn::LoadU(byte_tag, wire + index));
    const auto history = hn::ShiftRight<54>(hn::BitCast(tag, hn::LoadU(byte_tag, wire + index - 8)));
    const auto bits = hn::Xor(taps<5, 9>(taps<1>(now)), hn::ShiftRight<10>(taps<5, 9>(taps<1>(history))));
    hn::StoreU(hn::BitCast(byte_tag, bits), byte_tag, data + index);
  }
  return index;
}

void fold(std::span<const Word> words, const std::uint64_t* weights, bool interleaved, std::uint64_t* sums) {
  const hn::Full128<Word> tag;
  const hn::Full128<std::uint64_t> wide_tag;
  alignas(16) static constexpr std::uint8_t order[16] = {0, 1, 4, 5, 8,  9,  12, 13,
                                                         2, 3, 6, 7, 10, 11, 14, 15};
  const auto by_stream = hn::BitCast(tag, hn::Load(hn::Full128<std::uint8_t>(), order));
  const auto highest = hn::Set(tag, 0x3FF);
  auto first = hn::Zero(wide_tag);
  auto second = hn::Zero(wide_tag);
  for (std::size_t index = 0; index < words.size(); index += 8) {
    auto group = hn::LoadU(tag, &words[index]);
    group = interleaved ? hn::TableLookupBytes(group, by_stream)
                        : hn::IfThenElse(hn::Eq(hn::Or(group, hn::Set(tag, 3)), highest), highest, group);
    const auto polynomials = close_up(wide_tag, group);
    const auto weight = hn::Set(wide_tag, *weights++);
    first = hn::Xor(first, hn::CLMulLower(polynomials, weight));
    second = hn::Xor(second, hn::CLMulUpper(polynomials, weight));
  }
  hn::StoreU(hn::InterleaveLower(wide_tag, first, second), wide_tag, sums);
}

}  // namespace vboard::sdi::vectors::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vboard::sdi::vectors {

HWY_EXPORT(multiplex);
HWY_EXPORT(serialize);
HWY_EXPORT(deserialize);
HWY_EXPORT(scramble);
HWY_EXPORT(descramble);
HWY_EXPORT(fold);

std::size_t multiplex(std::span<const std::uint32_t> bus, BusFormat format, Word* words) {
  return HWY_DYNAMIC_DISPATCH(multiplex)(bus, format, words);
}

std::size_t serialize(std::span<const Word> words, std::uint8_t* bytes) {
  return HWY_DYNAMIC_DISPATCH(serialize)(words, bytes);
}

std::size_t deserialize(std::span<const std::uint8_t> bytes, int first_bit, std::span<Word> words) {
  return HWY_DYNAMIC_DISPATCH(deserialize)(bytes, first_bit, words);
}

std::size_t scramble(std::span<std::uint8_t> bytes, std::uint16_t& history) {
  return HWY_DYNAMIC_DISPATCH(scramble)(bytes, history);
}

std::size_t descramble(std::span<const std::uint8_t> wire, std::uint8_t* data, std::uint16_t& history) {
  constexpr std::size_t lead = 8;
  for (std::size_t index = 0; index < lead; ++index) data[index] = descramble_byte(wire[index], history);
  const std::size_t done =
      lead + HWY_DYNAMIC_DISPATCH(descramble)(&wire[lead], wire.size() - lead, data + lead);
  history = wire[done - 1] << 2 | wire[done - 2] >> 6;
  return done;
}

std::array<std::uint64_t, 2> fold(std::span<const Word> words, const std::uint64_t* weights,
                                  bool interleaved) {
  std::array<std::uint64_t, 2> sums{};
  HWY_DYNAMIC_DISPATCH(fold)(words, weights, interleaved, sums.data());
  return sums;
}

}  // namespace vboard::sdi::vectors
#endif
