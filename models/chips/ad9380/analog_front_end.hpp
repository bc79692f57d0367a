#pragma once

#include <string>

#include "vboard/chips/ad9380/output_stage.hpp"
#include "vboard/chips/digitiser/front_end.hpp"
#include "vboard/kernel/chip.hpp"

namespace vboard::ad9380 {

/// The analog interface, from its pins to the output stage.
class AnalogFrontEnd : public digitiser::FrontEnd {
 public:
  /// What the rest of the chip asks of it. Sync detection always runs.
  struct Orders {
    bool running = false;
    bool release_sogout = false;
    double top_rate_hz = 0;
  };

  AnalogFrontEnd(Chip& chip, RegisterFile& registers, OutputStage& output);

  void reset();
  /// Before `configure`, after a write.
  void written(int address);
  void configure(const Orders& orders);
  void refresh_status();
  bool sync_detected() const;

 private:
  /// The registers of one converter.
  struct Color {
    int base = 0;    ///< the code that the clamp puts black at
    int offset = 0;  ///< the register: a target, or an offset about 0x80
    int adjust = 0;
    sync::AutoOffset loop;
  };

  struct OffsetControl {
    bool enabled = false;
    bool held = false;
    int clamps_per_update = 0;  ///< 0 for once a field
    sync::AutoOffset::Settings loop;
  };

  enum class SogoutSource { sog, hsync_pin, regenerated, pll_reference };

  Settings wanted_settings() const override;
  std::uint8_t show_sync() override;
  void deliver(const CycleRun& run, std::span<std::uint32_t> words, int position) override;
  void black_measured(const sync::Triple<int>& codes) override;
  void alarm() override;
  std::string sync_source_problem() const override;
  std::string rate_problem(double pixel_rate_hz) const override;
  void check_setup(bool configured, Time at) override;

  int number(std::string_view field) const { return static_cast<int>(registers_.get(field)); }
  /// The field's value if its override is set.
  bool chosen(const std::string& field, bool automatic) const;
  void choose_sync(Settings& wanted) const;
  sync::Pll::Settings pll_settings() const;
  void configure_offsets();
  void apply_offsets();
  void configure_macrovision();
  void watch_for_macrovision();
  void coast_pin_changed();

  Chip& chip_;
  RegisterFile& registers_;
  OutputStage& output_;
  OutputPin sogout_;
  InputPin coast_;
  ClockInput extclk_;
  Fault separator_;

  Orders orders_;
  int divider_ = 0;
  sync::Triple<Color> colors_;
  OffsetControl offsets_;
  int clamps_ = 0;
  bool new_field_ = false;
  SogoutSource sogout_source_ = SogoutSource::sog;
  bool sogout_high_ = true;
  sync::ActivityDetector coast_detector_;
  sync::MacrovisionDetector macrovision_;
  sync::MacrovisionDetector::Settings macrovision_settings_;
  bool pseudo_sync_ = false;
  bool vsync_ = false;
  bool clocked_ = false;
};

}  // namespace vboard::ad9380
