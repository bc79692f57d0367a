#pragma once

#include <cstdint>

#include "vboard/kernel/i2c_bus.hpp"

namespace vboard {

/// An I²C master with the registers of the OpenCores core, which Linux drives as i2c-ocores. SCL runs at
/// clock / (5 x (prescale + 1)); a START or STOP takes one period of it and a byte nine.
class OpenCoresI2c : public Part {
 public:
  enum Address { prescale_low, prescale_high, control, data, command, status = command, addresses = 8 };
  enum Control { enable = 0x80, interrupt_enable = 0x40 };
  enum Command { sta = 0x80, sto = 0x40, rd = 0x20, wr = 0x10, nack = 0x08, iack = 0x01 };
  enum Status {
    no_acknowledge = 0x80,
    busy = 0x40,
    arbitration_lost = 0x20,
    in_progress = 0x02,
    interrupt = 0x01
  };

  OpenCoresI2c(std::string name, I2cBus& bus, Ratio clock_hz);

  std::uint8_t read(int address) const;
  /// The board must be caught up.
  void write(int address, std::uint8_t value);

 private:
  /// What the targets expect of the next byte.
  enum class Phase { nothing, writing, reading };

  void advance(Time /*from*/, Time /*until*/) override {}
  void take_command(std::uint8_t value);
  void after_periods(int periods, const std::function<void(Time begin)>& action);
  void send_byte();
  void send_stop();
  void end_command();
  void set_status(Status bit, bool set);

  I2cBus& bus_;
  ClockSegment clock_;
  OutputPin irq_{*this, "irq", "High while the interrupt is flagged and enabled"};
  Fault misuse_{*this, "opencores.bad-command", "A command came at a time when it cannot work"};
  std::uint16_t prescale_ = 0xFFFF;
  std::uint8_t control_ = 0;
  std::uint8_t to_send_ = 0;
  std::uint8_t received_ = 0;
  std::uint8_t command_ = 0;  ///< being carried out
  std::uint8_t status_ = 0;
  Phase phase_ = Phase::nothing;
};

}  // namespace vboard
