#pragma once

#include <array>
#include <optional>
#include <string>

#include "vboard/chips/tw6872/ancillary_fifos.hpp"
#include "vboard/chips/tw6872/audio_section.hpp"
#include "vboard/chips/tw6872/clock_tree.hpp"
#include "vboard/chips/tw6872/diagnosis.hpp"
#include "vboard/chips/tw6872/interrupts.hpp"
#include "vboard/chips/tw6872/serializer.hpp"
#include "vboard/chips/tw6872/video_path.hpp"
#include "vboard/kernel/chip.hpp"

namespace vboard::tw6872 {

/// Intersil TW6872: an SD, HD and 3G SDI transmitter with an audio embedder and a VC-2 encoder.
class Tw6872 : public Chip {
 public:
  explicit Tw6872(std::string name);

  RegisterBank& registers() { return registers_; }
  Condition condition() const override;

 private:
  void reset() override;
  void register_written(RegisterBank& bank, int address, std::uint8_t value) override;
  void refresh_status(RegisterBank& bank, int address) override;
  void register_read(RegisterBank& bank, int address) override;
  void advance(Time from, Time until) override;

  void add_metrics();
  void follow_reset_pin();
  void apply(Time at, Ratio vd_clk);
  void input_clock_changed(Time at, const ClockSegment* clock);
  void take_video(const Burst<std::uint32_t>& burst);
  void run_until(Time until);
  void fill_line(const sdi::Line& line, const LineTiming& timing, sdi::LineSpaces& spaces);
  Situation situation() const;

  RegisterBank registers_;
  FlagSetting vc2_fitted_;
  Input<std::uint32_t> vd_;
  InputPin rstb_;
  Output sdo_;
  ClockTree clocks_;
  Interrupts interrupts_;
  Serializer serializer_;
  VideoPath video_;
  AudioSection audio_;
  AncillaryFifos ancillary_;
  Diagnosis diagnosis_;
  Fault short_reset_;

  Settings settings_;
  bool programmed_ = false;
  bool internal_clock_ = false;
  Time time_ = 0;
  Time reset_since_ = never;
  std::optional<ClockSegment> vd_clk_;
  Time vd_clk_lost_ = never;  // When it counts as stopped if no more edges come.
  InputMonitor monitor_;
  std::array<std::uint32_t, Serializer::longest_run> swapped_{};
};

}  // namespace vboard::tw6872
