#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "vboard/chips/ad9380/packet_store.hpp"
#include "vboard/cores/audio/fifo.hpp"
#include "vboard/kernel/derived_clock.hpp"
#include "vboard/kernel/i2s_output.hpp"
#include "vboard/kernel/part.hpp"

namespace vboard::ad9380 {

/// From audio packets to the I2S and S/PDIF pins: a FIFO that is read on the clock made from N and CTS.
/// Calls come in the order of their times. Settings take effect with the next audio frame.
class AudioOutput {
 public:
  static constexpr std::size_t fifo_frames = 128;
  /// How long the PLL runs on when the TMDS clock stops: enough to empty the FIFO.
  static constexpr Time holdover = 5 * millisecond;

  AudioOutput(Part& chip, RegisterFile& registers, PacketStore& packets);

  void reset(Time at);
  void configure(bool driving, Time at);
  void set_muted(bool muted, Time at);

  void take_samples(const hdmi::Packet& packet, Time at);
  void take_clock(hdmi::ClockRegeneration values, const ClockSegment& tmds_clock, Time at);
  void lose_link(Time at);
  /// Link words, whose CTL bits replace the audio on the I2S pins if the registers say so.
  void send_ctl(const ClockSegment& clock, Cycle first, std::span<const std::uint32_t> words) {
    if (ctl_on_pins_ && i2s_driven_) put_ctl_on_pins(clock, first, words);
  }
  /// Sends the frames that begin before `time`.
  void run_until(Time time) {
    while (next_frame_ < time) send_frame();
  }

  /// "stereo sound at 48 kHz"; empty while it is silent.
  std::string describe() const;

 private:
  static constexpr int frame_clocks = 64;
  static constexpr int lines = 4;

  Ratio wanted_rate(Time at) const;
  void follow_rate(Time at);
  void start_mclk();
  void stop(Time at);
  void send_frame();
  hdmi::AudioFrame next_frame();
  void send_i2s(const hdmi::AudioFrame& frame, bool block_start);
  void send_spdif(const hdmi::AudioFrame& frame, bool block_start);
  void put_ctl_on_pins(const ClockSegment& clock, Cycle first, std::span<const std::uint32_t> words);
  void push(const hdmi::AudioFrame& frame, Time at);
  void collect_status(const hdmi::AudioFrame& frame, Time at);
  void check_clock(Time at);
  std::string slip_cure() const;

  RegisterFile& registers_;
  PacketStore& packets_;
  I2sOutput i2s_;
  Output spdif_;
  ClockOutput mclkout_;
  ClockInput mclkin_;
  Fault rate_mismatch_;
  Fault no_clock_;
  Fault overflow_;
  Fault underflow_;

  bool i2s_driven_ = false;
  bool spdif_driven_ = false;
  bool ctl_on_pins_ = false;
  bool raw_subframes_ = false;
  bool external_clock_ = false;
  bool forced_low_frequency_ = false;
  bool reset_on_overflow_ = false;
  bool reset_on_underflow_ = false;
  bool muted_ = false;
  int mclk_multiple_ = 128;
  int mclk_divider_ = 1;

  hdmi::ClockRegeneration values_;
  Ratio tmds_rate_;
  Ratio regenerated_rate_;
  Time regenerated_until_ = never;
  Ratio rate_;  ///< 0 while the clock is stopped
  ClockSegment bit_clock_;
  ClockSegment spdif_clock_;  ///< one tick for eight cells
  Cycle frames_sent_ = 0;
  Time next_frame_ = never;
  DerivedClock ctl_clock_;

  audio::Fifo<hdmi::AudioFrame, fifo_frames> fifo_;
  hdmi::AudioFrame last_frame_;
  bool playing_ = false;
  int repeats_ = 0;
  int block_frame_ = 0;
  audio::I2sSerializer serializer_;
  audio::BiphaseEncoder biphase_;

  audio::ChannelStatus status_{};
  int status_bits_ = -1;
  int stated_rate_hz_ = 0;
  bool receiving_ = false;
  std::int64_t overflows_ = 0;
  std::int64_t underflows_ = 0;
};

}  // namespace vboard::ad9380
