#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "vboard/kernel/register_file.hpp"

namespace vboard::steps {

/// If `text` is a listing from i2cdump, or CSV of address and value, the `write` steps that it stands for,
/// each on the line that it came from. A dump's read-only and unlisted registers are left out.
std::optional<std::string> listing_as_steps(std::string_view text, const std::string& path,
                                            const RegisterFile& registers);

}  // namespace vboard::steps
