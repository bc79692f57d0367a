#pragma once

#include <cstdint>
#include <span>

#include "vboard/cores/video/format.hpp"
#include "vboard/cores/video/picture.hpp"

namespace vboard::video {

/// Where a raster's words lie on a parallel bus.
struct BusLayout {
  int bits = 10;          ///< 8 or 10.
  int luma_shift = 0;     ///< The lowest pin of Y, or of the one stream of SD.
  int chroma_shift = 10;  ///< The lowest pin of Cb and Cr in HD.
};

/// Turns pictures into a BT.656 (SD) or BT.1120 (HD) stream, one word a clock, from the EAV of line 1 on.
/// Reserved codes in the picture are clipped. Line numbers and CRCs are left to a serializer.
class Framer {
 public:
  explicit Framer(const Raster& raster, BusLayout layout = {}) : raster_(&raster), layout_(layout) {}

  const Raster& raster() const { return *raster_; }
  /// The line of the next word, from 1, and its distance from that line's EAV.
  int line() const { return line_; }
  int clock_in_line() const { return clock_; }
  bool at_frame_start() const { return line_ == 1 && clock_ == 0; }
  int clocks_left_in_frame() const {
    return (raster_->total_lines - line_ + 1) * raster_->clocks_per_line() - clock_;
  }

  /// Writes the next words. `picture` is 4:2:2 and of the raster's size, or empty for black.
  void process(const Picture& picture, std::span<std::uint32_t> out);
  /// Moves on as if so many words had been written.
  void skip(std::uint64_t clocks);

 private:
  std::uint32_t pack(unsigned luma, unsigned chroma) const;
  void write_blanking(int first, std::span<std::uint32_t> out) const;
  void write_active(const Picture& picture, int row, int first, std::span<std::uint32_t> out) const;

  const Raster* raster_;
  BusLayout layout_;
  int line_ = 1;
  int clock_ = 0;
};

/// Stores a whole row of a 4:2:2 picture from 10-bit words in the order Cb Y Cr Y.
void store_multiplexed_row(std::span<const std::uint16_t> words, Picture& picture, int row);

}  // namespace vboard::video
