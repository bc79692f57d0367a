#pragma once

#include <array>
#include <deque>
#include <vector>

#include "vboard/chips/tw6872/audio_embedder.hpp"
#include "vboard/cores/audio/adc.hpp"
#include "vboard/kernel/analog_sampler.hpp"
#include "vboard/kernel/i2s_output.hpp"
#include "vboard/kernel/part.hpp"
#include "vboard/kernel/register_file.hpp"

namespace vboard::tw6872 {

/// The audio pins, the clock generator, the I²S receiver and the two ADCs.
class AudioInput {
 public:
  struct Arrival {
    Time time = 0;
    StereoSample sample;
    double rate_hz = 0;  ///< for diagnostics
  };

  explicit AudioInput(Part& chip);

  void reset();
  void configure(const RegisterFile& registers, const AudioPattern& pattern, Ratio crystal, Time now);
  /// Appends the samples of the selected source to `arrivals`, if audio is enabled.
  void advance(Time from, Time until, std::deque<Arrival>& arrivals);
  void refresh_status(RegisterFile& registers) const;

  double adc_rate_hz() const { return settings_.bit_rate.value() / settings_.frame_clocks; }

 private:
  struct Settings {
    bool enabled = false;
    bool analog = false;
    Ratio bit_rate;  ///< of the generator; 0 while it is stopped
    int frame_clocks = 0;
    bool drives_clock = false;
    bool drives_data = false;
    bool receiver_on = false;
    bool internal_clock = false;
    bool falling_edge = false;
    int word_bits = 16;
    bool left_justified = false;
    bool adc_on = false;
    bool adc_output_reset = false;
    bool calibrating = false;
    std::optional<std::array<int, 2>> adc_test_codes;
    std::optional<AudioPattern> pattern;
    std::array<audio::AdcChannel::Settings, 2> adc;
  };

  void configure_clock(const RegisterFile& registers, Ratio crystal, Time now);
  void configure_receiver(const RegisterFile& registers);
  void configure_adcs(const RegisterFile& registers);
  void run_generator(const CycleRun& bit_clocks, std::deque<Arrival>& arrivals);
  void convert(const CycleRun& instants);
  void receive(Time from, Time until, std::deque<Arrival>& arrivals);
  void deserialize(const Burst<std::uint8_t>& burst, std::deque<Arrival>& arrivals);
  void check_framing(Time at);
  void sample_held_pins(Time& from, Time until, std::deque<Arrival>& arrivals);

  Input<std::uint8_t> i2s_;
  std::array<Input<std::int16_t>, 2> ain_;
  ClockOutput aclk_;
  I2sOutput i2s_out_;
  Fault clipping_;
  Fault wrong_framing_;

  Settings settings_;
  Clock bit_clock_;
  audio::I2sDeserializer receiver_;
  bool retiming_ = false;  ///< the receiver runs on the generator, and its sender does not
  std::uint8_t held_pins_ = 0;
  std::array<AnalogSampler, 2> samplers_;
  std::array<audio::AdcChannel, 2> adcs_;
  std::vector<std::int16_t> voltages_;
  std::vector<StereoSample> converted_;
  std::vector<std::uint8_t> repeated_pins_;
};

}  // namespace vboard::tw6872
