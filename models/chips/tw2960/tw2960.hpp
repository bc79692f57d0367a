#pragma once

#include <string>

#include "vboard/chips/tw2960/audio_codec.hpp"
#include "vboard/chips/tw2960/channel_faults.hpp"
#include "vboard/chips/tw2960/interrupts.hpp"
#include "vboard/chips/tw2960/video_outputs.hpp"
#include "vboard/kernel/chip.hpp"

namespace vboard::tw2960 {

/// The Techwell TW2960: four composite video decoders at 960H, and an audio codec.
class Tw2960 : public Chip {
 public:
  explicit Tw2960(std::string name);

  void connected(Port& own, const Layout& /*other*/) override { audio_.connected(own); }
  Condition condition() const override;

 private:
  void reset() override;
  void register_written(RegisterBank& bank, int address, std::uint8_t value) override;
  void refresh_status(RegisterBank& bank, int address) override;
  void register_read(RegisterBank& bank, int address) override;
  void advance(Time from, Time until) override;

  void add_metrics();
  void configure();
  void configure_clocks();
  void run_video(const CycleRun& run);
  void decode_line(Channel& channel, const ClockSegment& clock, Cycle cycle);
  void count_frame();
  void report_video(Time at);

  RegisterBank registers_;
  ChoiceSetting xti_;
  NumberSetting ppm_;
  InputPin reset_pin_;
  Channels channels_;
  VideoOutputs outputs_;
  Interrupts interrupts_;
  AudioCodec audio_;
  ChannelFaults channel_faults_;
  Fault outputs_disabled_;
  Fault multiplex_clock_;
  Fault multiplex_ids_;
  Fault clock_setup_;

  Clock system_clock_;
  bool decoders_stopped_ = false;
  /// As written: reading GPP_VAL gives the pin instead.
  std::array<bool, 4> pin_values_{};

  /// Automatic switching between inputs A and B.
  struct Switching {
    int frames_per_input = 0;  ///< 0 while it is off
    int fields = 0;
    int lines = 0;
    bool input_b = false;
  } switching_;
};

}  // namespace vboard::tw2960
