#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace vboard::vc2 {

/// Doubles a row and takes it through the LeGall 5/3 lifting filter. `stride` is 1, or 2 for a row in which
/// two components alternate. `low` and `high` are each half as long as `row`.
///
/// Three levels on 10-bit samples gain at most 8 x 2.75 x 2.75, so every coefficient fits 16 bits.
void lift_row(std::span<const std::int16_t> row, int stride, std::span<std::int16_t> low,
              std::span<std::int16_t> high);

/// One level of the two-dimensional transform, a row at a time, with four line stores.
class WaveletLevel {
 public:
  /// A row of each subband.
  struct Rows {
    std::span<const std::int16_t> ll, hl, lh, hh;
  };

  WaveletLevel(int width, int stride);

  void restart() { rows_in_ = 0; }
  /// Takes the next row. Rows 2, 4, 6 ... each complete a row of the subbands, and return true.
  bool push(std::span<const std::int16_t> row);
  /// Completes the last row of the subbands, after an even number of rows.
  void finish() { lift_columns(even_); }

  /// The subband rows last completed, and their number from 0.
  Rows output() const;
  int output_row() const { return rows_out_ - 1; }

 private:
  void lift_columns(const std::vector<std::int16_t>& next_even);

  int stride_;
  int rows_in_ = 0;
  int rows_out_ = 0;
  // Each holds a row's horizontal low half, then its high half.
  std::vector<std::int16_t> even_, odd_, low_, high_;
};

}  // namespace vboard::vc2
