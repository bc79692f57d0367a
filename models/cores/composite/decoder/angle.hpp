#pragma once

#include <array>
#include <cstdint>

#include "vboard/cores/support/exact_math.hpp"

namespace vboard::decoder {

/// Turns with 32 fraction bits, so that sums wrap by themselves.
using Angle = std::uint32_t;

constexpr Angle degrees(int count) { return static_cast<Angle>((std::int64_t{count} << 32) / 360); }
/// From minus to plus half a turn.
constexpr std::int64_t as_signed(Angle angle) { return static_cast<std::int32_t>(angle); }

inline constexpr int unit_sine = 1 << 14;

inline int sine_of(Angle angle) {
  static constexpr auto table = [] {
    std::array<std::int16_t, 1024> sines{};
    for (int n = 0; n < 1024; ++n) sines[n] = exact::round(unit_sine * exact::sin(n * exact::pi / 512));
    return sines;
  }();
  return table[(angle + (1U << 21)) >> 22];
}
inline int cosine_of(Angle angle) { return sine_of(angle + degrees(90)); }

struct Polar {
  int magnitude = 0;
  Angle angle = 0;
};

/// By CORDIC, to a twentieth of a degree. Both coordinates are below 2^29 in magnitude.
constexpr Polar to_polar(int x, int y) {
  constexpr std::array<Angle, 12> arctangents{0x20000000, 0x12E4051E, 0x09FB385B, 0x051111D4,
                                              0x028B0D43, 0x0145D7E1, 0x00A2F61E, 0x00517C55,
                                              0x0028BE53, 0x00145F2F, 0x000A2F98, 0x000517CC};
  const auto negated_if = [](int mask, int value) { return (value ^ mask) - mask; };
  const int left = x >> 31;
  Angle angle = degrees(180) & left;
  x = negated_if(left, x);
  y = negated_if(left, y);
  for (int step = 0; step < 12; ++step) {
    const int below = y >> 31;
    const int turned_x = x + negated_if(below, y >> step);
    y -= negated_if(below, x >> step);
    x = turned_x;
    angle += negated_if(below, static_cast<int>(arctangents[step]));
  }
  return {static_cast<int>(std::int64_t{x} * 39797 >> 16), angle};
}

}  // namespace vboard::decoder
