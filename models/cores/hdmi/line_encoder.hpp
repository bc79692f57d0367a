#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "vboard/cores/hdmi/packet.hpp"
#include "vboard/cores/hdmi/tmds.hpp"
#include "vboard/cores/video/format.hpp"

namespace vboard::hdmi {

/// One line as a transmitter sends it: the front porch first and the pixels, if it has any, last.
struct Line {
  video::Blanking horizontal;
  bool vsync_level = false;       ///< on the wire, as the line begins
  std::optional<int> vsync_edge;  ///< the clock on which that changes
  std::span<const std::uint32_t> pixels;
  std::span<const CodedPacket> packets;  ///< one island, early in the blanking
  int island_lead = min_control_clocks;  ///< control clocks before it, its preamble included
  bool preamble = true;                  ///< before the pixels; DVI has neither
  bool guard_band = true;
  unsigned ctl = 0;                ///< CTL3..0 outside preambles
  bool signal_encryption = false;  ///< in the window after `vsync_edge`
};

/// How many packets fit into a line's blanking and end before any encryption window.
int packets_per_line(const video::Blanking& horizontal, int island_lead);

/// Fills `words`, which is as long as the line.
void encode_line(const Line& line, std::span<std::uint32_t> words);

}  // namespace vboard::hdmi
