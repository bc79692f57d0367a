#pragma once

#include <array>
#include <cstdint>

#include "vboard/cores/composite/encoder_kernels.hpp"
#include "vboard/cores/composite/standards.hpp"

namespace vboard::composite {

/// Clocks from a sample entering the encoder to its leaving. The raster counts at the input, so at the output
/// 0H falls on position `encoder_delay` and the whole of a sync edge belongs to its own line.
inline constexpr int encoder_delay = 16;
inline constexpr int longest_line = 1728;

/// A sample for each position in a line.
using LineShape = std::array<std::int16_t, longest_line + padding>;

/// Draws a two-level signal with raised-cosine edges into a line, from left to right.
class EdgeWriter {
 public:
  EdgeWriter(LineShape& line, std::int16_t high) : line_(line), high_(high) { line.fill(0); }

  /// An edge, if the signal is not at that level yet. `centre` is in clocks after 0H; `width` is the whole
  /// edge's, of which the 10 to 90 % rise takes 0.59.
  void edge(bool to_high, double centre, double width);
  void pulse(double start, double end, double width);

 private:
  LineShape& line_;
  std::int16_t high_;
  bool is_high_ = false;
  int drawn_ = 0;
};

/// Which halves of a line carry picture.
enum class PictureSpan { none, first_half, second_half, whole };

/// The sync generator's counters, and what the standard asks of the line that they point at.
struct EncoderRaster {
  int lines = 625;            ///< 625 or 525: the system
  int progressive_lines = 0;  ///< the length of every field when not interlaced, or 0
  int position = 0;           ///< clocks since 0H
  int line = 1;               ///< counts through a frame, or through a field when not interlaced
  int frame = 0;              ///< counts to 12, which every colour sequence divides

  int line_clocks() const { return lines == 525 ? 1716 : 1728; }
  int frame_lines() const { return progressive_lines != 0 ? progressive_lines : lines; }
  void next_line();

  /// The line of the standard that this one is shaped as.
  int standard_line() const;
  bool second_field() const { return standard_line() > (lines + 1) / 2; }
  /// Lines 314 and 264 are line 1 of the second field.
  int field_line() const { return standard_line() - (second_field() ? (lines + 1) / 2 : 0); }
  /// Lines since the colour sequence began. That of PAL-M begins with the first broad pulse.
  int sequence_line(ColorSystem system) const;
  /// Half lines since the first broad pulse of the first field.
  int half_lines(bool middle) const;

  Pulse pulse(bool middle) const { return pulse_at(lines, standard_line(), middle); }
  /// The picture that the sync pulses leave room for, if field lines `first` to `last` are active.
  PictureSpan picture(int first, int last) const;
  PictureSpan standard_picture() const { return lines == 525 ? picture(21, 263) : picture(23, 310); }

  /// Fractions: how far the signal is towards the sync tip, and how far the picture is let through.
  const LineShape& sync_shape() const;
  const LineShape& gate_shape(PictureSpan span) const;
};

/// All zero.
const LineShape& flat_shape();

}  // namespace vboard::composite
