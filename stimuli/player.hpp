#pragma once

#include <memory>
#include <vector>

#include "vboard/kernel/part.hpp"

namespace vboard {

/// Plays a recording, or a capture from elsewhere, in the layout of the input that it feeds.
class Player : public Part {
 public:
  explicit Player(std::string name);
  ~Player() override;

  Condition condition() const override;

 private:
  class Tape;

  void start() override;
  void advance(Time from, Time until) override;
  void load();
  void start_clock();
  void plan_recorded_clock(Time until);

  Output out_;
  FileSetting file_;
  RateSetting rate_;
  NumberSetting ppm_;
  FlagSetting loop_;
  FlagSetting enabled_;
  ChoiceSetting sample_;
  NumberSetting scale_;
  NumberSetting offset_;
  ChoiceSetting shape_;
  TimeSetting rise_;
  FlagSetting both_edges_;

  std::unique_ptr<Tape> tape_;
  Waveform waveform_;
  Clock clock_;
  std::vector<CycleRun> recorded_runs_;
  std::size_t next_run_ = 0;
  Time next_run_delay_ = 0;
  bool ended_ = false;
};

}  // namespace vboard
