#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "vboard/cores/dsp/fir.hpp"

namespace vboard::cable {

/// What a cable does to an analog signal, in the order of the members. Levels are in counts, and
/// frequencies in cycles a sample.
struct AnalogFaults {
  double echo = 0;  ///< the reflection's share of the signal, from -1 to 1
  std::uint32_t echo_samples = 0;
  double roll_off = 0;  ///< where a single pole is 3 dB down; 0 for none
  double gain = 1;      ///< from -16 to 16
  double offset = 0;
  double hum = 0;  ///< peak
  double hum_frequency = 0;
  double noise = 0;  ///< RMS, white and close to Gaussian
  std::uint64_t seed = 0;
};

class AnalogLine {
 public:
  static constexpr std::uint32_t max_echo_samples = (1 << 16) - 1;

  /// Keeps the signal that is on its way, and the phase of the hum.
  void configure(const AnalogFaults& faults);
  /// The far end's samples, valid until the next call. A line without faults returns `in` itself.
  std::span<const std::int16_t> process(std::span<const std::int16_t> in);

 private:
  void set_pole(std::int64_t pole);
  void spoil(std::span<const std::int16_t> in, std::span<std::int16_t> out);
  void roll_off(std::span<const std::int16_t> in, std::span<std::int16_t> out);
  const std::int16_t* reflect(std::span<const std::int16_t> in);
  void make_floor(std::span<std::int32_t> levels);

  std::int32_t echo_ = 0;  ///< 12 fraction bits
  std::uint32_t echo_samples_ = 0;
  std::int64_t pole_ = 0;  ///< 24 fraction bits
  std::int32_t gain_ = 1 << 16;
  std::int32_t offset_ = 0;
  std::int64_t hum_ = 0;
  std::uint64_t hum_step_ = 0;  ///< a whole turn is 2^64
  std::uint32_t hum_hold_ = 1;  ///< the hum is worked out once in so many samples
  std::int32_t noise_ = 0;
  std::uint64_t seed_ = 0;

  std::uint64_t samples_ = 0;
  std::int16_t last_ = 0;
  std::vector<std::int16_t> past_;
  std::optional<dsp::Fir> fast_pole_;  ///< a response that dies away soon is a FIR, which vectorises
  std::int64_t filtered_ = 0;          ///< 16 fraction bits
  std::uint64_t hum_phase_ = 0;
  std::int32_t hum_level_ = 0;
  std::vector<std::int16_t> far_end_;
};

}  // namespace vboard::cable
