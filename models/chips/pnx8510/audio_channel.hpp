#pragma once

#include <array>
#include <string>

#include "vboard/chips/pnx8510/sound_processor.hpp"
#include "vboard/cores/audio/i2s.hpp"
#include "vboard/kernel/part.hpp"

namespace vboard::pnx8510 {

/// One of the two stereo paths, from its I²S pins to its two analog outputs.
class AudioChannel {
 public:
  AudioChannel(Part& chip, int number, Input<std::uint8_t>& i2s, const RegisterFile& registers);

  void reset();
  /// `has_pins` is false while the video input borrows them.
  void configure(bool has_pins);
  void advance(Time until);

 private:
  void play(const audio::Frame& frame, const ClockSegment& bit_clock, Cycle cycle);

  Part& chip_;
  int number_;
  Input<std::uint8_t>& i2s_;
  const RegisterFile& registers_;
  NumberSetting system_clock_;
  ClockOutput bit_clock_;
  std::array<Output, 2> outputs_;
  Fault silent_;
  Fault clipping_;

  audio::I2sDeserializer receiver_;
  SoundProcessor processor_;
  std::string why_off_;
  bool master_ = false;
  bool clipped_ = false;

  /// The sample clock runs on for as long as frames of one length follow one another.
  ClockSegment sample_clock_;
  ClockSegment followed_clock_;
  Cycle samples_ = 0;
  Cycle next_frame_cycle_ = -1;
};

}  // namespace vboard::pnx8510
