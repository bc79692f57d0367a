#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "vboard/chips/pnx8510/settings.hpp"
#include "vboard/cores/video/timing_code.hpp"
#include "vboard/kernel/burst.hpp"

/// From the pins of a video interface to words, timing codes and packets.
namespace vboard::pnx8510 {

using PinBurst = Burst<std::uint16_t>;

/// What one interface has brought in the present step.
struct Arrivals {
  std::vector<PinBurst> bursts;
  std::uint16_t before = 0;  ///< the last element of earlier steps
  std::uint16_t levels = 0;  ///< pins above the data that are held high by other means
  bool clock_high = false;   ///< the clock pin, where it serves as data

  /// What its pins show at each edge of `at`, a burst of another interface.
  void sample(const PinBurst& at, std::span<std::uint16_t> out) const;
};

using Interfaces = std::array<Arrivals, 2>;

/// Cuts an interface's elements down to the words that a pipeline takes. If the dividers do not fit the
/// format, words are lost or taken twice.
class WordSelector {
 public:
  /// The longest burst that it takes.
  static constexpr std::size_t block = 4096;
  /// How many earlier words stay readable before those returned.
  static constexpr std::size_t history = 64;

  /// Elements for each word that arrives, and for each clock of the pipeline.
  static int elements_per_word(const InputSettings& input, const Waveform& waveform);
  static int elements_per_clock(const InputSettings& input, const Waveform& waveform);

  /// The words stay valid, and may be changed, until the next call.
  std::span<std::uint16_t> select(const InputSettings& input, const PinBurst& burst, std::uint16_t levels);

 private:
  std::array<std::uint16_t, history + 3 * block> words_{};
  std::size_t count_ = 0;
  std::uint16_t held_ = 0;
};

/// VBI data or register writes, sent in the blanking.
struct Packet {
  enum Type { teletext = 0, vps = 2, wss = 3, caption = 4, nabts = 12, programming = 15 };

  int type = 0;
  bool second_field = false;
  int line = 0;
  std::span<const std::uint8_t> data;
};

/// Follows the timing codes of a stream, and measures its raster.
class D1Reader {
 public:
  /// Words by which a user of the stream must lag, since timing codes are painted over once they are known.
  static constexpr int lag = 4;

  /// What the last word taken has completed.
  struct Event {
    std::size_t consumed = 0;
    std::optional<video::TimingCode> code;
    bool field_changed = false;   ///< F differs from the last line's
    bool blanking_began = false;  ///< V has risen
    std::optional<Packet> packet;
  };

  /// Each size is 0 until it has been measured.
  struct Raster {
    std::int64_t line_words = 0;
    int field_lines = 0;
    int frame_lines = 0;
    bool interlaced = false;
    std::array<std::uint16_t, 2> blanking{};  ///< the two words before SAV
  };

  /// Takes words up to the next event. A timing code is replaced with the words `period` before it.
  Event read(std::span<std::uint16_t> words, int period, bool with_packets);

  const Raster& raster() const { return raster_; }
  std::int64_t words_since_code() const { return since_code_; }

 private:
  std::size_t scan_for_packet(std::span<const std::uint16_t> words, Event& event);
  void end_line(video::TimingCode code, Event& event);

  video::TimingCodeFinder finder_;
  Raster raster_;
  std::optional<video::TimingCode> last_line_;
  bool in_blanking_ = false;
  bool second_field_seen_ = false;
  std::int64_t since_code_ = 0, since_line_ = 0;
  int lines_in_field_ = 0, lines_in_frame_ = 0;  // 0 until one has begun
  std::array<std::uint8_t, 8 + 63> packet_{};
  std::size_t packet_size_ = 0;
};

/// A decoder's report on one line, as the real-time control signal carries it.
struct RealTimeMessage {
  std::uint32_t subcarrier = 0;
  bool v_inverted = false;
  bool reset_phase = false;
  bool sixty_hertz = false;
  bool even_field = false;
  bool color = false;
};

/// The signal falls, stays low for 128 slots of four clocks, then gives its bits in the next 75 slots.
class RealTimeReceiver {
 public:
  /// Returns whether this clock completes a message.
  bool clock(bool level);
  const RealTimeMessage& message() const { return message_; }

 private:
  RealTimeMessage message_;
  int clocks_ = -1;  // since the fall, or -1
  bool level_ = false;
};

}  // namespace vboard::pnx8510
