#pragma once

#include "vboard/kernel/register_map.hpp"

namespace vboard::isl98002 {

const RegisterMap& register_map();

}  // namespace vboard::isl98002
