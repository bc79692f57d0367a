#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace vboard::vc2 {

/// Four times the step size of a quantisation index from 0 to 127.
constexpr std::int64_t quantisation_factor(int index) {
  const std::int64_t base = std::int64_t{1} << (index / 4);
  switch (index % 4) {
    case 0: return 4 * base;
    case 1: return (503829 * base + 52958) / 105917;
    case 2: return (665857 * base + 58854) / 117708;
    default: return (440253 * base + 32722) / 65444;
  }
}

/// The dead-zone quantiser of one index.
class Quantiser {
 public:
  constexpr explicit Quantiser(int index = 0)
      : factor_(quantisation_factor(index)), offset_(index < 2 ? index + 1 : (factor_ + 1) / 2) {}

  /// The magnitude is 4 |coefficient| / factor, rounded down. The index is below 116.
  constexpr int quantise(int coefficient) const { return 4 * coefficient / static_cast<int>(factor_); }

  constexpr std::int64_t dequantise(int value) const {
    if (value == 0) return 0;
    const std::int64_t magnitude = ((value < 0 ? -value : value) * factor_ + offset_ + 2) >> 2;
    return value < 0 ? -magnitude : magnitude;
  }

 private:
  std::int64_t factor_;
  std::int64_t offset_;
};

inline constexpr auto quantisers = [] {
  std::array<Quantiser, 128> table;
  for (int index = 0; index < 128; ++index) table[index] = Quantiser(index);
  return table;
}();

/// A slice has 128 luma coefficients and 128 of chroma. With Cb and Cr alternating, as they do in the
/// stream, the two blocks are laid out alike.
inline constexpr int block_size = 128;

/// A subband's part of a block.
struct Band {
  int first;
  int width;
  int height;
  int matrix;  ///< Its entry in the default quantisation matrix.

  constexpr int index(int slice_qindex) const { return std::max(slice_qindex - matrix, 0); }
};

/// LL, then HL, LH and HH of each level from the coarsest.
inline constexpr std::array<Band, 10> bands{{{0, 2, 1, 4},
                                             {2, 2, 1, 2},
                                             {4, 2, 1, 2},
                                             {6, 2, 1, 0},
                                             {8, 4, 2, 4},
                                             {16, 4, 2, 4},
                                             {24, 4, 2, 2},
                                             {32, 8, 4, 5},
                                             {64, 8, 4, 5},
                                             {96, 8, 4, 3}}};

/// The band of each coefficient of a block.
inline constexpr auto band_of = [] {
  std::array<std::uint8_t, block_size> table{};
  for (int band = 0; band < 10; ++band) std::fill(table.begin() + bands[band].first, table.end(), band);
  return table;
}();

/// Predicts LL coefficient `x` of a row from the rebuilt ones to its left and `above` (null in the top row).
/// Its neighbour of the same component is `stride` away.
constexpr int predict_dc(const int* row, const int* above, int x, int stride) {
  if (above == nullptr) return x < stride ? 0 : row[x - stride];
  if (x < stride) return above[x];
  const int sum = row[x - stride] + above[x] + above[x - stride] + 1;
  return (sum < 0 ? sum - 2 : sum) / 3;
}

}  // namespace vboard::vc2
