#pragma once

#include <array>
#include <cstdint>

#include "vboard/cores/color/de_generator.hpp"
#include "vboard/cores/color/formatter.hpp"
#include "vboard/cores/hdmi/sync_monitor.hpp"
#include "vboard/cores/video/format.hpp"
#include "vboard/kernel/derived_clock.hpp"
#include "vboard/kernel/part.hpp"

namespace vboard::stimuli {

/// The small logic device that a board puts between a 4:2:2 bus with separate syncs and a chip that wants
/// BT.656 or BT.1120. It places the picture from the syncs alone, as CEA-861 has it.
class CodeInserter : public Part {
 public:
  explicit CodeInserter(std::string name);

  void connected(Port& own, const Layout& other) override;
  Condition condition() const override;

 private:
  static constexpr std::size_t block = 1024;

  void start() override;
  void advance(Time from, Time until) override;
  void insert(const ClockSegment& clock, Cycle first, std::span<const std::uint32_t> pins);

  Input<std::uint32_t> in_;
  Output out_;
  Setting<const video::Raster*> format_;
  ChoiceSetting bits_;

  color::DeGenerator::Settings window_;
  color::Formatter::Settings layout_;
  hdmi::SyncMonitor monitor_;
  color::DeGenerator generator_;
  color::Formatter formatter_;
  DerivedClock clock_;
  std::array<std::uint32_t, block> words_{};
  std::array<std::uint32_t, 2 * block> coded_{};
};

}  // namespace vboard::stimuli
