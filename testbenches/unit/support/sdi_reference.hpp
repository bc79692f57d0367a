#pragma once

#include <cstdint>
#include <span>
#include <vector>

/// SDI one bit at a time, straight from the standards' equations and sharing no code with the cores.
namespace vboard::test {

using Words = std::vector<std::uint16_t>;
using Bytes = std::vector<std::uint8_t>;

inline int bit_at(const Bytes& bytes, std::size_t index) { return bytes.data()[index / 8] >> index % 8 & 1; }

inline Words words_of(const Bytes& bytes, std::size_t first_bit = 0) {
  Words words((8 * bytes.size() - first_bit) / 10);
  for (std::size_t bit = 0; bit < 10 * words.size(); ++bit) {
    words.data()[bit / 10] |= bit_at(bytes, first_bit + bit) << bit % 10;
  }
  return words;
}

inline Bytes scrambled(const Bytes& data) {
  Bytes wire(data.size());
  unsigned past = 0;
  unsigned level = 0;
  for (std::size_t n = 0; n < 8 * data.size(); ++n) {
    const unsigned s = (bit_at(data, n) ^ past >> 4 ^ past >> 8) & 1;
    past = past << 1 | s;
    level ^= s;
    wire[n / 8] |= level << n % 8;
  }
  return wire;
}

inline Bytes descrambled(const Bytes& wire) {
  Bytes data(wire.size());
  unsigned past = 0;
  for (std::size_t n = 1; n < 8 * wire.size(); ++n) {
    const unsigned s = bit_at(wire, n) ^ bit_at(wire, n - 1);
    data.data()[n / 8] |= ((s ^ past >> 4 ^ past >> 8) & 1) << n % 8;
    past = past << 1 | s;
  }
  return data;
}

/// Where `words` first occur in `data`, in bits; its length if they do not.
inline std::size_t find_words(const Bytes& data, const Words& words) {
  for (std::size_t start = 0; start + 10 * words.size() <= 8 * data.size(); ++start) {
    std::size_t bit = 0;
    while (bit < 10 * words.size() && bit_at(data, start + bit) == (words[bit / 10] >> bit % 10 & 1)) ++bit;
    if (bit == 10 * words.size()) return start;
  }
  return 8 * data.size();
}

inline Words slice(const Words& words, std::size_t first, std::size_t count) {
  return {words.begin() + first, words.begin() + first + count};
}

inline unsigned crc_of(std::span<const std::uint16_t> words, unsigned polynomial, std::size_t first = 0,
                       std::size_t stride = 1) {
  unsigned crc = 0;
  for (std::size_t index = first; index < words.size(); index += stride) {
    crc ^= words[index];
    for (int bit = 0; bit < 10; ++bit) crc = crc >> 1 ^ ((crc & 1) != 0 ? polynomial : 0);
  }
  return crc;
}

}  // namespace vboard::test
