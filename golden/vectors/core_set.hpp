#pragma once

#include <cstdint>
#include <string>

#include "vboard/golden/twin.hpp"

namespace vboard::golden {

/// The length of each seeded case in a standard set, and the most that may be asked for.
inline constexpr std::size_t standard_cycles = 4096;
inline constexpr std::size_t most_cycles = 4'000'000;

/// Writes the twin's cases one after another as .hex files, with testbench.sv and the manifest.
void write_core_set(const Twin& twin, const std::string& folder, std::uint64_t seed = 1,
                    std::size_t cycles = standard_cycles);

}  // namespace vboard::golden
