#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "vboard/cores/cable/bit_errors.hpp"
#include "vboard/cores/hdmi/line_encoder.hpp"
#include "vboard/stimuli/hdmi/audio_packetizer.hpp"
#include "vboard/stimuli/hdmi/ddc_master.hpp"
#include "vboard/stimuli/hdmi/video_settings.hpp"
#include "vboard/stimuli/media/frame_supply.hpp"

namespace vboard::stimuli {

/// An HDMI or DVI transmitter. It makes each line as its first clock falls due; a frame begins with the
/// vertical front porch.
class HdmiSource : public Part {
 public:
  explicit HdmiSource(std::string name);

  Condition condition() const override;
  void exhibit(Exhibits& exhibits) const override;

 private:
  enum class StrayGuards : std::uint8_t { none, alone, with_preambles };

  void start() override;
  void advance(Time from, Time until) override;

  void follow_plug();
  void begin_sending();
  void plan();
  void restart_sound();
  void begin_frame();
  void send_line();
  void place_vsync(hdmi::Line& line, int field, int line_in_field);
  void gather_packets(int room);
  void spoil(std::span<std::uint32_t> words);

  Output out_;
  FlagSetting enabled_;
  media::FrameSupply frames_;
  VideoSettings settings_;
  AudioPacketizer sound_;
  DdcMaster ddc_;
  NumberSetting ppm_;
  Setting<hdmi::BitDelays> skew_;
  NumberSetting error_rate_;
  IntegerSetting seed_;
  IntegerSetting ctl_;
  IntegerSetting island_lead_;
  IntegerSetting vsync_delay_;
  ChoiceSetting stray_guards_;
  Fault beyond_edid_;

  VideoSetup setup_;
  VideoSetup next_setup_;
  bool plugged_ = false;
  ClockSegment clock_;
  Ratio rate_;
  Cycle cycle_ = 0;         ///< the next line's first
  Cycle sound_origin_ = 0;  ///< where the packetizer's count began
  Time next_line_ = never;
  int line_ = 0;
  std::uint64_t frames_begun_ = 0;
  const video::Picture* picture_ = nullptr;
  bool vsync_ = false;
  bool encrypting_ = false;
  hdmi::StandInCipher cipher_;  ///< of the field under way, which a new authentication does not disturb
  std::deque<hdmi::Packet> waiting_;
  cable::BitErrors errors_;

  std::vector<std::uint32_t> pixels_;
  std::vector<hdmi::CodedPacket> island_;
  std::vector<std::uint32_t> unskewed_;  ///< the end of the last line, then this one
  std::vector<std::uint32_t> words_;
};

}  // namespace vboard::stimuli
