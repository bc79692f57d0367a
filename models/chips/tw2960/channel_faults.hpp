#pragma once

#include <array>
#include <string>

#include "vboard/chips/tw2960/channel.hpp"
#include "vboard/kernel/diagnostic.hpp"

namespace vboard::tw2960 {

using Channels = std::array<Channel, 4>;

/// The diagnostics of the video channels. Each names the first channel that has its fault.
class ChannelFaults {
 public:
  explicit ChannelFaults(Part& chip);

  void update(const Channels& channels, Time at);

 private:
  Fault wrong_input_;
  Fault powered_down_;
  Fault standard_mismatch_;
  Fault standard_disabled_;
  Fault subcarrier_;
  Fault crop_;
  Fault clamp_;
  Fault peaking_;
};

/// "channel 1 is locked to PAL in colour on VIN1A; no video on channels 2, 3, 4".
std::string describe(const Channels& channels);

}  // namespace vboard::tw2960
