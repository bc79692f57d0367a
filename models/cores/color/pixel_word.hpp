#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

/// Colour conversion and the output stage of a digitiser or receiver. A pixel travels as one word: red or Cr
/// in bits 23:16, green or Y in 15:8, blue or Cb in 7:0, and the flags below, all active high.
namespace vboard::color {

inline constexpr std::uint32_t data_bits = 0xFFFFFF;
inline constexpr std::uint32_t hsync_bit = 1U << 24;
inline constexpr std::uint32_t vsync_bit = 1U << 25;
inline constexpr std::uint32_t de_bit = 1U << 26;
inline constexpr std::uint32_t field_bit = 1U << 27;  ///< set in the second field
inline constexpr std::uint32_t timing_bits = hsync_bit | vsync_bit | de_bit | field_bit;

/// What the 24 data bits hold, numbered as in an AVI InfoFrame.
enum class Encoding : std::uint8_t { rgb, ycbcr422, ycbcr444 };

/// 4:2:2 as HDMI carries it: the top eight bits of each 12-bit sample in a byte of its own, and the low
/// four bits of both in the blue byte.
constexpr std::uint32_t pack_422(std::uint32_t luma, std::uint32_t chroma) {
  return (chroma >> 4) << 16 | (luma >> 4) << 8 | (chroma & 15) << 4 | (luma & 15);
}
constexpr std::uint32_t luma_of_422(std::uint32_t word) { return (word >> 4 & 0xFF0) | (word & 15); }
constexpr std::uint32_t chroma_of_422(std::uint32_t word) { return (word >> 12 & 0xFF0) | (word >> 4 & 15); }

constexpr std::uint32_t black(Encoding encoding) {
  return encoding == Encoding::rgb ? 0 : encoding == Encoding::ycbcr422 ? 0x801000 : 0x801080;
}

/// How many words from the first on agree with the first in the bits of `mask`.
std::size_t run_length(std::span<const std::uint32_t> words, std::uint32_t mask);

/// Replaces each word by (word & keep) | even, the next by (word & keep) | odd, and so on by turns.
void mark(std::span<std::uint32_t> words, std::uint32_t keep, std::uint32_t even, std::uint32_t odd);

}  // namespace vboard::color
