#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "vboard/cores/sdi/formatter.hpp"
#include "vboard/cores/video/format.hpp"
#include "vboard/kernel/register_file.hpp"

namespace vboard::tw6872 {

/// The values of RATE.
enum class Link : std::uint8_t { hd, sd, three_gigabit, reserved };

constexpr std::string_view name_of(Link link) {
  return std::array{"HD", "SD", "3G", "reserved"}[static_cast<int>(link)];
}

/// Bits a second, before any division by 1.001.
constexpr Ratio bit_rate_of(Link link) {
  return std::array<Ratio, 4>{1'485'000'000, 270'000'000, 2'970'000'000, 0}[static_cast<int>(link)];
}

constexpr Link link_of(const video::Raster& raster) {
  return raster.standard_definition() ? Link::sd : raster.three_gigabit() ? Link::three_gigabit : Link::hd;
}

/// The raster of a FORMAT code, at its whole frame rate in HD; null for a reserved code.
inline const video::Raster* raster_of_format(unsigned code) {
  constexpr std::array names = {"720p60",  "720p50",  "1080i60", "1080i50", "1080p60",
                                "1080p50", "1080p30", "1080p25", "525i",    "625i"};
  return code < names.size() ? video::find_raster(names[code]) : nullptr;
}

/// What SDO carries. Of several that are enabled, the last here wins.
enum class Mode : std::uint8_t { sdi, data_through, asi, prbs, alternating };

/// The registers of the video path, decoded.
struct Settings {
  const video::Raster* format = nullptr;
  Link link = Link::hd;
  Mode mode = Mode::sdi;
  bool swap = false;
  bool vc2 = false;
  bool pattern_selected = false;
  bool pattern_enabled = false;
  unsigned pattern = 0;
  unsigned pattern_option = 0;
  bool prbs7 = false;
  bool prbs_for_sd = false;
  bool transmitter_reset = false;
  bool vc2_reset = false;
  bool pixel_reset = false;
  bool driver_off = false;
  sdi::Formatter::Options formatter;

  Settings() = default;
  explicit Settings(const RegisterFile& registers)
      : format(raster_of_format(registers.get("FORMAT"))),
        link(static_cast<Link>(registers.get("RATE"))),
        mode(registers.flag("ALT10EN")    ? Mode::alternating
             : registers.flag("PRBSEN")   ? Mode::prbs
             : registers.flag("ASIEN")    ? Mode::asi
             : registers.flag("DATATHRU") ? Mode::data_through
                                          : Mode::sdi),
        swap(registers.flag("SWAP")),
        vc2(registers.flag("VC2ENABLE") && mode != Mode::asi),
        pattern_selected(registers.flag("PATGEN") && mode != Mode::asi),
        pattern_enabled(registers.flag("PATGENEN")),
        pattern(registers.get("PATGEN_CTRL_0.PATSEL")),
        pattern_option(registers.get("RP219OPT")),
        prbs7(registers.flag("PRBSPAT")),
        prbs_for_sd(registers.flag("PRBSRATE")),
        transmitter_reset(registers.flag("TXRST")),
        vc2_reset(registers.flag("VC2RST") || registers.flag("VC2STATE")),
        pixel_reset(registers.flag("PIXRST")),
        driver_off(registers.flag("SDITX_PD")),
        formatter{.wide = link != Link::sd && mode != Mode::asi && !vc2,
                  .line_numbers = registers.flag("LINE"),
                  .crc = registers.flag("CRC"),
                  .edh = registers.flag("EDH"),
                  .assume_interlaced = format != nullptr && format->interlaced()} {}

  /// Whether SDO carries words from the video path, rather than a test sequence.
  bool carries_words() const { return mode < Mode::prbs; }
  bool uses_pins() const { return carries_words() && !pattern_selected; }
};

}  // namespace vboard::tw6872
