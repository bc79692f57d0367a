#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "vboard/cores/audio/sample.hpp"

/// Serial audio at bit-clock level. A stream has one byte per bit clock: word select in bit 0 and the data
/// lines from bit 1 up.
namespace vboard::audio {

inline constexpr int max_frame_clocks = 512;

/// How word select marks a frame.
enum class Framing : std::uint8_t {
  low_high,    ///< low for the first half of the slots and high for the rest (Philips)
  high_low,    ///< the reverse
  pulse,       ///< high for one clock; all slots follow in a row (DSP)
  low_packed,  ///< as low_high, but all slots follow in a row
};

/// The defaults are Philips I2S: two 24-bit words in a frame of 64 clocks.
struct I2sFormat {
  Framing framing = Framing::low_high;
  int delay = 1;                 ///< clocks from a word select edge to the first slot, 0 to 7
  int frame_clocks = 64;         ///< up to max_frame_clocks; a receiver follows word select instead
  int slots = 2;                 ///< per frame on each data line; even unless they are in a row
  int slot_bits = 32;            ///< from the start of one slot to the start of the next
  int word_bits = 24;            ///< 1 to 32
  bool right_justified = false;  ///< words end with their slots, and the slots with their half frame
  bool lsb_first = false;
  int lines = 1;  ///< data lines, 1 to 7; line n carries the channels from n * slots on

  constexpr bool in_a_row() const { return framing == Framing::pulse || framing == Framing::low_packed; }
  constexpr int channels() const { return slots * lines; }
  friend bool operator==(const I2sFormat&, const I2sFormat&) = default;

  static constexpr I2sFormat philips(int bits) { return {.word_bits = bits}; }
  static constexpr I2sFormat msb_justified(int bits) {
    return {.framing = Framing::high_low, .delay = 0, .word_bits = bits};
  }
  static constexpr I2sFormat lsb_justified(int bits) {
    return {.framing = Framing::high_low, .delay = 0, .word_bits = bits, .right_justified = true};
  }
};

class I2sSerializer {
 public:
  explicit I2sSerializer(const I2sFormat& format = {}) : format_(format) {}

  /// Takes effect with the next frame.
  void set_format(const I2sFormat& format) { format_ = format; }
  const I2sFormat& format() const { return format_; }

  /// Fills `out`. Calls `next(offset)`, which returns a Frame, for each frame that starts at `out[offset]`.
  template <class Next>
  void process(std::span<std::uint8_t> out, Next&& next) {
    for (std::size_t done = 0; done < out.size();) {
      if (sent_ == length_) load(next(done));
      const std::size_t count = std::min<std::size_t>(length_ - sent_, out.size() - done);
      std::copy_n(clocks_.begin() + sent_, count, out.begin() + done);
      sent_ += count;
      done += count;
    }
  }

  /// Clocks still to send before the next frame starts.
  int clocks_left() const { return length_ - sent_; }
  /// Abandons the frame under way, so that the next clock starts one.
  void restart() { sent_ = length_; }

 private:
  static constexpr int max_delay = 8;
  void load(const Frame& frame);

  I2sFormat format_;
  std::array<std::uint8_t, max_frame_clocks + max_delay> clocks_{};
  int length_ = 0;
  int sent_ = 0;
};

/// Like a receiver chip it follows word select: bits that a short frame lacks read as 0, and the clocks that
/// a long one has over are ignored.
class I2sDeserializer {
 public:
  explicit I2sDeserializer(const I2sFormat& format = {}) : format_(format) {}

  void set_format(const I2sFormat& format) { format_ = format; }
  const I2sFormat& format() const { return format_; }

  /// Calls `deliver(frame, offset)` for each frame, where `in[offset]` is the first clock after its last
  /// slot.
  template <class Deliver>
  void process(std::span<const std::uint8_t> in, Deliver&& deliver) {
    for (std::size_t offset = 0; (offset = find_frame_end(in, offset)) < in.size(); ++offset)
      deliver(frame_, offset);
  }

  /// The length of the last frame, or 0 before the first.
  int frame_clocks() const { return frame_clocks_; }

 private:
  std::size_t find_frame_end(std::span<const std::uint8_t> in, std::size_t offset);
  bool close_run(bool level);
  void unpack(int first_slot, int slots);

  I2sFormat format_;
  Frame frame_{};
  std::array<std::uint8_t, max_frame_clocks> run_{};  ///< the clocks since the last edge that counts
  int length_ = 0;
  int first_half_ = 0;
  int frame_clocks_ = 0;
  std::uint8_t selects_ = 0;  ///< the last eight levels of word select, newest in bit 0
  bool level_ = false;        ///< delayed word select: true in the first half, or in the pulse
  bool framed_ = false;       ///< the run under way began at an edge that was seen
};

}  // namespace vboard::audio
