#pragma once

#include <span>
#include <string>

#include "vboard/cores/composite/generator.hpp"
#include "vboard/kernel/part.hpp"
#include "vboard/stimuli/media/frame_supply.hpp"

namespace vboard::stimuli {

/// A camera, tape machine or games console with a composite output, and their faults.
class CompositeSource : public Part {
 public:
  explicit CompositeSource(std::string name);

  Condition condition() const override;
  void exhibit(Exhibits& exhibits) const override { frames_.exhibit(exhibits); }

 private:
  void start() override;
  void advance(Time from, Time until) override;
  void configure();
  void next_line();

  Output out_{*this, "out", Signal::analog, "Composite video, with blanking at 0 V"};
  FlagSetting enabled_{*this, "enabled", true, "False removes the signal"};
  ChoiceSetting standard_;
  media::FrameSupply frames_{*this};
  NumberSetting ppm_{
      *this, "ppm", 0, -10'000, 10'000, "ppm", "Crystal error: moves line rate and subcarrier alike"};
  NumberSetting line_rate_offset_{*this, "line_rate_offset", 0, -15, 15, "%", "Moves the line rate alone"};
  NumberSetting subcarrier_offset_{*this, "subcarrier_offset",         0, -500'000, 500'000,
                                   "Hz",  "Moves the subcarrier alone"};
  NumberSetting gain_{*this, "gain", 1, 0, 2.5, "", "Scales the whole signal"};
  NumberSetting chroma_gain_{*this, "chroma_gain", 1, 0, 2, "", "Scales chroma and burst"};
  FlagSetting interlaced_{*this, "interlaced", true, "False gives 240p or 288p: fields of 262 or 312 lines"};
  FlagSetting burst_{*this, "burst", true, "False leaves the burst out"};
  FlagSetting chroma_{*this, "chroma", true, "False leaves the picture's chroma out"};
  TimeSetting jitter_{*this, "jitter", "0ns", 5 * microsecond,
                      "The peak wander of line timing, as from tape"};
  TimeSetting head_switch_{*this, "head_switch", "0ns", 20 * microsecond,
                           "A jump in line timing, six lines before each vertical sync"};
  NumberSetting dropouts_{*this, "dropouts", 0, 0, 15'000, "Hz", "How often a part of a line turns to noise"};
  ChoiceSetting macrovision_{*this,
                             "macrovision",
                             {"off", "pulses", "type2", "type3"},
                             "Pseudo-sync and gain pulses; the types add two- or four-line colour stripes"};
  IntegerSetting seed_{*this, "seed", 1, 0, INT64_MAX, "Picks the jitter and the dropouts"};

  composite::GeneratorSettings settings_;
  composite::Generator generator_;
  Clock clock_;
  const video::Picture* picture_ = nullptr;
  std::uint64_t frame_ = 0;
  std::span<const std::int16_t> unsent_;
};

}  // namespace vboard::stimuli
