#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "vboard/cores/vc2/quantiser.hpp"

namespace vboard::vc2 {

/// A slice's coefficients in the order of the stream: the luma block, then the chroma block.
struct alignas(64) Slice {
  std::array<std::array<std::int16_t, block_size>, 2> blocks{};
};

/// What becomes of the bits that a slice has left at its index.
enum class Slack : std::uint8_t {
  spent,   ///< On coefficients that the dead zone only just took.
  unused,  ///< The plain quantiser, which worked examples of VC-2 assume.
};

/// Codes slices in raster order into a fixed number of bytes each: chooses the quantisation index, predicts
/// the LL band and writes exp-Golomb codes.
class SliceEncoder {
 public:
  SliceEncoder(int slices_x, Slack slack);

  /// The next slice is a picture's first.
  void restart();
  /// Fills `out`, which has 4 to 128 bytes, at an index that fits where the one below it does not.
  void encode(const Slice& slice, std::span<std::uint8_t> out);

 private:
  /// The quantised residuals of the two LL coefficients of each block.
  using Residuals = std::array<std::array<int, 2>, 2>;

  Residuals code_dc(const Slice& slice, int qindex);

  int slices_x_;
  Slack slack_;
  int column_ = 0;
  bool top_row_ = true;
  int qindex_ = 0;
  // The LL band as the decoder will rebuild it, by block.
  std::array<std::vector<int>, 2> rebuilt_, rebuilt_above_;
};

}  // namespace vboard::vc2
