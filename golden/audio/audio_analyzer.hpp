#pragma once

#include <optional>

#include "vboard/golden/audio/monitor.hpp"
#include "vboard/kernel/part.hpp"
#include "vboard/stimuli/audio/i2s_settings.hpp"
#include "vboard/stimuli/audio/receiver.hpp"

namespace vboard::golden {

/// Measures and records I²S, S/PDIF or analog sound.
class AudioAnalyzer : public Part {
 public:
  explicit AudioAnalyzer(std::string name);

  void connected(Port& own, const Layout& other) override;
  Condition condition() const override;
  void exhibit(Exhibits& exhibits) const override { monitor_.exhibit(exhibits); }
  void finish() override { monitor_.finish(); }

 private:
  void start() override;
  void advance(Time from, Time until) override;
  void take_frame(const audio::Frame& frame, const PcmFormat& format, Time at);
  void take_right(Time until);

  InputPort in_;
  Input<std::int16_t> right_;
  stimuli::I2sSettings i2s_;
  ChoiceSetting coding_;
  AudioMonitor monitor_;
  std::optional<stimuli::AudioReceiver> receiver_;
  bool stereo_ = false;
  std::int16_t right_sample_ = 0;
};

}  // namespace vboard::golden
