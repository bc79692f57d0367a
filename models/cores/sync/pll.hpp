#pragma once

#include <cstdint>

namespace vboard::sync {

/// A line-locked PLL: a phase and frequency detector, a proportional and integral loop filter, and a
/// discrete-time oscillator (DTO) that counts pixels. It runs on the ticks of a reference clock, and is
/// computed in closed form from one sync edge to the next. docs/cores/sync.md has the arithmetic.
class Pll {
 public:
  using Tick = std::int64_t;

  static constexpr std::int64_t ticks_per_second = 400'000'000;
  /// From a sync edge to its correction. Edges are ignored meanwhile.
  static constexpr int latency = 4;
  static constexpr int least_divider = 32;
  static constexpr int lines_to_lock = 64;

  struct Settings {
    int divider = 800;                ///< pixels a line, at most 16383
    std::int32_t phase_gain = 0;      ///< the share of a phase error removed at once; 12 fraction bits
    std::int32_t integral_gain = 0;   ///< relative change of rate per pixel of phase error; 32 fraction bits
    std::int32_t frequency_gain = 0;  ///< the same per pixel by which a line was too long or short
    int integral_limit = 0;           ///< the integral path sees at most this many pixels
    int patience = 1;                 ///< wrong lines in a row before the frequency detector acts
    int leak = 0;                     ///< relative loss of rate in each line of coast; 32 fraction bits
    std::uint32_t least_increment = 0;
    std::uint32_t most_increment = 0;  ///< less than 2^31

    /// The gain that removes `numerator` / `denominator` of a rate error in each line.
    constexpr std::int32_t per_line(std::int64_t numerator, std::int64_t denominator) const {
      return static_cast<std::int32_t>((numerator << 32) / (denominator * divider));
    }
  };

  /// Pixels a tick, with 32 fraction bits.
  static constexpr std::uint32_t increment_for(std::int64_t hertz) {
    return static_cast<std::uint32_t>((hertz << 32) / ticks_per_second);
  }

  Pll() = default;
  Pll(const Settings& settings, std::uint32_t increment, Tick now = 0);

  void configure(Tick now, const Settings& settings);
  /// A sync edge, `fraction` / 256 of a tick after `now`.
  void reference(Tick now, int fraction);
  /// A line passes with the detectors off.
  void coast(Tick now);

  bool correction_due() const { return due_; }
  Tick correction_tick() const { return base_ + latency; }
  /// Call it at `correction_tick`, before anything else in that tick.
  void correct();

  /// The pixel count, with 32 fraction bits.
  std::int64_t phase(Tick now) const;
  std::uint32_t increment() const { return increment_; }
  /// How far the DTO was ahead at the last edge, in pixels with 16 fraction bits.
  std::int32_t error() const { return error_; }
  bool locked() const { return locked_; }
  const Settings& settings() const { return settings_; }

 private:
  std::int64_t line() const { return std::int64_t{settings_.divider} << 32; }
  void run_to(Tick now);
  void judge(bool good);

  Settings settings_;
  Tick base_ = 0;
  std::int64_t phase_ = 0;      ///< at `base_`
  std::int64_t travelled_ = 0;  ///< since the last edge, leaving out the phase steps
  std::uint32_t increment_ = 0;
  std::int32_t error_ = 0;
  std::int64_t step_ = 0;
  std::int64_t pull_ = 0;
  int wrong_lines_ = 0;
  int good_run_ = 0;
  int bad_run_ = 0;
  bool measuring_ = false;
  bool due_ = false;
  bool locked_ = false;
};

}  // namespace vboard::sync
