#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "vboard/cores/color/de_generator.hpp"
#include "vboard/cores/color/formatter.hpp"
#include "vboard/kernel/derived_clock.hpp"
#include "vboard/kernel/part.hpp"
#include "vboard/kernel/register_file.hpp"

namespace vboard::ad9380 {

enum class Interface : std::uint8_t { analog, digital };

/// What both inputs share: the DE generator, the converter, the output modes and DATACK.
class OutputStage {
 public:
  static constexpr int analog_latency = 23;
  static constexpr int digital_latency = 6;

  OutputStage(Part& chip, const RegisterFile& registers);

  void reset();
  /// Follows the registers and the choice of input. Unless `driving`, the pins are three-stated.
  void configure(Interface interface, bool driving, Time at);
  /// Of the digital input's pixels.
  void set_encoding(color::Encoding encoding);

  /// Pixel words from the input in use, with active-high syncs, not yet delayed.
  void send(Burst<std::uint32_t> pixels);
  /// The input's clock has stopped.
  void stop(Time at);

  const color::Formatter::Settings& format() const { return format_; }
  const color::DeGenerator::Settings& window() const { return window_; }
  bool sends_only_422() const;
  /// "12-bit 4:2:2 with timing codes".
  std::string describe() const;

 private:
  static constexpr std::size_t block = 1024;
  enum class ClockChoice : std::uint8_t { half, same, twice, quadrature };

  void configure_format();
  void start_datack(const CycleRun& run);

  const RegisterFile& registers_;
  Output pixels_;
  ClockOutput datack_;

  Interface interface_ = Interface::digital;
  color::Encoding encoding_ = color::Encoding::rgb;
  color::DeGenerator::Settings window_;
  color::Formatter::Settings format_;
  ClockChoice clock_choice_ = ClockChoice::same;
  bool clock_inverted_ = false;
  bool driving_ = false;

  color::DeGenerator generator_;
  color::Formatter formatter_;
  DerivedClock clock_;
  Time clock_delay_ = 0;
  std::array<std::uint32_t, block> words_{};
  std::array<std::uint32_t, 2 * block> pins_{};
};

}  // namespace vboard::ad9380
