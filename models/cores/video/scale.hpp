#pragma once

#include "vboard/cores/video/picture.hpp"

namespace vboard::video {

/// What to do when a picture's shape differs from the raster's.
enum class Fit : std::uint8_t {
  contain,  ///< Show all of it, between black bars.
  cover,    ///< Fill the raster and lose what overhangs.
  stretch,  ///< Fill the raster and change the shape.
};

/// Width over height on the screen: 4:3 for the sizes of standard-definition television, else that of square
/// pixels.
Ratio usual_aspect(int width, int height);

/// `source`, whose shape on the screen is `aspect`, at another size, by an integer bicubic filter. A picture
/// of the right size is untouched. 480 rows become rows 4 to 483 of 486, and the reverse, with no scaling.
Picture fit(Picture source, Ratio aspect, int width, int height, Fit mode);

}  // namespace vboard::video
