#pragma once

#include <deque>
#include <string>
#include <vector>

#include "vboard/golden/composite/color_meter.hpp"
#include "vboard/golden/composite/data_slicer.hpp"
#include "vboard/kernel/analog_sampler.hpp"
#include "vboard/kernel/part.hpp"

namespace vboard::composite {

/// A waveform monitor, vectorscope and data slicer. It knows only the samples, and measures each field as it
/// ends.
class CompositeAnalyzer : public Part {
 public:
  explicit CompositeAnalyzer(std::string name);

  Input<std::int16_t> in;

  Condition condition() const override;
  void exhibit(Exhibits& exhibits) const override;

 private:
  struct BarErrors {
    double level_percent = 100, degrees = 180, secam_hz = 0;
  };

  void advance(Time from, Time until) override;
  void measure(meter::Field& field);
  void add_metrics();
  std::string standard_name() const;
  BarErrors bar_errors() const;
  int sequence_length() const;

  IntegerSetting line_;
  AnalogSampler sampler_;
  ClockSegment clock_;
  Cycle next_ = 0;
  meter::FieldFinder finder_;

  meter::Field field_;
  meter::Color color_;
  meter::DataServices data_;
  std::int64_t fields_ = 0;
  std::deque<std::pair<int, double>> sequence_;  // the number and SCH of the last fields
};

}  // namespace vboard::composite
