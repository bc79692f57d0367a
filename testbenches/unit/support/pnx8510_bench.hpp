#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <string>
#include <vector>

#include "vboard/cores/video/format.hpp"
#include "vboard/cores/video/timing_code.hpp"
#include "vboard/testbenches/unit/support/bench.hpp"

/// Benches around a PNX8510 named `enc`.
namespace vboard::test::pnx {

using Words = std::vector<std::uint16_t>;

/// `cam` feeds both channels, and the analyzer `wfm` watches vout1.
inline std::string sd_bench(const std::string& format, const std::string& steps,
                            const std::string& pattern = "bars") {
  return fmt::format(R"(
parts:
  cam: {{type: video_source, format: {}, pattern: {}}}
  enc: {{type: pnx8510}}
  wfm: {{type: composite_analyzer}}
connect: [cam.out -> enc.dv1, cam.out -> enc.dv2, enc.vout1 -> wfm.in]
steps: "{}"
)",
                     format, pattern, steps);
}

inline std::string hd_bench(const std::string& format, const std::string& steps,
                            const std::string& pattern = "bars") {
  return fmt::format(R"(
parts: {{cam: {{type: video_source, format: {}, pattern: {}}}, enc: {{type: pnx8510}}}}
connect: [cam.y -> enc.dv1, cam.c -> enc.dv2]
steps: "{}"
)",
                     format, pattern, steps);
}

inline std::string example(const std::string& name) {
  return source_path("testbenches/benches/pnx8510/datasheet/" + name + ".regs");
}

/// A frame of BT.656 in one colour, from the EAV of line 1 on.
inline Words flat_frame(const std::string& format, int y, int cb, int cr) {
  const video::Raster& raster = *video::find_raster(format);
  Words words(raster.clocks_per_frame());
  std::uint16_t* next = words.data();
  for (int line = 1; line <= raster.total_lines; ++line) {
    const bool blank = raster.vertical_blanking(line);
    for (int n = 0; n < raster.clocks_per_line(); n += 4) {
      std::array<int, 4> group{512, 64, 512, 64};
      if (n == 0 || n == raster.active_start() - 4) {
        group = {0x3FF, 0, 0, video::TimingCode{raster.field(line), blank, n == 0}.xyz()};
      } else if (n >= raster.active_start() && !blank) {
        group = {cb, y, cr, y};
      }
      next = std::copy(group.begin(), group.end(), next);
    }
  }
  return words;
}

/// Words that a `player` named `cam` sends to both channels over and over.
class Tape {
 public:
  Tape(const Words& words, std::string rate) : rate_(std::move(rate)) {
    scratch_.write("words.bin", std::string(reinterpret_cast<const char*>(words.data()), 2 * words.size()));
  }

  std::string bench(const std::string& steps) const {
    return fmt::format(R"(
parts:
  cam: {{type: player, file: {}, rate: {}, loop: true}}
  enc: {{type: pnx8510}}
  wfm: {{type: composite_analyzer}}
connect: [cam.out -> enc.dv1, cam.out -> enc.dv2, enc.vout1 -> wfm.in]
steps: "{}"
)",
                       scratch_.path("words.bin"), rate_, steps);
  }

 private:
  Scratch scratch_;
  std::string rate_;
};

/// Puts a packet of the datasheet's Table 12 just after the EAV of a line of a frame.
inline void add_packet(Words& frame, int on_line, int type, int for_line, bool second_field,
                       const std::vector<int>& data) {
  std::vector<int> bytes{0x00,
                         0xFF,
                         0xFF,
                         0x11,
                         0x11,
                         static_cast<int>(data.size()),
                         (second_field ? 0x40 : 0) | for_line >> 3,
                         (for_line & 7) << 4 | type};
  bytes.insert(bytes.end(), data.begin(), data.end());
  std::size_t at = (on_line - 1) * (frame.size() == std::size_t{1728} * 625 ? 1728 : 1716) + 4;
  for (const int byte : bytes) frame[at++] = byte << 2;
}

/// Two red frames of 625i. GPIO3 asks for subcarrier 0x2A0A0000, a phase reset on each line and 60 Hz,
/// reports no colour, and calls the first field even.
inline Words frames_with_real_time_control() {
  const Words frame = flat_frame("625i", 260, 399, 848);
  Words words(2 * frame.size());
  for (std::size_t first = 0; first < words.size(); first += 4) {
    const auto line = static_cast<int>(first / 1728), slot = static_cast<int>(first % 1728 / 4) - 128;
    bool level = slot >= 0 && slot != 74;
    if (slot >= 19 && slot <= 64) level = (0x2A0A0000 >> (31 - (slot - 19) / 2) & 1) != 0;
    if (slot == 67) level = line % 2 == 0;
    if (slot == 72) level = line % 625 < 313;
    for (std::size_t n = first; n < first + 4; ++n) words[n] = frame[n % frame.size()] | (level ? 0x8000 : 0);
  }
  return words;
}

/// What a digital output sends from the present on, for so long.
inline Words record(Bench& bench, const std::string& port, const std::string& time) {
  const Words& codes = bench.capture<std::uint16_t>("enc." + port);
  bench.run("wait " + time);
  return codes;
}

}  // namespace vboard::test::pnx
