#pragma once

#include <functional>

#include "vboard/cores/audio/g711.hpp"
#include "vboard/cores/audio/i2s.hpp"
#include "vboard/cores/audio/iec60958.hpp"
#include "vboard/kernel/port.hpp"
#include "vboard/stimuli/io/wav_writer.hpp"

namespace vboard::stimuli {

constexpr bool carries_audio(Signal signal) {
  return signal == Signal::i2s || signal == Signal::spdif || signal == Signal::analog;
}

/// Turns an I²S, S/PDIF or analog stream into frames of samples. An analog sample keeps its 16 bits.
class AudioReceiver {
 public:
  using Listener = std::function<void(const audio::Frame&, const PcmFormat&, Time at)>;

  AudioReceiver(Signal signal, Listener listener) : signal_(signal), listener_(std::move(listener)) {}

  void set_format(const audio::I2sFormat& format, audio::Coding coding) {
    i2s_.set_format(format);
    coding_ = coding;
  }
  void receive(const RawBurst& burst);

  int frame_clocks() const { return i2s_.frame_clocks(); }
  std::int64_t parity_errors() const { return parity_errors_; }
  std::int64_t invalid_samples() const { return invalid_samples_; }
  /// The first channel's, from the last whole block.
  const std::optional<audio::ChannelStatus>& channel_status() const { return status_; }

 private:
  void receive_spdif(const Burst<std::uint8_t>& burst);
  /// True if it completes a frame.
  bool take_subframe(const audio::BiphaseDecoder::Received& received);

  Signal signal_;
  Listener listener_;
  Time expected_edge_ = never;
  audio::I2sDeserializer i2s_;
  audio::Coding coding_ = audio::Coding::pcm;
  audio::BiphaseDecoder biphase_;
  audio::Frame frame_{};
  bool has_first_ = false;
  int block_frame_ = audio::frames_per_block;
  audio::ChannelStatus arriving_status_{};
  std::optional<audio::ChannelStatus> status_;
  std::int64_t parity_errors_ = 0;
  std::int64_t invalid_samples_ = 0;
};

}  // namespace vboard::stimuli
