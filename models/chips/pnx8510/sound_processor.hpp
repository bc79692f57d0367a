#pragma once

#include <array>
#include <cstdint>

#include "vboard/cores/audio/sample.hpp"
#include "vboard/kernel/register_file.hpp"

namespace vboard::pnx8510 {

/// One stereo interpolator and its DACs, from samples to the voltages at the sampling instants.
class SoundProcessor {
 public:
  struct Result {
    std::array<std::int16_t, 2> voltages{};
    bool clipped = false;
  };

  void configure(const RegisterFile& registers);
  Result process(const audio::Frame& frame);

 private:
  /// Coefficients have this many fraction bits.
  static constexpr int fraction_bits = 24;
  static constexpr std::int64_t one = 1 << fraction_bits;
  static constexpr int fade_length = 32 * 32;

  struct Side {
    std::int64_t volume = 0;
    std::int64_t bass_boost = 0;  ///< the gain less one
    std::int64_t treble_boost = 0;

    std::int64_t last_input = 0;
    std::int64_t de_emphasised = 0;
    std::int64_t bass = 0;
    std::int64_t below_treble = 0;
    std::array<std::int64_t, 2> past{};
  };

  std::int64_t shape(Side& side, std::int64_t sample) const;
  void step_fade();

  std::array<Side, 2> sides_;
  std::array<std::int64_t, 3> de_emphasis_{
      one};  ///< weights of the input, the last input and the last output
  std::int64_t bass_corner_ = 0;
  std::int64_t treble_corner_ = 0;
  bool droops_ = false;
  bool inverts_ = false;
  bool muted_ = false;
  bool master_muted_ = false;
  bool quick_ = false;
  bool silence_forced_ = false;
  int silence_samples_ = 0;  ///< 0 while the detector is off

  int fade_ = 0;
  int zero_samples_ = 0;
  std::uint64_t noise_index_ = 0;
};

}  // namespace vboard::pnx8510
