#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "vboard/cores/vc2/quantiser.hpp"
#include "vboard/cores/vc2/stream.hpp"
#include "vboard/cores/video/picture.hpp"

namespace vboard::vc2 {

/// Decodes the slice data of low-delay pictures.
class Decoder {
 public:
  explicit Decoder(const Format& format);

  /// Decodes into a 4:2:2 `frame`, or into its rows of the parity of `field` if the format codes fields.
  /// Returns false, and leaves the frame alone, if the data cannot be a picture.
  bool decode(std::span<const std::uint8_t> slices, video::Picture& frame, int field = 0);

 private:
  /// The subbands of luma, or of Cb and Cr alternating.
  using Subbands = std::array<std::vector<int>, bands.size()>;

  bool read_slice(std::span<const std::uint8_t> bytes, int column, int row);
  void undo_dc_prediction(int block);
  void synthesise(int block, video::Picture& frame, int field);

  Format format_;
  std::array<Subbands, 2> subbands_;
  std::array<std::vector<int>, wavelet_depth - 1> low_passes_;  // What the coarser levels rebuild.
  std::vector<int> row_;
  std::array<int, block_size> offsets_{};  // Of each coefficient from its slice's corner in its subband.
};

}  // namespace vboard::vc2
