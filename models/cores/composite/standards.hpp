#pragma once

#include <array>
#include <string_view>

#include "vboard/cores/support/ratio.hpp"

/// The composite standards of BT.470 and SMPTE 170M. Lines are numbered from 1, and 525-line PAL as NTSC is.
namespace vboard::composite {

enum class ColorSystem { ntsc, pal, secam };

struct Standard {
  std::string_view name;
  int lines;
  ColorSystem system;
  Ratio subcarrier_hz;  ///< for SECAM, the centre of the bell
  double sync_mv;       ///< below blanking
  double black_mv;
  double white_mv;
  double burst_mv;  ///< peak to peak

  constexpr Ratio line_hz() const { return lines == 525 ? Ratio(4'500'000, 286) : Ratio(15'625); }
};

inline constexpr Ratio ntsc_subcarrier_hz{315'000'000, 88};
inline constexpr Ratio pal_subcarrier_hz{17'734'475, 4};

inline constexpr std::array<Standard, 9> standards{{
    {"ntsc", 525, ColorSystem::ntsc, ntsc_subcarrier_hz, 285.7, 53.6, 714.3, 285.7},
    {"ntsc-j", 525, ColorSystem::ntsc, ntsc_subcarrier_hz, 285.7, 0, 714.3, 285.7},
    {"ntsc-443", 525, ColorSystem::ntsc, pal_subcarrier_hz, 285.7, 53.6, 714.3, 285.7},
    {"ntsc-50", 625, ColorSystem::ntsc, ntsc_subcarrier_hz, 300, 0, 700, 300},
    {"pal", 625, ColorSystem::pal, pal_subcarrier_hz, 300, 0, 700, 300},
    {"pal-m", 525, ColorSystem::pal, Ratio(4'500'000ULL * 909, 286 * 4), 285.7, 53.6, 714.3, 300},
    {"pal-cn", 625, ColorSystem::pal, Ratio(14'328'225, 4), 300, 0, 700, 300},
    {"pal-60", 525, ColorSystem::pal, pal_subcarrier_hz, 300, 0, 700, 300},
    {"secam", 625, ColorSystem::secam, Ratio(4'286'000), 300, 0, 700, 0},
}};

/// Null if there is none of that name.
constexpr const Standard* find_standard(std::string_view name) {
  for (const Standard& standard : standards) {
    if (standard.name == name) return &standard;
  }
  return nullptr;
}

enum class Pulse { none, line_sync, equalising, broad };

/// The pulse that starts at 0H of a line, or in its middle.
constexpr Pulse pulse_at(int lines, int line, bool middle) {
  const int run = lines == 525 ? 6 : 5;
  const int half_lines = 2 * (line - 1) + (middle ? 1 : 0);
  const int in_interval = (half_lines + (lines == 525 ? 0 : run)) % lines;
  if (in_interval < 3 * run) return in_interval / run == 1 ? Pulse::broad : Pulse::equalising;
  return middle ? Pulse::none : Pulse::line_sync;
}

/// Between the 50 % points.
constexpr double pulse_width_us(int lines, Pulse pulse) {
  switch (pulse) {
    case Pulse::line_sync: return 4.7;
    case Pulse::equalising: return lines == 525 ? 2.3 : 2.35;
    case Pulse::broad: return lines == 525 ? 27.1 : 27.3;
    default: return 0;
  }
}

/// In PAL a line at the edge of the vertical interval has a burst only if its V is not inverted.
constexpr bool has_burst(int lines, int line, bool pal, bool v_inverted) {
  const int margin = pal && v_inverted ? 1 : 0;
  const auto within = [&](int first, int last) { return line >= first + margin && line <= last - margin; };
  if (lines == 625) return within(6, 310) || within(319, 622);
  return pal ? within(11, 262) || within(273, 525) : within(10, 263) || within(273, 525);
}

}  // namespace vboard::composite
