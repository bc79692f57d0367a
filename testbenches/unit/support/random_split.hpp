#pragma once

#include <algorithm>
#include <cstddef>

#include "vboard/cores/support/random.hpp"

namespace vboard::test {

/// Covers `size` elements with calls of `piece(offset, count)`, in order. The pieces are empty, tiny and
/// long by turns, to show that a core's result does not depend on where its input is cut.
template <class Piece>
void split_at_random(std::size_t size, std::uint64_t seed, const Piece& piece) {
  Random random(seed);
  for (std::size_t offset = 0; offset < size;) {
    const std::size_t count = std::min<std::size_t>(random.below(2U << random.below(13)), size - offset);
    piece(offset, count);
    offset += count;
  }
}

}  // namespace vboard::test
