#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <utility>

#include "vboard/cores/audio/fifo.hpp"
#include "vboard/cores/sdi/embedded_audio.hpp"
#include "vboard/cores/sdi/formatter.hpp"
#include "vboard/cores/support/ratio.hpp"

namespace vboard::tw6872 {

using StereoSample = std::array<audio::Sample, 2>;

/// The tone and count generator (AUDPAT).
struct AudioPattern {
  std::array<int, 2> frequency_codes{};
  int shape = 0;  ///< I2SPAT

  StereoSample at(std::uint64_t index) const;
};

/// The FIFO between the audio and the video clock, and the packets that empty it.
class AudioEmbedder {
 public:
  struct Settings {
    bool wide = true;
    bool asynchronous = false;
    sdi::Word did = 0;
    sdi::Word control_did = 0;
    int packets_per_line = 0;
    std::array<int, 2> switching_lines{};  ///< -1 for none
    int rate_code = 0;
    bool swap = false;
    std::array<bool, 2> muted{};
    std::array<bool, 2> active{};
    bool after_four_words = false;        ///< AUDLOC
    std::optional<AudioPattern> pattern;  ///< in place of the input
  };

  /// The video's side of a line that has just begun.
  struct LineTiming {
    int number = 0;
    int clocks = 0;  ///< of the line before
    int lines_per_frame = 0;
    Ratio samples_per_clock;
  };

  /// What has happened since the last `take_events`.
  struct Events {
    bool full = false;
    bool empty = false;
    bool almost_full = false;
    bool almost_empty = false;
    bool gap_ended = false;  ///< silence has stood in for samples that came too late
  };

  void configure(const Settings& settings);
  const Settings& settings() const { return settings_; }

  /// A sample from the input, `clock_phase` video clocks after the last EAV.
  void write(const StereoSample& sample, int clock_phase);
  /// False if this is a line that must stay without audio.
  bool fill(const LineTiming& line, sdi::LineSpaces& spaces);

  Events take_events() { return std::exchange(events_, {}); }
  /// Whether the input has been missing for a millisecond.
  bool starved() const { return missed_ >= patience; }

 private:
  static constexpr std::size_t depth = 32;
  static constexpr std::size_t starting_level = 12;
  static constexpr std::size_t margin = 4;
  static constexpr int patience = 48;

  /// When a sample was taken, as its packet will state it.
  struct Instant {
    std::int64_t line = 0;
    int clock_phase = 0;
  };

  struct Outgoing {
    std::array<audio::Subframe, 2> channels;
    bool block_start = false;
    Instant instant;
  };

  bool follows_input() const { return settings_.asynchronous && !settings_.pattern; }
  void count_samples(const LineTiming& line);
  void make_due(int clock_phase);
  void miss();
  StereoSample read();
  Outgoing next_outgoing();
  void add_control_packet(sdi::PacketSpace& space) const;
  void add_hd_packets(sdi::PacketSpace& space);
  void add_sd_packet(sdi::PacketSpace& space);
  sdi::Word next_block_word();

  Settings settings_;
  audio::ChannelStatus status_{};
  audio::Fifo<StereoSample, depth> fifo_;
  audio::Fifo<Instant, depth> due_;
  Events events_;
  std::int64_t lines_ = 0;
  Ratio samples_per_clock_;
  std::uint64_t next_sample_ = 0;  ///< clocks to the next one, times samples_per_clock_.num
  std::uint64_t pattern_index_ = 0;
  int frame_number_ = 0;
  int block_frame_ = 0;
  int missed_ = 0;
  std::uint8_t block_number_ = 0;
  bool reading_ = false;
};

}  // namespace vboard::tw6872
