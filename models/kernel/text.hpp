#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "vboard/cores/support/ratio.hpp"
#include "vboard/kernel/time.hpp"

/// Names and numbers as users write them. Letter case never matters, and a parser throws `Error`.
namespace vboard {

bool same_name(std::string_view a, std::string_view b);
std::string lower_case(std::string_view text);
std::string upper_case(std::string_view text);
std::string_view trimmed(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& items, std::string_view separator);

/// Users' text in quotes for a message: shortened, and with control characters and stray bytes escaped.
std::string quoted_text(std::string_view text);

/// Throws "unknown WHAT 'name'", with the nearest of the `valid` names.
[[noreturn]] void throw_unknown(std::string_view what, std::string_view name,
                                const std::vector<std::string>& valid);

/// true, false, 1, 0, on, off, yes, no, high or low.
bool parse_flag(std::string_view text);
/// Decimal, 0x or 0b, with an optional sign.
std::int64_t parse_integer(std::string_view text);
/// "10ms", "1.5 µs"; exact to the femtosecond.
Time parse_time(std::string_view text);
/// "27MHz", "74.25MHz/1.001", "270Mb/s", "48000".
Ratio parse_rate(std::string_view text);
/// A real number with an optional `unit`. "V" may take m or u in front, and "Hz" k, M or G.
double parse_number(std::string_view text, std::string_view unit = "");

/// "74.1758 MHz".
std::string format_rate(double hertz);

}  // namespace vboard
