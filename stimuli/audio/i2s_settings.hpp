#pragma once

#include "vboard/cores/audio/i2s.hpp"
#include "vboard/kernel/parameter.hpp"

namespace vboard::stimuli {

/// The parameters with which a source or an analyzer is told the framing of its I²S bus.
class I2sSettings {
 public:
  explicit I2sSettings(Part& owner);

  /// Throws `Error` if they contradict one another.
  audio::I2sFormat format() const;

 private:
  Part& owner_;
  ChoiceSetting framing_;
  IntegerSetting bits_;
  IntegerSetting slots_;
  IntegerSetting lines_;
  FlagSetting lsb_first_;
};

}  // namespace vboard::stimuli
