#pragma once

#include <cstdint>
#include <span>

#include "vboard/cores/color/pixel_word.hpp"

namespace vboard::color {

/// Flags that the DE generator adds for the formatter.
inline constexpr std::uint32_t odd_bit = 1U << 28;     ///< this pixel carries Cr in 4:2:2
inline constexpr std::uint32_t window_bit = 1U << 29;  ///< between SAV and EAV, on any line
inline constexpr std::uint32_t code_v_bit = 1U << 30;  ///< V of the timing codes
inline constexpr std::uint32_t code_f_bit = 1U << 31;  ///< F of the timing codes

/// Places the active picture by counting pixels from HSYNC's leading edge and lines from VSYNC's.
class DeGenerator {
 public:
  struct Settings {
    int h_delay = 0;
    int width = 0;
    int v_delay = 0;           ///< the line on which VSYNC begins is line 0
    int height = 0;            ///< of one field
    int interlace_offset = 0;  ///< added to `v_delay` in the second field
    bool drives_de = false;    ///< otherwise the input's DE passes
    bool input_has_de = true;  ///< chroma pairs start at the input's DE, otherwise at the window
  };

  /// In place, with no delay.
  void process(const Settings& settings, std::span<std::uint32_t> words);

 private:
  void follow_edges(std::uint32_t flags);
  std::uint32_t code_flags(const Settings& settings, int lines_ahead) const;

  std::uint32_t flags_ = 0;
  std::uint32_t code_flags_ = code_v_bit;
  int x_ = 0;
  int line_length_ = 0;
  int field_line_ = 0;
  int frame_line_ = 0;
  int frame_lines_ = 0;
  int window_left_ = 0;
  bool saw_second_field_ = false;
  bool interlaced_ = false;
  bool odd_ = false;
};

}  // namespace vboard::color
