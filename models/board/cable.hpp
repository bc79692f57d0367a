#pragma once

#include <cstdint>
#include <vector>

#include "vboard/cores/cable/analog_line.hpp"
#include "vboard/cores/cable/bit_errors.hpp"
#include "vboard/kernel/part.hpp"

namespace vboard {

/// Carries any stream with no delay, spoils it as asked, and can be unplugged.
class Cable : public Part {
 public:
  explicit Cable(std::string name);

  void connected(Port& own, const Layout& other) override;
  Condition condition() const override;

 private:
  void start() override;
  void advance(Time from, Time until) override;

  void check_settings() const;
  void restart_errors();
  void carry_digital(RawBurst burst);
  void carry_analog(const Burst<std::int16_t>& burst);
  void tune(double hertz, Waveform waveform);

  InputPort in_{*this, "in", Signal::any, "The near end"};
  Output out_{*this, "out", Signal::any, "The far end"};

  FlagSetting plugged_{*this, "plugged", true, "False pulls the plug: the far end has no signal"};
  IntegerSetting seed_{*this, "seed", 1, 0, INT64_MAX, "Picks the bit errors and the noise"};
  NumberSetting error_rate_{
      *this, "bit_error_rate", 0, 0, 1, "", "Digital: the chance that a bit is flipped"};
  NumberSetting gain_{*this, "gain", 1, -16, 16, "", "Analog: a factor; 2 is a missing terminator"};
  NumberSetting offset_{*this, "offset", 0, -4, 4, "V", "Analog: DC added"};
  NumberSetting hum_{*this, "hum", 0, 0, 4, "V", "Analog: the peak of an added sine"};
  NumberSetting hum_frequency_{*this, "hum_frequency", 50, 0, 1e8, "Hz", "Analog: that sine's frequency"};
  NumberSetting noise_{*this, "noise", 0, 0, 4, "V", "Analog: white noise, RMS"};
  NumberSetting bandwidth_{
      *this, "bandwidth", 0, 0, 1e10, "Hz", "Analog: the -3 dB point; 0 for no roll-off"};
  NumberSetting echo_{*this, "echo", 0, -1, 1, "", "Analog: a reflection's share of the signal"};
  TimeSetting echo_delay_{*this, "echo_delay", "500ns", 100 * microsecond,
                          "Analog: how late the reflection is"};

  cable::BitErrors errors_;
  std::uint64_t flips_ = 0;
  std::vector<std::byte> bytes_;

  cable::AnalogLine line_;
  double tuned_hertz_ = 0;
  Waveform tuned_for_;
  Waveform far_waveform_;
};

}  // namespace vboard
