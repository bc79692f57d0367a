#pragma once

#include <optional>

#include "vboard/kernel/i2s_output.hpp"
#include "vboard/kernel/part.hpp"
#include "vboard/stimuli/audio/i2s_settings.hpp"
#include "vboard/stimuli/media/sample_supply.hpp"

namespace vboard::stimuli {

/// Plays a sound file or tones as I²S and as a pair of analog signals.
class AudioSource : public Part {
 public:
  explicit AudioSource(std::string name);

  Condition condition() const override;

 private:
  void start() override;
  void advance(Time from, Time until) override;
  void open_sound();
  void set_clock();
  const Clock& clock() const { return clock_input_.clock() != nullptr ? *clock_input_.clock() : own_clock_; }
  void play(const CycleRun& run);
  audio::Frame next_frame();

  I2sOutput out_;
  std::array<Output, 2> analog_;
  ClockInput clock_input_;
  FileSetting file_;
  FlagSetting loop_;
  Setting<std::vector<double>> tones_;
  NumberSetting level_;
  NumberSetting rate_;
  NumberSetting ppm_;
  I2sSettings i2s_;
  IntegerSetting frame_clocks_;
  NumberSetting full_scale_;
  FlagSetting enabled_;

  Clock own_clock_;
  std::optional<media::SampleSupply> supply_;
  std::int64_t frames_sent_ = 0;
  std::array<std::vector<std::int16_t>, 2> voltages_;
};

}  // namespace vboard::stimuli
