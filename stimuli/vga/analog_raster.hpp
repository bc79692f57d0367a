#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "vboard/cores/video/picture.hpp"

namespace vboard::stimuli {

/// An X11 modeline without its name: "65 1024 1048 1184 1344 768 771 777 806 -hsync -vsync". Throws `Error`.
video::Timing parse_modeline(std::string_view text);

/// The voltages of RGB or YPbPr and its syncs, a line at a time and one sample a pixel. A line begins at the
/// leading edge of HSYNC, and line 0 at that of the first field's VSYNC.
struct AnalogRaster {
  enum class Sync : std::uint8_t { separate, composite, green, trilevel, both, none };
  enum class Composite : std::uint8_t { serrated, with_or, with_xor };
  enum Wire { red, green, blue, hsync, vsync };
  using Line = std::array<std::vector<std::int16_t>, 5>;

  video::Timing timing;
  bool drops_half_line = false;  ///< an interlaced mode sends its first field only, over and over
  Sync sync = Sync::separate;
  Composite composite = Composite::serrated;

  /// In counts.
  int amplitude = 0;
  int offset = 0;
  int sync_depth = 0;
  int logic_high = 0;

  int stray_lines = 0;
  bool macrovision = false;
  int glitch = 0;
  int head_switch = 0;

  bool two_fields() const { return timing.interlaced && !drops_half_line; }
  int lines() const {
    return timing.interlaced && drops_half_line ? timing.total_lines() / 2 : timing.total_lines();
  }
  int length_of(int line) const;
  /// RGB or YCbCr 4:4:4, as the picture is.
  void render(int line, const video::Picture& picture, Line& wires) const;
};

}  // namespace vboard::stimuli
