#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "vboard/cores/composite/decoder/angle.hpp"
#include "vboard/cores/composite/decoder/line.hpp"
#include "vboard/cores/composite/decoder/settings.hpp"

namespace vboard::decoder {

/// The subcarrier along one line.
struct Carrier {
  Angle phase = 0;  ///< at the first pixel
  Angle step = 0;   ///< per pixel
  bool pal = false;
  bool switched = false;  ///< V is inverted
};

/// A line after Y/C separation, in converter units.
struct SeparatedLine {
  Line luma;
  ChromaLine chroma;     ///< U and V
  Line vertical_detail;  ///< low-band luma less the mean of the lines above and below
  bool switched = false;
};

/// The chroma demodulator and five-line adaptive comb; docs/cores/comb.md gives the arithmetic. Each line is
/// demodulated first and combed at baseband, so colour is right whatever the subcarrier's phase from line to
/// line, and luma is the composite signal less the combed chroma, modulated again.
class Comb {
 public:
  static constexpr int delay_lines = 2;

  /// The 31 taps of the demodulator's low-pass filter, which add up to 16384.
  static std::span<const std::int16_t> chroma_taps(const CombSettings& settings);

  /// Where the caller puts the next line of composite pixels.
  Line& input() { return lines_[next_].composite; }
  /// Takes that line.
  void demodulate(const Carrier& carrier, const CombSettings& settings);
  /// Separates the line that was taken `delay_lines` before the last.
  void separate(const CombSettings& settings, SeparatedLine& out) const;

  struct StoredLine {
    Line composite;
    ChromaLine carrier;
    ChromaLine chroma;
    Line low_luma;
    bool pal = false;
    bool switched = false;
  };

 private:
  std::array<StoredLine, 5> lines_;
  int next_ = 0;
};

}  // namespace vboard::decoder
