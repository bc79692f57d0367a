#pragma once

#include <array>
#include <optional>
#include <string>

#include "vboard/kernel/part.hpp"
#include "vboard/stimuli/media/frame_supply.hpp"
#include "vboard/stimuli/vga/analog_raster.hpp"

namespace vboard::stimuli {

/// A graphics card or a component video player: pictures as analog RGB or YPbPr, with any kind of sync.
class VgaSource : public Part {
 public:
  explicit VgaSource(std::string name);

  Condition condition() const override;
  void exhibit(Exhibits& exhibits) const override { supply_.exhibit(exhibits); }

 private:
  void start() override;
  void advance(Time from, Time until) override;

  video::Timing wanted_timing() const;
  void restart();
  void read_settings();
  void begin_line();
  void time_line(int length);
  bool driven(std::size_t wire) const;

  std::array<Output, 5> wires_;
  ClockOutput clk_;
  Setting<const video::Timing*> format_;
  Setting<std::optional<video::Timing>> modeline_;
  media::FrameSupply supply_;
  ChoiceSetting encoding_;
  ChoiceSetting sync_;
  ChoiceSetting composite_;
  ChoiceSetting hsync_polarity_;
  ChoiceSetting vsync_polarity_;
  FlagSetting interlace_;
  NumberSetting amplitude_;
  NumberSetting offset_;
  NumberSetting sync_depth_;
  NumberSetting logic_high_;
  TimeSetting rise_;
  NumberSetting ppm_;
  TimeSetting jitter_;
  IntegerSetting seed_;
  IntegerSetting stray_lines_;
  FlagSetting macrovision_;
  NumberSetting glitch_;
  IntegerSetting head_switch_;
  FlagSetting enabled_;

  bool uses_modeline_ = false;
  bool settings_changed_ = false;
  AnalogRaster raster_;
  Waveform waveform_;
  Ratio rate_;
  ClockSegment steady_clock_;  ///< without the jitter
  ClockSegment clock_;
  Cycle next_ = 0;
  Cycle line_start_ = 0;
  Cycle line_end_ = 0;
  int line_ = 0;
  bool rendered_ = false;
  std::uint64_t frames_ = 0;
  const video::Picture* picture_ = nullptr;
  AnalogRaster::Line samples_;
};

}  // namespace vboard::stimuli
