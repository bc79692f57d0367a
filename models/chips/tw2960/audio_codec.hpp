#pragma once

#include <array>
#include <string>
#include <vector>

#include "vboard/chips/tw2960/audio_link.hpp"
#include "vboard/chips/tw2960/audio_settings.hpp"
#include "vboard/chips/tw2960/interrupts.hpp"
#include "vboard/kernel/analog_sampler.hpp"
#include "vboard/kernel/i2s_output.hpp"

namespace vboard::tw2960 {

/// Five ADCs, the serial record and playback ports, the mixer and the DAC.
class AudioCodec {
 public:
  AudioCodec(Part& chip, RegisterFile& registers, Interrupts& interrupts);

  void reset();
  /// After each register write. `system_clock` is 0 while it is stopped.
  void configure(Ratio system_clock);
  void connected(const Port& own);
  void advance(Time from, Time until);
  void refresh_status() const;

  /// Empty unless an audio port is in use.
  std::string describe() const;

 private:
  const Clock* clock() const { return settings_.master ? &generator_ : aclkr_in_.clock(); }
  double sample_rate_hz(Time at) const;
  void restart_clocks(const AudioSettings& before);
  void check_setup(Time at);
  std::string why_silent() const;
  void run(const CycleRun& bit_clocks);
  void receive_playback(Time until);
  CascadeSamples gather(std::size_t index, Time at);

  Part& chip_;
  RegisterFile& registers_;
  Interrupts& interrupts_;
  std::array<Input<std::int16_t>, 5> ain_;
  Input<std::uint8_t> playback_;
  ClockInput aclkr_in_;
  ClockOutput aclkr_;
  ClockOutput aclkp_;
  I2sOutput record_;
  Output aout_;
  AudioLink link_;
  Fault silent_;
  Fault wrong_setup_;
  Fault clipping_;

  AudioSettings settings_;
  Clock generator_;
  double checked_rate_hz_ = 0;
  int clocks_per_sample_at_reset_ = 256;
  bool record_connected_ = false;
  bool aout_connected_ = false;
  std::array<AnalogSampler, 5> samplers_;
  std::array<audio::AdcChannel, 5> adcs_;
  audio::I2sDeserializer playback_receiver_;
  int playback_sample_ = 0;
  Time playback_at_ = 0;

  std::array<std::vector<std::int16_t>, 5> voltages_;
  std::vector<audio::Frame> frames_;
  std::vector<std::int16_t> output_voltages_;
};

}  // namespace vboard::tw2960
