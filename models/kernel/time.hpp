#pragma once

#include <cstdint>
#include <limits>
#include <string>

namespace vboard {

/// Simulated time, or a span of it, in femtoseconds.
using Time = std::int64_t;

inline constexpr Time picosecond = 1000;
inline constexpr Time nanosecond = 1000 * picosecond;
inline constexpr Time microsecond = 1000 * nanosecond;
inline constexpr Time millisecond = 1000 * microsecond;
inline constexpr Time second = 1000 * millisecond;

/// The longest simulation. It leaves room to add two times without overflow.
inline constexpr Time time_limit = 3600 * second;
inline constexpr Time never = std::numeric_limits<Time>::max();

constexpr double to_seconds(Time time) { return static_cast<double>(time) / static_cast<double>(second); }

/// In the largest unit that suits, to three decimals: "12.480 ms".
std::string format_time(Time time);

}  // namespace vboard
