#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace vboard {

using TextRows = std::vector<std::vector<std::string>>;

/// In columns, for a terminal.
std::string aligned(const TextRows& rows, std::string_view indent = "");
/// The first row is the heading.
std::string markdown_table(const TextRows& rows);

}  // namespace vboard
