#pragma once

#include "vboard/kernel/part.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard {

/// A crystal oscillator, for a chip's clock input.
class Oscillator : public Part {
 public:
  explicit Oscillator(std::string name) : Part(std::move(name), "oscillator") {
    for (Parameter* parameter : parameters()) parameter->allow_changes([this] { start(); });
  }

  Condition condition() const override {
    return {*enabled_ ? "running at " + format_rate(out_.hertz_at(now())) : "stopped"};
  }

 private:
  void start() override {
    if (*enabled_) return out_.set_rate(now(), rate_->offset_ppm(*ppm_));
    out_.stop(now());
  }
  void advance(Time /*from*/, Time /*until*/) override {}

  ClockOutput out_{*this, "out", "Its clock"};
  RateSetting rate_{*this, "rate", "12.288MHz", "Its nominal frequency"};
  NumberSetting ppm_{*this, "ppm", 0, -100'000, 100'000, "ppm", "How far it is off"};
  FlagSetting enabled_{*this, "enabled", true, "False stops the clock"};
};

}  // namespace vboard
