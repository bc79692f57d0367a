#pragma once

#include <cstdint>

/// The loops that hold black. Each takes one measurement a line.
namespace vboard::sync {

/// The coupling capacitor of one input, which a clamp charges through its resistance.
class Capacitor {
 public:
  /// The share of an error, with 24 fraction bits, that a clamp of so many time constants removes.
  static std::int64_t share(double time_constants);

  /// `level` is the input's mean during the clamp, in counts with 8 fraction bits.
  void clamp(int level, std::int64_t share) { charge_ += (level * 256LL - charge_) * share >> 24; }
  std::int16_t counts() const { return static_cast<std::int16_t>((charge_ + 0x8000) >> 16); }

 private:
  std::int64_t charge_ = 0;  ///< counts, with 16 fraction bits
};

/// Automatic black level compensation: an integrator that drives a 10-bit offset DAC.
class BlackLevelServo {
 public:
  struct Settings {
    int time_constant_bits = 9;  ///< 2^n lines, from 5 to 12
    int dac_step = 2;            ///< in eighths of a code
  };

  /// `error` is how far black is above its target with the DAC at mid scale, in codes with 8 fraction bits.
  void measure(const Settings& settings, int error);
  /// In eighths of a code.
  int offset(const Settings& settings) const;

 private:
  std::int64_t sum_ = 0;  ///< eighths of a code, with 17 fraction bits
};

/// Steps an offset DAC, in whole codes, until black reads as its target.
class AutoOffset {
 public:
  struct Settings {
    int shift = 1;       ///< an update takes 1 / 2^shift of the error
    int slew_limit = 8;  ///< and at most so many codes
    bool jump = true;    ///< an error above 15 codes is removed at once
    bool post_filter = true;
    bool toggle_filter = false;
  };

  /// `error` is as for the servo.
  void update(const Settings& settings, int error);
  int offset() const { return offset_; }

 private:
  int offset_ = 0;
  int votes_ = 0;  ///< updates in a row that asked for a step up, or (negative) down
  int last_step_ = 0;
  int reversals_ = 0;
};

}  // namespace vboard::sync
