#pragma once

#include <string>
#include <vector>

#include "vboard/chips/digitiser/front_end.hpp"
#include "vboard/kernel/chip.hpp"

namespace vboard::isl98002 {

/// Intersil ISL98002: a triple 8-bit video digitiser with a digital PLL.
class Isl98002 : public Chip, private digitiser::FrontEnd {
 public:
  /// Pixel clocks from a sample to its pins.
  static constexpr std::size_t latency = 8;

  explicit Isl98002(std::string name);

  Condition condition() const override;
  void exhibit(Exhibits& exhibits) const override { monitor().exhibit(exhibits); }

 private:
  enum class PinFunction { invert_phase, clamp, coast, pixel_clock };

  /// The registers of one converter.
  struct Color {
    std::int16_t gain = 0;
    int base = 0;    ///< the code that the clamp puts black at
    int target = 0;  ///< ABLC's, from the base
    int manual = 0;  ///< the offset DAC without ABLC, in eighths of a code
    sync::BlackLevelServo servo;
  };

  struct Format {
    bool ablc = true;
    sync::BlackLevelServo::Settings servo;
    bool subsampled = false;
    bool cosited = true;
    bool clocked = true;
    bool late_clock = false;
    bool masked_hsyncout = true;
    bool syncs_driven = true;
    std::uint32_t inverted = 0;
    std::uint32_t driven = 0;
  };

  void reset() override;
  void advance(Time from, Time until) override;
  void register_written(RegisterBank& bank, int address, std::uint8_t value) override;
  void refresh_status(RegisterBank& bank, int address) override;

  Settings wanted_settings() const override;
  std::uint8_t show_sync() override;
  void deliver(const CycleRun& run, std::span<std::uint32_t> words, int position) override;
  void black_measured(const sync::Triple<int>& codes) override;
  void clamp_begins() override;
  void alarm() override { clamp_begins(); }
  std::string sync_source_problem() const override;
  std::string rate_problem(double pixel_rate_hz) const override;
  void check_setup(bool configured, Time at) override;

  int number(std::string_view field) const { return static_cast<int>(registers_.get(field)); }
  void configure();
  void configure_slicers();
  void configure_colors();
  void configure_format();
  sync::Pll::Settings pll_settings() const;
  void subsample(std::span<std::uint32_t> words, int position);
  std::string why_outputs_off() const;

  RegisterBank registers_;
  Output pixels_;
  OutputPin hsyncout_;
  OutputPin vsyncout_;
  InputPin reset_;
  InputPin clockinvin_;
  ClockInput pixclk_;
  ChoiceSetting speed_grade_;
  NumberSetting capacitance_;
  Fault outputs_off_;
  Fault small_divider_;
  Fault inverted_coast_;
  Fault coast_polarity_;
  Fault head_switching_;

  int divider_ = 0;
  sync::Triple<Color> colors_;
  Format format_;
  bool latch_waiting_ = false;
  std::uint32_t last_word_ = 0;
  std::vector<std::uint32_t> pipeline_;
};

}  // namespace vboard::isl98002
