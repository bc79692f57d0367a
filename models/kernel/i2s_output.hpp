#pragma once

#include <functional>
#include <string>
#include <vector>

#include "vboard/cores/audio/g711.hpp"
#include "vboard/cores/audio/i2s.hpp"
#include "vboard/kernel/port.hpp"

namespace vboard {

/// A clock master's frames start on the bit clock cycles that are multiples of the frame length, so a slave
/// that has only the clock knows them too. Gives those within `bit_clocks` as cycles of the sample clock.
CycleRun frame_starts(const CycleRun& bit_clocks, int frame_clocks);

/// An I²S output that states how its words are framed, so that a recording can turn them into a WAV file.
/// A receiving chip or analyzer has only the bits.
class I2sOutput : public Output {
 public:
  I2sOutput(Part& owner, std::string name, std::string description);

  /// Serializes and sends. `frame(n)` gives the samples for element n of `frame_starts(bit_clocks)`. After a
  /// gap or a change of frame length, the signal resumes with a whole frame.
  void play(CycleRun bit_clocks, const std::function<audio::Frame(std::size_t)>& frame);

  audio::I2sFormat format;
  audio::Coding coding = audio::Coding::pcm;
  /// How many data lines belong in a WAV file; 0 for all.
  int recorded_lines = 0;

 private:
  audio::I2sSerializer serializer_;
  Cycle next_cycle_ = 0;
  std::vector<std::uint8_t> bits_;
};

}  // namespace vboard
