#pragma once

#include <string>

#include "vboard/kernel/chip.hpp"

/// A chip's register table in the forms that people and tools read.
namespace vboard::register_export {

std::string as_text(const Chip& chip);
std::string as_markdown(const Chip& chip);
std::string as_c_header(const Chip& chip);
std::string as_systemrdl(const Chip& chip);
std::string as_json(const Chip& chip);

}  // namespace vboard::register_export
