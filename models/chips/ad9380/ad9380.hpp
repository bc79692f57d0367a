#pragma once

#include <string>

#include "vboard/chips/ad9380/analog_front_end.hpp"
#include "vboard/chips/ad9380/digital_input.hpp"
#include "vboard/chips/ad9380/output_stage.hpp"
#include "vboard/kernel/chip.hpp"

namespace vboard::ad9380 {

/// Analog Devices AD9380: a video digitiser and an HDMI receiver with one output stage.
class Ad9380 : public Chip {
 public:
  /// The automatic choice of input and of power state is made at every multiple of this time.
  static constexpr Time supervision_period = 250 * microsecond;

  explicit Ad9380(std::string name);

  Condition condition() const override;
  void exhibit(Exhibits& exhibits) const override;

 private:
  /// What the registers and the PWRDN pin ask for.
  struct Orders {
    bool power_down = false;
    bool three_state = false;
    bool release_sogout = false;
    bool auto_power_down = false;
    std::optional<Interface> forced;
  };

  void start() override;
  void reset() override;
  void advance(Time from, Time until) override;
  void register_written(RegisterBank& bank, int address, std::uint8_t value) override;
  void refresh_status(RegisterBank& bank, int address) override;
  void register_read(RegisterBank& bank, int address) override;
  int next_register(const RegisterBank& bank, int address) const override;

  void read_orders();
  Interface wanted_interface() const;
  bool wants_seek_mode() const;
  void configure(Time at);
  void supervise(Time at);
  void check_setup(Time at);
  std::string why_outputs_off() const;
  Condition analog_condition() const;
  double top_rate_hz() const { return *speed_grade_ == 0 ? 150e6 : 100e6; }

  RegisterBank registers_;
  OutputStage output_;
  AnalogFrontEnd analog_;
  DigitalInput digital_;
  InputPin pwrdn_;
  ChoiceSetting speed_grade_;
  IntegerSetting ddc_bus_;
  Fault wrong_input_;
  Fault too_fast_;
  Fault outputs_off_;
  Fault color_space_;
  Fault window_;
  Fault test_register_;

  Orders orders_;
  Interface interface_ = Interface::digital;
  bool seeking_ = false;
  Time next_supervision_ = 0;
};

}  // namespace vboard::ad9380
