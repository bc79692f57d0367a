#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "vboard/cores/audio/iec60958.hpp"
#include "vboard/cores/hdmi/packet.hpp"
#include "vboard/kernel/part.hpp"
#include "vboard/stimuli/media/sample_supply.hpp"

namespace vboard::stimuli {

/// The N that HDMI recommends.
std::uint32_t recommended_n(Ratio tmds_clock, int sample_rate_hz);

/// An HDMI source's sound: its parameters, and the sample and clock packets as they fall due. The sample
/// clock is locked to the TMDS clock.
class AudioPacketizer {
 public:
  /// `changed` is called when a parameter that needs a restart has been set in mid-run.
  AudioPacketizer(Part& source, const std::function<void()>& changed);

  /// Counts from TMDS cycle 0 again. Throws `Error` if the sound cannot be played.
  void restart(Ratio tmds_clock);
  /// The next packet that is due by that TMDS cycle.
  std::optional<hdmi::Packet> next(Cycle cycle);

  /// Empty with no sound.
  std::optional<hdmi::Packet> info_frame() const;
  double packets_per_second() const;
  std::string describe() const;

 private:
  hdmi::Packet clock_packet();
  hdmi::AudioFrame next_frame();
  Cycle clock_packet_cycle(std::uint64_t index) const;

  IntegerSetting channels_;
  Setting<int> rate_;
  IntegerSetting bits_;
  FileSetting file_;
  Setting<std::vector<double>> tones_;
  FlagSetting compressed_;
  IntegerSetting given_n_;
  IntegerSetting given_cts_;

  std::optional<media::SampleSupply> supply_;
  std::array<audio::ChannelStatus, 8> statuses_{};
  Ratio samples_per_clock_;
  std::uint32_t n_ = 0;
  std::uint64_t frames_sent_ = 0;
  std::uint64_t clock_packets_sent_ = 0;
};

}  // namespace vboard::stimuli
