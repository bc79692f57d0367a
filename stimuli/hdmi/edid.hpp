#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "vboard/cores/video/format.hpp"

namespace vboard::stimuli {

inline constexpr std::size_t edid_block_bytes = 128;

/// EDID 1.3 with a CEA-861 extension, for a sink built on the AD9380: up to 150 MHz, every pixel encoding,
/// and eight channels of PCM from 32 to 192 kHz.
std::vector<std::uint8_t> shipped_edid();

/// What a transmitter takes from an EDID's base block and first extension.
struct SinkDescription {
  std::string problem;  ///< why the rest cannot be trusted; empty for a sound EDID
  std::string name;
  bool hdmi = false;
  bool ycbcr422 = false;
  bool ycbcr444 = false;
  double top_clock_hz = 0;                   ///< 0 if it states none
  const video::Timing* preferred = nullptr;  ///< null if it is none of the known modes
};

SinkDescription parse_edid(std::span<const std::uint8_t> bytes);

}  // namespace vboard::stimuli
