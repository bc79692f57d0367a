#pragma once

#include <cstdint>
#include <span>

#include "vboard/cores/composite/decoder/burst.hpp"
#include "vboard/cores/dsp/resampler.hpp"

namespace vboard::decoder {

/// Finds the bursts that copy protection inverts, on two or on four lines together.
class ColorStripes {
 public:
  void take(bool inverted);

  bool present() const { return groups_ >= 6; }
  bool two_lines() const { return present() && group_length_ == 2; }
  bool irregular() const { return irregular_groups_ >= 3; }

 private:
  int run_ = 0;
  int quiet_lines_ = 0;
  int group_length_ = 0;
  int groups_ = 0;
  int irregular_groups_ = 0;
};

/// What the line PLL knows that bears on the subcarrier.
struct LineTiming {
  bool tape = false;
  int rate_error_ppm = 0;
};

/// The burst PLL, PAL switch, automatic chroma gain and colour killer. The oscillator runs on the sample
/// clock, not on the line, so line rate and subcarrier frequency may be off independently.
class SubcarrierLoop {
 public:
  static constexpr int unit_gain = 1 << 12;

  explicit SubcarrierLoop(Standard standard = Standard::ntsc) : facts_(facts_of(standard)) {}

  void take(const BurstPair& bursts, const SubcarrierSettings& settings, LineTiming timing);
  /// Looks at one place in a line's converted picture, and at another on the next line.
  void watch_picture(std::span<const std::int16_t> picture);

  /// The oscillator at `position` samples after sample number `origin`.
  Angle phase_at(std::int64_t origin, dsp::Position position) const;
  /// What it gains over `distance`.
  Angle turn_over(dsp::Position distance) const;
  /// On this line V is inverted.
  bool switched() const { return switched_; }
  bool locked() const { return locked_; }
  /// There is a burst, of an eighth of its usual size or more, that the loop does not follow.
  bool astray() const;
  bool color() const { return color_; }
  int gain() const { return gain_; }
  int offset_hertz() const;
  const ColorStripes& stripes() const { return stripes_; }

 private:
  void identify(Angle phase, const SubcarrierSettings& settings);
  void steer(Angle error, const SubcarrierSettings& settings);
  void judge_lock(const Burst& burst, Angle error, const SubcarrierSettings& settings, LineTiming timing);
  bool aliased(LineTiming timing) const;
  void judge_color(const SubcarrierSettings& settings);
  Angle step() const;
  int band() const { return facts_.high_subcarrier() ? 1 : 0; }
  std::int64_t against_standard(Angle drift) const;

  StandardFacts facts_;
  std::int64_t sample_ = 0;
  Angle phase_ = 0;  ///< at sample_
  int offset_ = 0;   ///< from the nominal step, with 8 more fraction bits
  Angle last_burst_phase_ = 0;
  bool switched_ = false;
  int wrong_switches_ = 0;
  int amplitude_ = 0;  ///< with 8 fraction bits, like the next two
  int coherence_ = 0;
  std::int64_t drift_ = 0;
  std::int64_t picture_drift_ = 0;
  int picture_place_ = 0;
  std::int64_t echo_ = 0;
  int skipped_lines_ = 0;
  bool locked_ = false;
  bool color_ = false;
  int dissent_ = 0;  ///< lines on which the killer has wanted to change
  int gain_ = unit_gain;
  ColorStripes stripes_;
};

}  // namespace vboard::decoder
