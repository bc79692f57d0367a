#pragma once

#include <array>

#include "vboard/cores/audio/adc.hpp"
#include "vboard/cores/audio/g711.hpp"
#include "vboard/cores/audio/i2s.hpp"
#include "vboard/kernel/register_file.hpp"

namespace vboard::tw2960 {

/// The audio registers, decoded.
struct AudioSettings {
  /// What a slot can hold: a source by the numbers of MIX_OUTSEL, or one of these.
  static constexpr int nothing = 31;
  static constexpr int mix_output = 32;

  AudioSettings() = default;
  AudioSettings(const RegisterFile& registers, Ratio system_clock);

  bool master = false;
  bool outputs_enabled = false;
  bool drives_record = false;
  bool inverts_clock = false;
  bool playback_master = false;
  int clocks_per_sample = 256;
  Ratio bit_rate;   ///< of ACKG; 0 if it is stopped or not in use
  Ratio link_rate;  ///< 0 if the cascade is off

  int running_adcs = 0;
  std::array<audio::AdcChannel::Settings, 5> adc;

  audio::I2sFormat record;
  audio::Coding record_coding = audio::Coding::pcm;
  std::array<int, audio::max_channels> slots{};  ///< ADATR's, then ADATM's

  audio::I2sFormat playback;
  audio::Coding playback_coding = audio::Coding::pcm;
  int playback_slot = 0;

  std::array<int, 6> mix_ratios{};  ///< in sixty-fourths: the five inputs, then playback
  int output_source = nothing;
  int output_gain = 0;  ///< in sixty-fourths
  bool dac_on = false;
  int dac_counts = 0;  ///< of the analog stream at full scale

 private:
  void decode_clocks(const RegisterFile& registers, Ratio system_clock);
  void decode_inputs(const RegisterFile& registers);
  void decode_record(const RegisterFile& registers);
  void decode_mixer(const RegisterFile& registers);
};

}  // namespace vboard::tw2960
