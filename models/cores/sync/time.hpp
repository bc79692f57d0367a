#pragma once

#include <cstdint>
#include <limits>

/// Sync processing and digitising for RGB and component video. Sync is a few edges a line, so these cores
/// take edges with their times, not samples. A core that acts by itself names the time in `deadline()`, and
/// its owner calls `expire` then.
namespace vboard::sync {

/// Femtoseconds.
using Time = std::int64_t;

inline constexpr Time ns = 1'000'000;
inline constexpr Time us = 1000 * ns;
inline constexpr Time ms = 1000 * us;
inline constexpr Time no_deadline = std::numeric_limits<Time>::max();
/// Before every time-out, and near enough to subtract from any time.
inline constexpr Time long_ago = -10'000 * ms;

/// VSYNC comes at least this often, even at 23.98 Hz.
inline constexpr Time longest_field = 45 * ms;

}  // namespace vboard::sync
