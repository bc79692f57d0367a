#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "vboard/cores/vc2/slice_encoder.hpp"
#include "vboard/cores/vc2/stream.hpp"
#include "vboard/cores/vc2/wavelet.hpp"

namespace vboard::vc2 {

/// A low-delay encoder that works as hardware does, from line stores. The row of slices that covers picture
/// rows 8n to 8n + 7 is coded when row 8n + 14 arrives; the last is coded with the picture's last row.
class Encoder {
 public:
  explicit Encoder(const Format& format, Slack slack = Slack::spent);

  /// The next row is a picture's first. It is so anyway after a picture's last row.
  void restart();

  /// Takes a row of 10-bit samples, one word a pixel: Y in bits 9:0, and Cb and Cr by turns in bits 19:10.
  /// `slices` is the whole picture's slice data; returns how many of its bytes are now complete.
  std::size_t push_row(std::span<const std::uint32_t> pixels, std::span<std::uint8_t> slices);

 private:
  void transform_row(int block, int level, std::span<const std::int16_t> row);
  void take_output(int block, int level);
  void code_finished_rows(std::span<std::uint8_t> slices);

  Format format_;
  int rows_in_ = 0;
  int rows_transformed_ = 0;  // Of slices, as is the next.
  int rows_coded_ = 0;
  std::array<std::vector<std::int16_t>, 2> input_;   // By block: luma, chroma.
  std::array<std::vector<WaveletLevel>, 2> levels_;  // By block, from the finest.
  std::array<std::vector<Slice>, 2> slice_rows_;     // The finest level runs up to a row of slices ahead.
  SliceEncoder slice_encoder_;
};

}  // namespace vboard::vc2
