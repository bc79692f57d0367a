#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "environment.hpp"

/// Four frames of 480p with sound, recorded from the open transmitter hdl-util/hdmi.
namespace vboard::test::hdmi_capture {

inline constexpr int line_clocks = 858;
inline constexpr int frame_clocks = 450'450;
inline constexpr int first_pixel = 38'748;
inline constexpr int samples = 3204;

inline std::string path() { return source_path("../shared/vectors/hdmi-480p.tmds.xz"); }

inline std::vector<std::uint32_t> words() {
  const Scratch scratch;
  shell("xz -dc '" + path() + "' > " + scratch.path("capture"));
  return read_elements<std::uint32_t>(scratch.path("capture"));
}

constexpr std::uint32_t pixel(std::uint32_t x, std::uint32_t y) {
  return (x & 255) << 16 | (y & 255) << 8 | ((x + 3 * y) & 255);
}
constexpr std::uint16_t left(int sample) { return static_cast<std::uint16_t>(257 * sample); }
constexpr std::uint16_t right(int sample) { return static_cast<std::uint16_t>(0x8000 - 3 * sample); }

}  // namespace vboard::test::hdmi_capture
