#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "vboard/cores/support/random.hpp"

namespace vboard::cable {

/// Flips each bit of a line with the same probability, independently. The cost is per error, not per bit.
class BitErrors {
 public:
  BitErrors() = default;
  /// `rate` is from 0 to 1.
  BitErrors(double rate, std::uint64_t seed);

  /// Whether the next `bits` bits all pass unharmed; if so they are counted as passed.
  bool skip(std::uint64_t bits);

  /// Works in place on little-endian elements whose low `width` bits are live. Returns the number of flips.
  std::uint64_t process(std::span<std::byte> elements, std::size_t element_size, unsigned width);

 private:
  std::uint64_t draw_gap();

  Random random_{0};
  /// The binary digits of a geometric variable are independent; these are their chances, out of 2^63.
  std::array<std::uint64_t, 60> digit_chances_{};
  std::uint64_t clean_bits_ = UINT64_MAX;
};

}  // namespace vboard::cable
