#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "vboard/cores/color/pixel_word.hpp"
#include "vboard/cores/hdmi/aligner.hpp"
#include "vboard/cores/hdmi/packet.hpp"
#include "vboard/cores/support/history_buffer.hpp"

namespace vboard::hdmi {

/// A link word is a pixel word whose syncs are still levels off the wire, with CTL3..0 from this bit up.
inline constexpr int ctl_shift = 28;

struct LinkEvent {
  enum class Kind : std::uint8_t {
    packet,                 ///< its last character is the word at `offset`
    back_to_dvi,            ///< 30 fields passed without an island
    too_much_skew,          ///< `clocks` between the channels
    short_control_period,   ///< of `clocks`; the period after it is taken all the same
    guard_bands_in_dvi,     ///< with preambles, so they are removed
    guard_bands_as_pixels,  ///< in DVI and without preambles, so each line gains two pixels
  };

  Kind kind;
  std::size_t offset;
  int clocks = 0;
  CodedPacket packet;
};

/// From TMDS words at any bit offset and skew to link words and packets. Beyond the de-skew it has no delay.
/// Where the channels disagree on the kind of period, two outvote the third.
class Receiver {
 public:
  /// Writes one link word for each TMDS word, and appends to `events`.
  void process(std::span<const std::uint32_t> in, std::uint32_t* out, std::vector<LinkEvent>& events);

  bool locked() const { return locked_; }
  bool hdmi_mode() const { return hdmi_mode_; }
  bool de_detected() const { return locked_ && clock_ < de_seen_until_; }
  /// Bit n is set while channel n has lately agreed with the others on every edge of a period.
  unsigned good_channels() const;
  /// What the aligner found, while locked.
  const BitDelays& delays() const { return delays_; }

 private:
  static constexpr std::size_t block = 1024;
  static constexpr std::uint32_t sync_bits = color::hsync_bit | color::vsync_bit;

  enum class Period : std::uint8_t { control, video_start, video, island_start, island, island_end };

  std::size_t search(std::span<const std::uint32_t> raw, std::uint32_t* out);
  void lock(const std::uint32_t* raw);
  std::size_t receive(std::span<const std::uint32_t> words, std::uint32_t* out);
  std::size_t repeat_control(std::span<const std::uint32_t> words, std::uint32_t* out);
  std::size_t receive_video(std::span<const std::uint32_t> words, std::uint32_t* out);
  std::uint32_t step(std::uint32_t word);
  void take_control(const Character& first, const Character& second, const Character& third);
  void begin_period(std::uint32_t word, bool clean);
  std::uint32_t take_video_start(std::uint32_t word);
  void take_island(std::uint32_t word);
  void set_syncs(unsigned levels);
  void report(LinkEvent::Kind kind, int clocks = 0);

  HistoryBuffer<std::uint32_t, 32, block> raw_;
  Aligner aligner_;
  BitDelays delays_{};
  std::vector<LinkEvent>* events_ = nullptr;  ///< only within `process`
  std::uint64_t first_clock_ = 0;             ///< of the call under way
  std::uint64_t clock_ = 0;
  bool locked_ = false;

  Period period_ = Period::control;
  std::uint32_t flags_ = sync_bits;  ///< syncs and CTL, held while characters do not carry them
  std::uint32_t last_word_ = 0;
  unsigned last_controls_ = 0;  ///< bit n: channel n's last character was a control character
  int control_clocks_ = 0;
  int data_clocks_ = 0;               ///< since the last control period worth the name
  int position_ = 0;                  ///< in a guard band or a packet
  std::uint8_t video_preambles_ = 0;  ///< a bit for each of the last eight control words
  std::uint8_t island_preambles_ = 0;
  CodedPacket packet_;

  bool hdmi_mode_ = false;
  bool guard_expected_ = false;
  int guard_words_ = 0;
  int guarded_lines_ = 0;
  int vsync_edges_ = 0;  ///< since the last island, or in DVI since the first of the guarded lines
  int ragged_starts_ = 0;
  std::uint64_t de_seen_until_ = 0;
  std::array<std::uint64_t, channels> faulty_until_{};
};

}  // namespace vboard::hdmi
