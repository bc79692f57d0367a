#pragma once

#include "vboard/cores/video/picture.hpp"

namespace vboard::video {

/// White, yellow, cyan, green, magenta, red and blue at 75 %, as YCbCr.
const std::array<Color, 7>& bar_colors(Colorimetry colorimetry);

/// SMPTE RP 219 bars, 4:2:2. `option` fills the two patches on the left: 0 75 % white and black, 1 100 %
/// white and black, 2 +I and black, 3 -I and +Q. Widths other than 1920 and 1280 are scaled from 1920.
Picture rp219_bars(int width, int height, Colorimetry colorimetry, int option = 0);

/// The top row of RP 219 at full height: seven 75 % bars between grey panels.
Picture seventy_five_percent_bars(int width, int height, Colorimetry colorimetry);

/// What a line of the SDI check field (RP 198, RP 178) holds: the equaliser test in the top half of each
/// field and the PLL test below.
Color check_field_color(const Raster& raster, int line);

/// The check field, with the one word on the first picture line that turns the polarity of the serial
/// signal. In HD that word is in odd frames only.
Picture check_field(const Raster& raster, bool odd_frame);

}  // namespace vboard::video
