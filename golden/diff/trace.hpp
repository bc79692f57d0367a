#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "vboard/kernel/port.hpp"

namespace vboard::golden {

/// A recording in memory, one value a cycle.
struct Trace {
  static constexpr std::size_t most_cycles = std::size_t{1} << 27;

  Layout layout;
  std::vector<std::uint32_t> values;
  std::vector<std::uint32_t> unknown;  ///< the bits written as X or Z; empty if there are none
  /// A serial line may begin and end within a word: these are the bits that were recorded.
  std::uint32_t bits_of_first = ~0U;
  std::uint32_t bits_of_last = ~0U;

  std::size_t size() const { return values.size(); }
  std::uint32_t unknown_at(std::size_t cycle) const { return unknown.empty() ? 0 : unknown[cycle]; }
  std::uint32_t recorded_at(std::size_t cycle) const {
    return (cycle == 0 ? bits_of_first : ~0U) & (cycle + 1 == size() ? bits_of_last : ~0U);
  }
};

/// A serial line's values are its bytes. Throws `Error`.
Trace read_trace(const std::string& path, const Layout& layout);

/// Where the words of an SDI signal lie in a serial line.
struct SdiFraming {
  int word_bits = 10;  ///< 20 in HD and 3G
  int first_bit = 0;   ///< of the first word, which may be cut off; so it can be negative
};

/// Empty if the line has no timing codes.
std::optional<SdiFraming> find_sdi_framing(const Trace& line);
/// The descrambled words, as on a parallel bus: in HD, Y in bits 9:0 and C in 19:10.
Trace sdi_words(const Trace& line, SdiFraming framing);
Trace single_bits(const Trace& line);

}  // namespace vboard::golden
