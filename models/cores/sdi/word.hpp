#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace vboard::sdi {

/// Ten bits. A span of words is in wire order: one stream in SD; C, Y, C, Y ... in HD and 3G.
using Word = std::uint16_t;

inline constexpr Word word_mask = 0x3FF;

/// Bits 8..0 of `value`, and in bit 9 the inverse of bit 8.
constexpr Word nine_bit_word(unsigned value) { return (value & 0x1FF) | (~value & 0x100) << 1; }

/// Bits 7..0 of `value`, their even parity in bit 8 and its inverse in bit 9.
constexpr Word parity_word(unsigned value) {
  return nine_bit_word((value & 0xFF) | __builtin_parity(value & 0xFF) << 8);
}

/// Makes 3FF of 3FC..3FF and 000 of 000..003, which is how 8-bit video spells them.
constexpr Word promoted(Word word) { return word >= 0x3FC ? 0x3FF : word < 4 ? 0 : word; }

/// How the 20 pins of a parallel bus become words.
struct BusFormat {
  bool wide = true;     ///< Two words a clock, pins 19:10 and then 9:0; otherwise one, pins 9:0.
  bool promote = true;  ///< Whether each goes through `promoted`.

  constexpr std::size_t words_per_clock() const { return wide ? 2 : 1; }
};

/// Writes `format.words_per_clock()` words for each element of `bus`.
void multiplex(std::span<const std::uint32_t> bus, BusFormat format, std::span<Word> words);

/// Serializes a multiple of four words into five bytes for every four, least significant bit first.
void serialize(std::span<const Word> words, std::span<std::uint8_t> bytes);

/// Fills `words` from `bytes`, starting `first_bit` bits in.
void deserialize(std::span<const std::uint8_t> bytes, std::size_t first_bit, std::span<Word> words);

}  // namespace vboard::sdi
