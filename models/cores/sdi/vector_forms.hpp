#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "vboard/cores/sdi/word.hpp"
#include "vboard/cores/support/simd.hpp"

/// The Highway forms of the SDI cores. Each takes as much of the front of its input as suits it and returns
/// how many elements that was; the scalar form does the rest.
namespace vboard::sdi::vectors {

inline bool worthwhile(std::size_t elements) { return elements >= 32 && simd::enabled(); }

std::size_t multiplex(std::span<const std::uint32_t> bus, BusFormat format, Word* words);
std::size_t serialize(std::span<const Word> words, std::uint8_t* bytes);
std::size_t deserialize(std::span<const std::uint8_t> bytes, int first_bit, std::span<Word> words);

/// `history` is the last ten bits on the wire, the newest in bit 9.
std::size_t scramble(std::span<std::uint8_t> bytes, std::uint16_t& history);
std::size_t descramble(std::span<const std::uint8_t> wire, std::uint8_t* data, std::uint16_t& history);

inline constexpr std::size_t most_fold_words = 4096;

/// Cuts every eight words into two 40-bit polynomials and returns the two sums of their carry-less products
/// with successive `weights`. The two are the C and Y words if `interleaved`; otherwise they are the first
/// and last four, with 3FC..3FF taken as 3FF.
std::array<std::uint64_t, 2> fold(std::span<const Word> words, const std::uint64_t* weights,
                                  bool interleaved);

}  // namespace vboard::sdi::vectors
