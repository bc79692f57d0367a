#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

/// The encoder's arithmetic on runs of samples. A *level* is a DAC code with four fraction bits; a *fraction*
/// has 15. Arrays passed by pointer must extend `padding` elements past `count`: whole vectors are processed.
namespace vboard::composite {

inline constexpr std::size_t padding = 32;
inline constexpr std::int16_t half_of_15_16ths = 15 << 10;

/// Holds each of Y, Cb and Cr until its next word, as 10 bits less 512 with five fraction bits. `phase` is 0
/// if the first word is Cb; the three words before it are read too. `flips` is XORed into the Y, Cb and Cr
/// words.
void split_words(const std::uint16_t* words, int phase, std::array<std::uint16_t, 3> flips,
                 std::array<std::int16_t*, 3> out, std::size_t count);

/// out = base + gate (gain in + offset) + pulse height.
struct Insertion {
  const std::int16_t* gate;
  const std::int16_t* pulse;
  std::int16_t gain, offset, base, height;
};
void insert(const std::int16_t* in, const Insertion& insertion, std::int16_t* out, std::size_t count);

/// A FIR on samples that are each held for several clocks. The taps that fall on one sample are summed, which
/// leaves a few weights for each phase of the hold; they apply to differences, so a flat signal passes
/// exactly.
struct HoldFilter {
  HoldFilter() = default;
  /// The first of `taps` is for the sample `oldest` clocks ago. They sum to 1.
  HoldFilter(std::span<const std::int16_t> taps, int oldest, int hold);

  /// out[n] = centre + the sum over k of weights[k][phase + n] (in[n - newest - k hold] - centre), where
  /// the centre is the middle one of those samples and `phase` is the age of in[0] in clocks, 0 to 3. If
  /// `then` is given, the result goes on through `insert`.
  void apply(const std::int16_t* in, int phase, const Insertion* then, std::int16_t* out,
             std::size_t count) const;

  int hold = 1;
  int newest = 0;
  int terms = 0;
  std::array<std::array<std::int16_t, 8>, 13> weights{};
};

/// out = 2 (offset + the sum of each input times its fraction).
void weigh(std::array<const std::int16_t*, 3> in, std::array<std::int16_t, 3> fractions, std::int16_t offset,
           std::int16_t* out, std::size_t count);

/// Rounds levels, plus `offset` codes, to 10 bits. Returns how many did not fit. `codes` needs no padding.
std::size_t quantise(const std::int16_t* levels, int offset, std::span<std::uint16_t> codes);

/// The same for 15/16 of luma plus chroma.
std::size_t compose(const std::int16_t* luma, const std::int16_t* chroma, std::span<std::uint16_t> codes);

/// A 10-bit DAC: out = code times `full_scale` / 1024, rounded.
void convert(std::span<const std::uint16_t> codes, std::int16_t full_scale, std::int16_t* out);

}  // namespace vboard::composite
