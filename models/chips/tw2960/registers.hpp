#pragma once

#include "vboard/kernel/register_map.hpp"

namespace vboard::tw2960 {

/// Fields and registers that each video channel has for itself end in _1 to _4.
const RegisterMap& register_map();

/// The audio codec's share of the map.
void add_audio_registers(RegisterMap& map);

}  // namespace vboard::tw2960
