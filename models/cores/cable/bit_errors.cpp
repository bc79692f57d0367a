#include "vboard/cores/cable/bit_errors.hpp"

#include <algorithm>

namespace vboard::cable {

BitErrors::BitErrors(double rate, std::uint64_t seed) : random_(seed) {
  if (rate <= 0) return;
  double spoilt = rate;  // the chance of an error within 1, 2, 4, ... bits
  for (std::uint64_t& chance : digit_chances_) {
    chance = static_cast<std::uint64_t>((1 - spoilt) / (2 - spoilt) * 0x1p63);
    spoilt = std::min(1.0, spoilt * (2 - spoilt));
  }
  clean_bits_ = draw_gap();
}

bool BitErrors::skip(std::uint64_t bits) {
  if (clean_bits_ < bits) return false;
  clean_bits_ -= bits;
  return true;
}

std::uint64_t BitErrors::process(std::span<std::byte> elements, std::size_t element_size, unsigned width) {
  const std::uint64_t bits = elements.size() / element_size * width;
  std::uint64_t flips = 0;
  for (; clean_bits_ < bits; clean_bits_ += 1 + draw_gap(), ++flips) {
    const std::uint64_t bit = clean_bits_ % width;
    elements[clean_bits_ / width * element_size + bit / 8] ^= std::byte{1} << bit % 8;
  }
  clean_bits_ -= bits;
  return flips;
}

std::uint64_t BitErrors::draw_gap() {
  std::uint64_t gap = 0;
  for (std::size_t digit = 0; digit < digit_chances_.size() && digit_chances_[digit] != 0; ++digit) {
    gap |= std::uint64_t{random_.next() >> 1 < digit_chances_[digit]} << digit;
  }
  return gap;
}

}  // namespace vboard::cable
