#pragma once

#include "vboard/cores/video/picture.hpp"

namespace vboard::video {

/// What a picture that does not say is taken to have: BT.601 up to 576 rows, BT.709 above.
constexpr Colorimetry usual_colorimetry(int height) {
  return height <= 576 ? Colorimetry::bt601 : Colorimetry::bt709;
}

/// Full-range RGB to studio-range YCbCr and back, with 16-bit coefficients, rounded and clipped to 10 bits.
Color to_ycbcr(const Color& rgb, Colorimetry colorimetry);
Color to_rgb(const Color& ycbcr, Colorimetry colorimetry);

/// An 8-bit full-range value at 10 bits, so that 255 is 1023 and the top eight bits give it back.
constexpr std::uint16_t widen_full_range(unsigned byte) { return byte << 2 | byte >> 6; }

/// The picture in another sampling. Chroma is halved by a 1 2 1 filter and doubled by linear interpolation.
Picture convert(Picture picture, Sampling sampling, Colorimetry colorimetry);

/// Takes YCbCr that spans 0 to 1023, as JPEG's does, to studio range.
void compress_to_studio_range(Picture& picture);

}  // namespace vboard::video
