#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "vboard/cores/sdi/word.hpp"

namespace vboard::sdi {

/// LN0 and LN1 of an HD or 3G line.
constexpr std::array<Word, 2> line_number_words(int line) {
  return {nine_bit_word((line & 0x7F) << 2), nine_bit_word((line >> 7 & 0xF) << 2)};
}

/// The line CRCs of ST 292, x^18 + x^5 + x^4 + 1: one for the C stream and one for the Y stream.
class LineCrc {
 public:
  /// Takes whole pairs of words, C first.
  void process(std::span<const Word> words);

  std::uint32_t chroma() const { return registers_[0]; }
  std::uint32_t luma() const { return registers_[1]; }

  /// As they follow the line number on the wire: CRC0 of C and of Y, then CRC1 of each.
  std::array<Word, 4> words() const {
    return {nine_bit_word(chroma()), nine_bit_word(luma()), nine_bit_word(chroma() >> 9),
            nine_bit_word(luma() >> 9)};
  }

 private:
  std::array<std::uint32_t, 2> registers_{};
};

/// The CRC of RP 165, x^16 + x^12 + x^5 + 1. 3FC..3FF count as 3FF.
class EdhCrc {
 public:
  void process(std::span<const Word> words);
  std::uint16_t value() const { return register_; }

 private:
  std::uint16_t register_ = 0;
};

}  // namespace vboard::sdi
