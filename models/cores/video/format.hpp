#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "vboard/cores/support/ratio.hpp"

namespace vboard::video {

enum class Colorimetry : std::uint8_t { bt601, bt709 };
enum class Scan : std::uint8_t { progressive, top_field_first, bottom_field_first };

/// Lines `first` to `last`, counted from 1. It wraps round the end of the frame when `last` is the lower.
struct LineRange {
  int first = 0;
  int last = 0;

  constexpr bool contains(int line) const {
    return first <= last ? line >= first && line <= last : line >= first || line <= last;
  }
};

/// A studio raster with embedded timing codes: BT.656, BT.1120 and SDI. A line begins with its EAV.
struct Raster {
  std::string_view name;
  int width = 0;
  int height = 0;         ///< Rows of the whole picture: 486 for 525i.
  int total_samples = 0;  ///< Luma samples in a line, blanking included.
  int total_lines = 0;
  Ratio frame_rate;
  Scan scan = Scan::progressive;
  LineRange second_field;                ///< Where F is 1.
  std::array<LineRange, 2> active;       ///< Where V is 0, for each field.
  std::array<int, 2> switching_lines{};  ///< The second is 0 in a progressive raster.

  constexpr bool interlaced() const { return scan != Scan::progressive; }
  /// Whether luma and chroma share one stream of words, Cb Y Cr Y.
  constexpr bool standard_definition() const { return total_lines <= 625; }
  /// Whether it needs 3 Gb/s.
  constexpr bool three_gigabit() const { return clock() > Ratio(100'000'000); }
  constexpr Colorimetry colorimetry() const {
    return standard_definition() ? Colorimetry::bt601 : Colorimetry::bt709;
  }

  /// Clocks of the parallel bus in a line: two to a luma sample in SD, one in HD.
  constexpr int clocks_per_line() const { return total_samples * (standard_definition() ? 2 : 1); }
  constexpr int active_clocks() const { return width * (standard_definition() ? 2 : 1); }
  /// Clocks from the first word of EAV to the first active word.
  constexpr int active_start() const { return clocks_per_line() - active_clocks(); }
  constexpr int clocks_per_frame() const { return clocks_per_line() * total_lines; }
  /// 27, 74.25 or 148.5 MHz, the last two divided by 1.001 for 23.98, 29.97 and 59.94 Hz.
  constexpr Ratio clock() const { return frame_rate * Ratio(clocks_per_frame()); }

  /// The F bit of a line.
  constexpr bool field(int line) const { return second_field.contains(line); }
  /// The V bit of a line.
  constexpr bool vertical_blanking(int line) const {
    return !active[0].contains(line) && !active[1].contains(line);
  }
  /// The picture row that a line carries, or -1. Line 20 of 525i is active but carries none.
  constexpr int row_of_line(int line) const {
    const int index = active[1].contains(line) ? 1 : 0;
    if (!active[index].contains(line)) return -1;
    if (!interlaced()) return line - active[0].first;
    const int field_row = height / 2 - 1 - (active[index].last - line);
    return field_row < 0 ? -1 : 2 * field_row + (scan == Scan::top_field_first ? index : 1 - index);
  }
};

/// Every raster: `525i`, `625i`, `720p50` ... `1080i59.94` (field rate) ... `1080p60`.
std::span<const Raster> rasters();

/// The raster of that name in any letter case, or null. `525i59.94` and `625i50` are understood too.
const Raster* find_raster(std::string_view name);

/// One direction's blanking, in pixel clocks or in lines of a field.
struct Blanking {
  int front_porch = 0;
  int sync = 0;
  int back_porch = 0;
  bool active_high = false;

  constexpr int total() const { return front_porch + sync + back_porch; }
};

/// A CEA-861 or VESA DMT mode, with separate syncs and data enable.
struct Timing {
  std::string_view name;
  int width = 0;   ///< Active clocks in a line: 1440 where 720 pixels are each sent twice.
  int height = 0;  ///< Rows of the whole picture.
  Ratio clock;
  Blanking horizontal;
  Blanking vertical;  ///< When interlaced, the second field's VSYNC has half a line more on either side.
  bool interlaced = false;
  int vic = 0;         ///< CEA video identification code, or 0.
  int dmt = 0;         ///< VESA identifier, or 0.
  int repetition = 1;  ///< How many times each pixel is sent.

  constexpr int clocks_per_line() const { return width + horizontal.total(); }
  constexpr int total_lines() const {
    return interlaced ? height + 2 * vertical.total() + 1 : height + vertical.total();
  }
  constexpr int clocks_per_frame() const { return clocks_per_line() * total_lines(); }
  constexpr Ratio frame_rate() const { return clock / Ratio(clocks_per_frame()); }
  /// Whether RGB is 16 to 235 by default, as in every CEA mode but 640x480.
  constexpr bool limited_range() const { return vic > 1; }
  constexpr Colorimetry colorimetry() const {
    return height <= 576 ? Colorimetry::bt601 : Colorimetry::bt709;
  }
};

/// Every mode. CEA: `480i`, `480p`, `576i`, `576p`, `720p50`, `1080i59.94`, `1080p24` ..., with `-wide` for
/// the 16:9 twins. VESA: `640x480p60`, `1024x768p75` ..., with `-rb` for reduced blanking.
std::span<const Timing> timings();

/// The mode of that name in any letter case, or null. Other usual spellings are understood too: `525i`,
/// `480p59.94`, `720x576p50`, `1920x1080p60`.
const Timing* find_timing(std::string_view name);

}  // namespace vboard::video
