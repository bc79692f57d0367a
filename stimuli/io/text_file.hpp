#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace vboard {

inline constexpr std::size_t largest_text_file = std::size_t{4} << 20;

/// Text as people save it, made plain: UTF-8 with no byte-order mark, lines that end in \n, ordinary spaces,
/// and ? for each control character. Bytes of a legacy code page pass through.
std::string decode_text(std::string_view bytes);

std::string read_text_file(const std::string& path);

}  // namespace vboard
