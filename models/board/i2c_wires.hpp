#pragma once

#include <array>
#include <cstdint>

#include "vboard/kernel/i2c_bus.hpp"

namespace vboard {

/// The SCL and SDA wires of a bus, for a master that drives them edge by edge: bit-banged firmware or RTL.
/// It hands whole bytes to the bus, pulls SDA for the targets, and checks the master's timing against the
/// limits of the target that is addressed. No target stretches the clock.
class I2cWires {
 public:
  /// Timing faults are reported in the name of `master`.
  explicit I2cWires(Part& master);

  void join(I2cBus& bus) { bus_ = &bus; }

  /// The master's open-drain outputs from now on: false pulls a wire low. The board must be caught up. If
  /// both change at once, SDA is taken to change while SCL is low.
  void drive(bool scl, bool sda);

  bool scl() const { return scl_; }
  bool sda() const { return master_sda_ && target_sda_ && !bus_->stuck(); }

 private:
  enum class Phase { idle, address, write, read, unanswered };
  enum Interval {
    low,
    high,
    start_setup,
    start_hold,
    stop_setup,
    bus_free,
    data_setup,
    data_hold,
    intervals
  };
  struct Measurement {
    Time span = never;
    Time at = 0;
  };
  static constexpr Time long_ago = -time_limit;

  void drive_sda(bool level);
  void clock_rose();
  void clock_fell();
  void end_byte();
  void measure(Interval interval, Time since);
  void judge_timing();

  I2cBus* bus_ = nullptr;
  Fault timing_;
  bool scl_ = true;
  bool master_sda_ = true;
  bool target_sda_ = true;

  Phase phase_ = Phase::idle;
  int clocks_ = 0;     ///< rising edges in this byte, the ninth being the acknowledge
  unsigned bits_ = 0;  ///< as sampled on them
  std::uint8_t reply_ = 0;

  const I2cTarget* addressed_ = nullptr;
  std::array<Measurement, intervals> shortest_;  ///< since they were last judged
  Time byte_began_ = 0;
  Time rose_ = long_ago;
  Time fell_ = long_ago;
  Time data_changed_ = long_ago;
  Time started_ = long_ago;
  Time stopped_ = long_ago;
};

}  // namespace vboard
