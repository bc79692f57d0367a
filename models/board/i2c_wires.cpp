#include "vboard/board/i2c_wires.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "vboard/kernel/chip.hpp"

namespace vboard {
namespace {

struct Limit {
  const char* name;
  int standard_mode_ns;
  int fast_mode_ns;
  int techwell_ns;
};

// In the order of I2cWires::Interval. The AD9380's datasheet has the figures of standard mode, and the
// ISL98002's those of fast mode. The TW6872's and TW2960's have their own, with none for SCL but its rate.
constexpr Limit limits[] = {
    {"tLOW (SCL low)", 4700, 1300, 0},
    {"tHIGH (SCL high)", 4000, 600, 0},
    {"tSU;STA (from SCL rising to a repeated START)", 4700, 600, 370},
    {"tHD;STA (from a START to SCL falling)", 4000, 600, 74},
    {"tSU;STO (from SCL rising to a STOP)", 4000, 600, 370},
    {"tBUF (from a STOP to the next START)", 4700, 1300, 740},
    {"tSU;DAT (from a change of SDA to SCL rising)", 250, 100, 74},
    {"tHD;DAT (from SCL falling to a change of SDA)", 0, 0, 50},
};

int Limit::*column_for(const I2cTarget& target) {
  const auto* bank = dynamic_cast<const RegisterBank*>(&target);
  if (bank != nullptr && (bank->chip().type() == "tw6872" || bank->chip().type() == "tw2960"))
    return &Limit::techwell_ns;
  return target.i2c_top_rate_hz() <= 100'000 ? &Limit::standard_mode_ns : &Limit::fast_mode_ns;
}

}  // namespace

I2cWires::I2cWires(Part& master)
    : timing_(master, "i2c.timing", "SCL or SDA breaks a timing limit of the chip that is addressed") {}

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
    measure(data_hold, fell_);
    data_changed_ = now;
  } else if (level) {
    measure(stop_setup, rose_);
    judge_timing();
    if (phase_ != Phase::idle) bus_->stop(std::max(fell_, started_));
    phase_ = Phase::idle;
    stopped_ = now;
  } else {
    measure(start_setup, rose_);
    measure(bus_free, stopped_);
    phase_ = Phase::address;
    clocks_ = 0;
    started_ = byte_began_ = now;
  }
}

void I2cWires::clock_rose() {
  measure(low, fell_);
  measure(data_setup, data_changed_);
  rose_ = bus_->now();
  bits_ = bits_ << 1 | static_cast<unsigned>(sda());
  if (phase_ != Phase::idle && phase_ != Phase::unanswered) ++clocks_;
}

void I2cWires::clock_fell() {
  measure(high, rose_);
  measure(start_hold, started_);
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
    addressed_ = nullptr;
    for (const I2cTarget* target : bus_->targets()) {
      if (target->i2c_address() == byte >> 1) addressed_ = target;
    }
    const Phase next = (byte & 1) != 0 ? Phase::read : Phase::write;
    phase_ = bus_->address(byte, byte_began_) ? next : Phase::unanswered;
  } else if (phase_ == Phase::write) {
    bus_->write(byte, byte_began_);
  } else {
    const bool acknowledged = (bits_ & 1) == 0;
    bus_->end_read(byte, acknowledged, byte_began_);
    if (!acknowledged) phase_ = Phase::unanswered;
  }
  judge_timing();
  clocks_ = 0;
  byte_began_ = bus_->now();
  if (phase_ == Phase::read) reply_ = bus_->read();
}

void I2cWires::measure(Interval interval, Time since) {
  const Time now = bus_->now();
  if (now - since < shortest_[interval].span) shortest_[interval] = {now - since, now};
}

/// Put off until the address has told whose limits apply.
void I2cWires::judge_timing() {
  const auto measured = std::exchange(shortest_, {});
  if (addressed_ == nullptr) return;
  const auto column = column_for(*addressed_);
  for (std::size_t index = 0; index < measured.size(); ++index) {
    const Time least = limits[index].*column * nanosecond;
    const Time span = measured[index].span;
    if (span >= least) continue;
    timing_.report(
        measured[index].at,
        fmt::format("{} is {}, and {} needs {} or more: lengthen that wait in the master", limits[index].name,
                    span == 0 ? "0" : format_time(span), addressed_->i2c_name(), format_time(least)));
  }
}

}  // namespace vboard
