#include "vboard/kernel/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

#include "vboard/kernel/error.hpp"

namespace vboard {
namespace {

char to_lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c + 'a' - 'A') : c; }
char to_upper(char c) { return c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c; }
bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// Edits from one name to the other; swapping two neighbours counts as one.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1);
  std::vector<std::size_t> above(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(above);
    above.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

/// The length of the well-formed UTF-8 character of several bytes that starts `text`, or 0.
std::size_t multibyte_length(std::string_view text) {
  const auto byte = [&](std::size_t i) { return i < text.size() ? static_cast<unsigned char>(text[i]) : 0; };
  const int lead = byte(0);
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xC0) != 0x80) return 0;
  }
  return length;
}

struct Unit {
  std::string name;
  int exponent;
};

/// The power of ten that the unit `text` stands for.
int exponent_of(std::string_view text, const std::vector<Unit>& units) {
  std::string name(trimmed(text));
  for (const std::string_view micro : {"µ", "μ", "\xB5"}) {
    if (name.starts_with(micro)) name.replace(0, micro.size(), "u");
  }
  std::vector<std::string> names;
  for (const Unit& unit : units) {
    if (same_name(unit.name, name)) return unit.exponent;
    if (!unit.name.empty()) names.push_back(unit.name);
  }
  if (name.empty()) throw Error("the unit is missing: add one of " + join(names, ", "));
  if (names.empty()) throw Error(fmt::format("unexpected {} after the number", quoted_text(text)));
  throw_unknown("unit", trimmed(text), names);
}

/// A decimal number kept exact: digits x 10^exponent, and the text after it.
struct Decimal {
  Wide digits = 0;
  int exponent = 0;
  std::string_view rest;
};

Decimal parse_decimal(std::string_view text, std::string_view expected) {
  constexpr int most_digits = 18;
  Decimal number;
  int count = 0;
  bool fraction = false;
  std::size_t at = 0;
  for (; at < text.size() && (is_digit(text[at]) || (text[at] == '.' && !fraction)); ++at) {
    if (text[at] == '.') {
      fraction = true;
    } else if (++count <= most_digits) {
      number.digits = number.digits * 10 + (text[at] - '0');
      number.exponent -= fraction ? 1 : 0;
    } else if (!fraction) {
      ++number.exponent;
    }
  }
  if (count == 0) throw Error(fmt::format("{} is not {}", quoted_text(text), expected));
  if (at + 1 < text.size() && to_lower(text[at]) == 'e') {
    std::int8_t power = 0;
    const char* from = text.data() + at + (text[at + 1] == '+' ? 2 : 1);
    const auto [end, failure] = std::from_chars(from, text.data() + text.size(), power);
    if (failure == std::errc()) {
      number.exponent += power;
      at = end - text.data();
    }
  }
  number.rest = text.substr(at);
  return number;
}

/// Saturates far above any limit that a caller applies.
Ratio exact_value(Decimal number, int unit_exponent) {
  constexpr Wide huge = Wide{1} << 100;
  Wide divisor = 1;
  for (int power = number.exponent + unit_exponent; power != 0; power += power > 0 ? -1 : 1) {
    Wide& grown = power > 0 ? number.digits : divisor;
    grown = std::min(grown * 10, huge);
  }
  if (number.digits / divisor >> 62 != 0) return {std::uint64_t{1} << 62};
  return Ratio::nearest(number.digits, divisor);
}

}  // namespace

bool same_name(std::string_view a, std::string_view b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](char x, char y) { return to_lower(x) == to_lower(y); });
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  std::transform(result.begin(), result.end(), result.begin(), to_lower);
  return result;
}

std::string upper_case(std::string_view text) {
  std::string result(text);
  std::transform(result.begin(), result.end(), result.begin(), to_upper);
  return result;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> pieces;
  for (std::size_t end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
    pieces.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  pieces.push_back(text);
  return pieces;
}

std::string join(const std::vector<std::string>& items, std::string_view separator) {
  return fmt::format("{}", fmt::join(items, separator));
}

std::string quoted_text(std::string_view text) {
  constexpr std::size_t longest = 200;
  std::string result = "'";
  while (!text.empty() && result.size() < longest) {
    const auto byte = static_cast<unsigned char>(text.front());
    const std::size_t length = byte >= ' ' && byte < 0x7F ? 1 : multibyte_length(text);
    result += length == 0 ? fmt::format("\\x{:02X}", byte) : std::string(text.substr(0, length));
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result + (text.empty() ? "'" : "...'");
}

void throw_unknown(std::string_view what, std::string_view name, const std::vector<std::string>& valid) {
  constexpr std::size_t most_listed = 16;
  const std::string message = fmt::format("unknown {} {}", what, quoted_text(name));
  if (valid.empty()) throw Error(message + ": there are none");
  const std::string wanted = lower_case(name.substr(0, 64));
  const auto distance = [&](const std::string& other) { return edit_distance(wanted, lower_case(other)); };
  const auto nearest = std::min_element(
      valid.begin(), valid.end(), [&](const auto& a, const auto& b) { return distance(a) < distance(b); });
  const bool list_all = valid.size() > 1 && valid.size() <= most_listed;
  throw Error(fmt::format("{}; did you mean '{}'?{}", message, *nearest,
                          list_all ? " (choices: " + join(valid, ", ") + ")" : ""));
}

bool parse_flag(std::string_view text) {
  const std::string word = lower_case(trimmed(text));
  if (word == "true" || word == "1" || word == "on" || word == "yes" || word == "high") return true;
  if (word == "false" || word == "0" || word == "off" || word == "no" || word == "low") return false;
  throw Error(quoted_text(text) + " is neither true (1) nor false (0)");
}

std::int64_t parse_integer(std::string_view text) {
  const std::string lowered = lower_case(trimmed(text));
  std::string_view digits = lowered;
  const bool negative = digits.starts_with('-');
  if (negative || digits.starts_with('+')) digits.remove_prefix(1);
  const int base = digits.starts_with("0x") ? 16 : digits.starts_with("0b") ? 2 : 10;
  if (base != 10) digits.remove_prefix(2);
  std::int64_t value = 0;
  const auto [end, failure] = std::from_chars(digits.data(), digits.data() + digits.size(), value, base);
  if (failure == std::errc::result_out_of_range) throw Error(quoted_text(text) + " is too large");
  if (failure != std::errc() || end != digits.data() + digits.size() || digits.starts_with('-')) {
    throw Error(quoted_text(text) + " is not a whole number (such as 26, 0x1A or 0b11010)");
  }
  return negative ? -value : value;
}

Time parse_time(std::string_view text) {
  static const std::vector<Unit> units = {{"ms", 12}, {"us", 9}, {"ns", 6}, {"s", 15}, {"ps", 3}};
  const Decimal number = parse_decimal(trimmed(text), "a time (such as 10ms)");
  if (number.digits == 0 && number.rest.empty()) return 0;
  const Ratio time = exact_value(number, exponent_of(number.rest, units));
  if (time > Ratio(time_limit)) {
    throw Error(fmt::format("{} is beyond the limit of {} s", quoted_text(text), time_limit / second));
  }
  return static_cast<Time>(time.num / time.den);
}

Ratio parse_rate(std::string_view text) {
  static const std::vector<Unit> units = {{"MHz", 6},  {"kHz", 3},  {"GHz", 9},  {"Hz", 0},
                                          {"", 0},     {"Mb/s", 6}, {"Gb/s", 9}, {"Mbps", 6},
                                          {"Gbps", 9}, {"MS/s", 6}, {"kS/s", 3}};
  constexpr std::string_view expected = "a rate (such as 27MHz or 74.25MHz/1.001)";
  const Decimal number = parse_decimal(trimmed(text), expected);
  std::string_view unit = number.rest;
  Ratio divisor(1);
  const std::size_t slash = unit.rfind('/');
  if (slash != std::string_view::npos && !same_name(trimmed(unit.substr(slash + 1)), "s")) {
    const Decimal below = parse_decimal(trimmed(unit.substr(slash + 1)), expected);
    divisor = exact_value(below, 0);
    // The unit may stand on either side: 74.25MHz/1.001 or 74.25/1.001MHz.
    if (trimmed(unit.substr(0, slash)).empty()) {
      unit = below.rest;
    } else if (below.rest.empty()) {
      unit = unit.substr(0, slash);
    }
  }
  const Ratio hertz = exact_value(number, exponent_of(unit, units));
  if (divisor.num == 0 || hertz / divisor < Ratio(1) || hertz / divisor > Ratio(20'000'000'000)) {
    throw Error(fmt::format("the rate {} is not between 1 Hz and 20 GHz", quoted_text(text)));
  }
  return hertz / divisor;
}

double parse_number(std::string_view text, std::string_view unit) {
  std::string_view digits = trimmed(text);
  if (digits.starts_with('+')) digits.remove_prefix(1);
  if (same_name(digits.substr(digits.starts_with('-') ? 1 : 0, 2), "0x")) {
    return static_cast<double>(parse_integer(digits));
  }
  double value = 0;
  const auto [end, failure] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (failure != std::errc() || !std::isfinite(value)) throw Error(quoted_text(text) + " is not a number");
  std::vector<Unit> units = {{"", 0}, {std::string(unit), 0}};
  if (unit == "V") units.insert(units.end(), {{"mV", -3}, {"uV", -6}});
  if (unit == "Hz") units.insert(units.end(), {{"kHz", 3}, {"MHz", 6}, {"GHz", 9}});
  const int exponent = exponent_of(digits.substr(end - digits.data()), units);
  double scale = 1;
  for (int power = 0; power < std::abs(exponent); ++power) scale *= 10;
  return exponent < 0 ? value / scale : value * scale;
}

std::string format_rate(double hertz) {
  if (hertz >= 1e9) return fmt::format("{:.7g} GHz", hertz / 1e9);
  if (hertz >= 1e6) return fmt::format("{:.7g} MHz", hertz / 1e6);
  if (hertz >= 1e3) return fmt::format("{:.7g} kHz", hertz / 1e3);
  return fmt::format("{:.7g} Hz", hertz);
}

std::string format_time(Time time) {
  const auto in = [&](Time unit, std::string_view name) {
    return fmt::format("{:.3f} {}", static_cast<double>(time) / static_cast<double>(unit), name);
  };
  if (time >= 10 * second) return in(second, "s");
  if (time >= millisecond || time == 0) return in(millisecond, "ms");
  return time >= microsecond ? in(microsecond, "us") : in(nanosecond, "ns");
}

}  // namespace vboard
