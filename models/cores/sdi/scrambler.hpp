#pragma once

#include <cstdint>
#include <span>

namespace vboard::sdi {

/// One bit through x^9 + x^4 + 1 and then NRZI. `history` is the last ten bits on the wire, the newest in
/// bit 9; the scrambler's own bits are their differences.
constexpr unsigned scramble_bit(unsigned data, std::uint16_t& history) {
  const unsigned changes = history ^ history << 1;
  const unsigned scrambled = (data ^ changes >> (10 - 5) ^ changes >> (10 - 9)) & 1;
  const unsigned wire = scrambled ^ history >> 9;
  history = history >> 1 | wire << 9;
  return wire;
}

/// Eight bits back through NRZI and x^9 + x^4 + 1.
constexpr std::uint8_t descramble_byte(std::uint8_t wire, std::uint16_t& history) {
  const unsigned levels = history | wire << 10;
  const unsigned changes = levels ^ levels << 1;
  history = levels >> 8;
  return (changes ^ changes << 5 ^ changes << 9) >> 10;
}

/// The channel coding of every SDI rate. Bits are packed in bytes, the first in bit 0.
class Scrambler {
 public:
  /// Turns data into wire levels, in place.
  void process(std::span<std::uint8_t> bytes);

 private:
  std::uint16_t history_ = 0;
};

/// Right after ten bits from any state, and for either polarity.
class Descrambler {
 public:
  /// The two spans are of one size and do not overlap.
  void process(std::span<const std::uint8_t> wire, std::span<std::uint8_t> data);

 private:
  std::uint16_t history_ = 0;
};

}  // namespace vboard::sdi
