#pragma once

#include <deque>
#include <string>

#include "vboard/chips/tw6872/clock_tree.hpp"
#include "vboard/chips/tw6872/input_monitor.hpp"
#include "vboard/kernel/part.hpp"

namespace vboard::tw6872 {

/// All that a diagnosis may look at.
struct Situation {
  const RegisterFile& registers;
  const Settings& settings;
  const ClockTree& clocks;
  const InputVideo& input;
  Time vd_clk_since;    ///< The first edge of its present rate and phase.
  bool internal_clock;  ///< The pattern generator is selected and does not run from VD_CLK.
  bool programmed;      ///< A register has been written since reset.
};

/// Why the serializer is loaded at the wrong pace, so that half of SDO is empty; nothing if it is not.
std::string misloading(const Situation& situation);

/// Explains what is wrong with the video path and its clocks.
class Diagnosis {
 public:
  explicit Diagnosis(Part& chip);

  /// After anything in the situation has changed.
  void update(Time at, const Situation& situation);
  Condition condition(const Situation& situation, Time now, const Port& vd) const;

 private:
  std::deque<Fault> faults_;
  Fault unprogrammed_;
};

}  // namespace vboard::tw6872
