#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "vboard/cores/composite/decoder/decoder.hpp"

namespace vboard::tw2960 {

struct FramingSettings {
  int width = 960;
  std::optional<int> fixed_blanking;  ///< pixels; otherwise the width is what is fixed
  bool id_in_codes = false;
  bool id_in_blanking = false;
  bool flag_no_video = false;
  bool task_bit = true;
  bool swap_codes = false;
  bool zero_padding = false;
};

/// Y, Cb, Cr.
using FlatColor = std::array<std::uint8_t, 3>;

/// One line of a channel's byte stream: EAV, blanking, SAV, picture.
struct OutputLine {
  FramingSettings framing;
  int length = 0;
  int number = 0;  ///< in its field
  bool second_field = false;
  bool active = false;
  bool video = false;
  int id = 0;
  std::optional<FlatColor> flat;

  /// The offset of the first byte after SAV.
  int picture_start() const;
};

/// Holds a channel's lines for the output buses.
class LineFramer {
 public:
  /// Clocks from the decoding of a line to its first byte. The MPP pins' edges are known this far ahead.
  static constexpr int delay = 576;

  LineFramer() { reset(); }

  /// Until the next line it gives blanking.
  void reset();
  /// Comes `delay` clocks before the last line ends.
  void push(const OutputLine& line, std::span<const std::uint8_t> pixels);
  /// Moves `count` clocks on, and gives their bytes unless `out` is null.
  void take(int count, std::uint8_t* out);

 private:
  /// A line with no pixels is made only if it is read, so a channel with no signal and no listener is cheap.
  struct Slot {
    OutputLine line;
    bool made = false;
    std::array<std::uint8_t, decoder::Decoder::longest_line> bytes;

    void make(std::span<const std::uint8_t> pixels);
    void copy(int first, int count, std::uint8_t* out);
  };

  std::array<Slot, 2> slots_{};
  int newest_ = 0;
  int position_ = 0;  ///< in the newest line; negative while the one before is still leaving
};

}  // namespace vboard::tw2960
