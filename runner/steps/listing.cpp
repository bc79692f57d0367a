#include "vboard/runner/steps/listing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/tokenizer.hpp>

#include "vboard/kernel/text.hpp"
#include "vboard/runner/location.hpp"
#include "vboard/runner/steps/compiler.hpp"
#include "vboard/stimuli/io/file.hpp"

namespace vboard::steps {
namespace {

using Lines = std::vector<std::string_view>;

bool is_hex(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789abcdefABCDEF") == std::string_view::npos;
}

/// "30: 1a 00 XX ...".
bool is_dump_row(std::string_view line) {
  line = trimmed(line);
  return line.size() > 4 && is_hex(line.substr(0, 2)) && line[1] == '0' && line.substr(2, 2) == ": ";
}

std::string dump_row_as_steps(std::string_view line, const RegisterFile& registers) {
  line = trimmed(line);
  const auto base = static_cast<int>(parse_integer("0x" + std::string(line.substr(0, 2))));
  std::vector<std::string> writes;
  for (std::size_t column = 0; column < 16 && 4 + 3 * column < line.size(); ++column) {
    const std::string_view cell = line.substr(4 + 3 * column, 2);
    if (trimmed(cell).empty() || same_name(cell, "XX")) continue;
    if (cell.size() != 2 || !is_hex(cell) || !trimmed(line.substr(6 + 3 * column, 1)).empty()) {
      throw Error(quoted_text(line.substr(4 + 3 * column, 4)) +
                  " is not a byte of an i2cdump listing in byte mode");
    }
    const Register* listed = registers.map().at(base + static_cast<int>(column));
    if (listed == nullptr) continue;
    const std::uint8_t status = registers.bits_with(Access::read_only, listed->address) |
                                registers.bits_with(Access::clear_on_read, listed->address) |
                                registers.bits_with(Access::write_1_to_clear, listed->address);
    if ((status | listed->reserved_bits) == 0xFF) continue;
    writes.push_back(fmt::format("write 0x{:02X} 0x{}", listed->address, cell));
  }
  return join(writes, std::string(1, step_separator));
}

class CsvReader {
 public:
  explicit CsvReader(const Lines& lines) {
    // The separator is the one that most lines have.
    std::ptrdiff_t most = -1;
    for (const char candidate : {';', '\t', ',', '|'}) {
      const auto count = std::count_if(lines.begin(), lines.end(), [&](std::string_view line) {
        return line.substr(0, line.find('#')).find(candidate) != std::string_view::npos;
      });
      if (count > most) separator_ = candidate;
      most = std::max(most, count);
    }
  }

  std::string row_as_step(std::string_view line) {
    const std::vector<std::string> cells = cells_of(line);
    if (std::all_of(cells.begin(), cells.end(), [](const std::string& cell) { return cell.empty(); }))
      return "";
    if (cells[0].starts_with('#') || cells[0].starts_with("//") || take_header(cells)) return "";
    const auto cell = [&](std::size_t column) { return column < cells.size() ? cells[column] : ""; };
    // Until the data begins, a row with no number where the address belongs is a title.
    if (!in_data_ && !looks_numeric(cell(address_column_))) return "";
    in_data_ = true;
    if (!has_header_ && looks_numeric(cell(2))) {
      throw Error("this row has three numbers: add a header row that names the address and value columns");
    }
    const std::int64_t address = number(cell(address_column_), hex_address_, "address");
    return fmt::format("write {} {}", address, number(cell(value_column_), hex_value_, "value"));
  }

  bool found_data() const { return in_data_; }

 private:
  std::vector<std::string> cells_of(std::string_view line) const {
    const std::string text(line);
    std::vector<std::string> cells;
    using Separator = boost::escaped_list_separator<char>;
    for (const std::string& cell :
         boost::tokenizer<Separator>(text, Separator("", std::string(1, separator_), "\""))) {
      cells.emplace_back(trimmed(cell));
    }
    return cells;
  }

  static bool looks_numeric(std::string_view cell) {
    if (same_name(cell.substr(0, 2), "0x")) return true;
    if (cell.ends_with('h') || cell.ends_with('H')) cell.remove_suffix(1);
    return cell.size() <= 4 && is_hex(cell);
  }

  bool take_header(const std::vector<std::string>& cells) {
    const auto column_named = [&](std::initializer_list<std::string_view> stems) {
      for (const std::string_view stem : stems) {
        for (std::size_t column = 0; column < cells.size(); ++column) {
          if (lower_case(cells[column]).find(stem) != std::string::npos) return column;
        }
      }
      return cells.size();
    };
    const std::size_t address = column_named({"addr", "offset", "reg"});
    const std::size_t value = column_named({"val", "data"});
    if (in_data_ || address == value || std::max(address, value) == cells.size()) return false;
    if (std::any_of(cells.begin(), cells.end(), looks_numeric)) return false;
    address_column_ = address;
    value_column_ = value;
    hex_address_ = lower_case(cells[address]).find("hex") != std::string::npos;
    hex_value_ = lower_case(cells[value]).find("hex") != std::string::npos;
    has_header_ = in_data_ = true;
    return true;
  }

  static std::int64_t number(std::string cell, bool hex, std::string_view what) {
    cell = trimmed(std::string_view(cell).substr(0, cell.find('#')));
    if (cell.empty()) throw Error(fmt::format("the {} is missing: a row is ADDRESS,VALUE", what));
    if (cell.ends_with('h') || cell.ends_with('H'))
      return parse_integer("0x" + cell.substr(0, cell.size() - 1));
    if (!is_hex(cell)) return parse_integer(cell);
    if (hex) return parse_integer("0x" + cell);
    if (cell.find_first_not_of("0123456789") != std::string::npos || (cell.size() > 1 && cell[0] == '0')) {
      throw Error(fmt::format("{} looks hexadecimal: write 0x{}, or put (hex) in the column's header",
                              quoted_text(cell), cell));
    }
    return parse_integer(cell);
  }

  char separator_ = ',';
  std::size_t address_column_ = 0;
  std::size_t value_column_ = 1;
  bool hex_address_ = false;
  bool hex_value_ = false;
  bool has_header_ = false;
  bool in_data_ = false;
};

bool is_csv(const Lines& lines, const std::string& path) {
  if (has_extension(path, ".csv") || has_extension(path, ".tsv")) return true;
  for (const std::string_view line : lines) {
    const std::string_view code = trimmed(line.substr(0, line.find('#')));
    if (code.empty()) continue;
    const std::size_t word_end = code.find_first_of(" \t,;");
    return word_end != std::string_view::npos && (code[word_end] == ',' || code[word_end] == ';');
  }
  return false;
}

template <class Convert>
std::string converted(const Lines& lines, const std::string& path, const Convert& convert) {
  std::string steps;
  Location where{path};
  for (const std::string_view line : lines) {
    ++where.line;
    steps += located(where, [&] { return convert(line); }) + "\n";
  }
  return steps;
}

}  // namespace

std::optional<std::string> listing_as_steps(std::string_view text, const std::string& path,
                                            const RegisterFile& registers) {
  const Lines lines = split(text, '\n');
  if (std::any_of(lines.begin(), lines.end(), is_dump_row)) {
    if (registers.map().address_bytes() != 1) {
      throw LocatedError({path}, "i2cdump cannot reach a chip with two-byte register addresses: use CSV");
    }
    return converted(lines, path, [&](std::string_view line) {
      return is_dump_row(line) ? dump_row_as_steps(line, registers) : std::string();
    });
  }
  if (!is_csv(lines, path)) return std::nullopt;
  CsvReader reader(lines);
  std::string steps = converted(lines, path, [&](std::string_view line) { return reader.row_as_step(line); });
  if (!reader.found_data()) throw LocatedError({path}, "it has no row of ADDRESS,VALUE");
  return steps;
}

}  // namespace vboard::steps
