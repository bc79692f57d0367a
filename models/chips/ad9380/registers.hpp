#pragma once

#include "vboard/kernel/register_map.hpp"

namespace vboard::ad9380 {

/// The whole map.
const RegisterMap& register_map();

/// Its last part, from 0x5A on: what the HDMI receiver has taken from packets.
void add_packet_registers(RegisterMap& map);

/// From 0x80 on, every eighth register shows the same new-data flags.
constexpr bool holds_new_data_flags(int address) { return (address & 0x87) == 0x87; }

}  // namespace vboard::ad9380
