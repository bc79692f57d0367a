#pragma once

#include <array>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "vboard/chips/pnx8510/audio_channel.hpp"
#include "vboard/chips/pnx8510/channel.hpp"
#include "vboard/kernel/chip.hpp"

namespace vboard::pnx8510 {

/// Two PAL, NTSC and SECAM encoders, an HD path with its sync engine, six video DACs and two stereo DACs.
class Pnx8510 : public Chip {
 public:
  explicit Pnx8510(std::string name, std::string type = "pnx8510");

  RegisterBank video1, video2, audio1, audio2;
  Input<std::uint16_t> dv1, dv2;
  Input<std::uint32_t> pixels;
  Input<std::uint8_t> i2s1, i2s2;

  void connected(Port& own, const Layout& other) override;
  Condition condition() const override;

 private:
  struct Gpio {
    Gpio(Pnx8510& chip, int number);

    InputPin in;
    OutputPin out;
    bool written = false;  // the STATUS bit as firmware wrote it
  };

  void reset() override;
  void register_written(RegisterBank& bank, int address, std::uint8_t value) override;
  void refresh_status(RegisterBank& bank, int address) override;
  int bank_address(const RegisterBank& bank) const override;
  std::string bank_silence(const RegisterBank& bank) const override;
  void advance(Time from, Time until) override;

  void follow_reset_pin();
  void configure();
  void route_pins();
  void control_signatures();
  void gather(Time until);

  std::array<Channel, 2> channels_;
  std::array<AudioChannel, 2> sound_{{{*this, 1, i2s1, audio1}, {*this, 2, i2s2, audio2}}};
  InputPin reset_n_, hsync_in_, vsync_in_, blank_in_, dv_clk2_;
  OutputPin hsync_out_, vsync_out_;
  std::deque<Gpio> gpios_;
  Fault reset_without_clock_;

  Interfaces interfaces_;
  std::array<std::vector<std::uint16_t>, 2> pixel_pins_;
  bool pixels_connected_ = false;
  std::optional<int> strapped_address_;
  std::string missing_at_reset_;
};

/// The same chip without Macrovision, whose registers are unpublished and have no effect in either model.
struct Pnx8511 : Pnx8510 {
  explicit Pnx8511(std::string name) : Pnx8510(std::move(name), "pnx8511") {}
};

}  // namespace vboard::pnx8510
