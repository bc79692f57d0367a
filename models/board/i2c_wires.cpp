#include "vboard/board/i2c_wires.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace vboard {

I2cWires::I2cWires(Part& master)
    : timing_(master, "i2c.timing", "SCL or SDA breaks a timing limit of 400 kHz I2C") {}

void I2cWires::drive(bool scl, bool sda) {
  if (scl_ && !scl) {
    scl_ = false;
    clock_fell();
  }
  if (sda != master_sda_) drive_sda(sda);
  if (!scl_ && scl) {
    scl_ = true;
    clock_rose();
  }
}

void I2cWires::drive_sda(bool level) {
  const bool before = sda();
  master_sda_ = level;
  if (sda() == before) return;
  const Time now = bus_->now();
  if (!scl_) {
    data_changed_ = now;
  } else if (level) {
    require("tSU;STO", "from SCL rising to a STOP", rose_, 600 * nanosecond);
    if (phase_ != Phase::idle) bus_->stop(std::max(fell_, started_));
    phase_ = Phase::idle;
    stopped_ = now;
  } else {
    require("tSU;STA", "from SCL rising to a repeated START", rose_, 600 * nanosecond);
    require("tBUF", "from a STOP to the next START", stopped_, 1300 * nanosecond);
    phase_ = Phase::address;
    clocks_ = 0;
    started_ = byte_began_ = now;
  }
}

void I2cWires::clock_rose() {
  require("tLOW", "SCL low", fell_, 1300 * nanosecond);
  require("tSU;DAT", "from a change of SDA to SCL rising", data_changed_, 100 * nanosecond);
  rose_ = bus_->now();
  bits_ = bits_ << 1 | static_cast<unsigned>(sda());
  if (phase_ != Phase::idle && phase_ != Phase::unanswered) ++clocks_;
}

void I2cWires::clock_fell() {
  require("tHIGH", "SCL high", rose_, 600 * nanosecond);
  require("tHD;STA", "from a START to SCL falling", started_, 600 * nanosecond);
  fell_ = bus_->now();
  if (phase_ == Phase::idle || phase_ == Phase::unanswered) return;
  if (clocks_ == 9) end_byte();
  if (phase_ == Phase::read) {
    target_sda_ = clocks_ == 8 || (reply_ << clocks_ & 0x80) != 0;
  } else {
    target_sda_ =
        clocks_ != 8 || !bus_->would_acknowledge(static_cast<std::uint8_t>(bits_), phase_ == Phase::address);
  }
}

void I2cWires::end_byte() {
  const auto byte = static_cast<std::uint8_t>(bits_ >> 1);
  if (phase_ == Phase::address) {
    const Phase next = (byte & 1) != 0 ? Phase::read : Phase::write;
    phase_ = bus_->address(byte, byte_began_) ? next : Phase::unanswered;
  } else if (phase_ == Phase::write) {
    bus_->write(byte, byte_began_);
  } else {
    const bool acknowledged = (bits_ & 1) == 0;
    bus_->end_read(byte, acknowledged, byte_began_);
    if (!acknowledged) phase_ = Phase::unanswered;
  }
  clocks_ = 0;
  byte_began_ = bus_->now();
  if (phase_ == Phase::read) reply_ = bus_->read();
}

void I2cWires::require(const char* symbol, const char* meaning, Time since, Time least) {
  const Time now = bus_->now();
  if (now - since >= least) return;
  timing_.report(now, fmt::format("{} ({}) is {}, and must be {} or more: lengthen that wait in the master",
                                  symbol, meaning, format_time(now - since), format_time(least)));
}

}  // namespace vboard
