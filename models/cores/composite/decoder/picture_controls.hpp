#pragma once

#include <cstdint>
#include <span>

#include "vboard/cores/composite/decoder/comb.hpp"
#include "vboard/cores/composite/decoder/settings.hpp"

namespace vboard::decoder {

/// From separated luma and chroma to 8-bit 4:2:2, through every enhancement and adjustment.
class PictureControls {
 public:
  /// Gives Cb Y Cr Y for the pixels from `left` on, and may write up to 64 bytes past the end of `out`.
  /// `chroma_gain` has 12 fraction bits, and is 0 when colour is killed.
  void process(const SeparatedLine& line, const StandardFacts& standard, int chroma_gain,
               const PictureSettings& settings, int left, std::span<std::uint8_t> out);
  /// The luma code that blanking level comes to.
  static std::uint8_t blanking_luma(const PictureSettings& settings);

  struct Lines {
    ChromaLine delayed;  ///< the PAL delay line
    ChromaLine filtered;
    ChromaLine averaged;
    ChromaLine chroma;
    Line quiet_luma;
    Line luma;
  };

 private:
  Lines lines_;
};

}  // namespace vboard::decoder
