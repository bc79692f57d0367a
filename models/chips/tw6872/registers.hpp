#pragma once

#include <span>

#include "vboard/kernel/register_map.hpp"

namespace vboard::tw6872 {

const RegisterMap& register_map();

/// The part of the table that concerns audio.
std::span<const RegisterRow> audio_rows();

}  // namespace vboard::tw6872
