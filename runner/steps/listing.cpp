#include "vboard/runner/steps/listing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/tokenizer.hpp>
#include <utility>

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

/// Headings and shell prompts may stand around a dump, but nothing that was meant to have an effect.
void check_line_beside_dump(std::string_view line) {
  line = trimmed(line);
  const std::string word = lower_case(line.substr(0, line.find_first_of(" \t")));
  const std::vector<std::string> steps = keywords();
  if (std::count(steps.begin(), steps.end(), word) != 0) {
    throw Error("a step cannot stand in an i2cdump listing: load the two from files of their own");
  }
  const std::string_view label = std::string_view(word).substr(0, word.find(':'));
  if (label.size() < word.size() && is_hex(label.substr(label.starts_with("0x") ? 2 : 0))) {
    throw Error(quoted_text(line) + " is not a row of an i2cdump listing in byte mode, as '10: 00 1a ...'");
  }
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
    if (unfinished_row_.empty() && is_comment(line)) return "";
    unfinished_row_ += line;
    if (ends_within_quotes(line)) return "";
    const std::vector<std::string> cells = cells_of(std::exchange(unfinished_row_, ""));
    if (std::all_of(cells.begin(), cells.end(), [](const std::string& cell) { return cell.empty(); }))
      return "";
    if (is_comment(cells[0]) || take_header(cells)) return "";
    const auto cell = [&](std::size_t column) { return column < cells.size() ? cells[column] : ""; };
    // Until the data begins, a row with no number for an address or a value is a title.
    if (!in_data_ && !looks_numeric(cell(address_column_)) && !looks_numeric(cell(value_column_))) return "";
    in_data_ = has_rows_ = true;
    if (!has_header_ && looks_numeric(cell(2))) {
      throw Error("this row has three numbers: add a header row that names the address and value columns");
    }
    const std::int64_t address = number(cell(address_column_), hex_address_, "address");
    return fmt::format("write {} {}", address, number(cell(value_column_), hex_value_, "value"));
  }

  void finish() const {
    if (within_quotes_) throw Error("a quote that opens a cell is not closed");
    if (!has_rows_) throw Error("it has no row of ADDRESS,VALUE");
  }

 private:
  /// A spreadsheet's #REF! or #N/A is none.
  static bool is_comment(std::string_view text) {
    text = trimmed(text);
    const auto starts = [&](std::string_view start) { return text.starts_with(start); };
    const Lines errors = {"#REF!", "#N/A", "#VALUE!", "#NAME?", "#NUM!", "#DIV/0!", "#NULL!"};
    return (starts("#") || starts("//")) && std::none_of(errors.begin(), errors.end(), starts);
  }

  /// A quoted cell may hold several lines.
  bool ends_within_quotes(std::string_view line) {
    bool may_open = !within_quotes_;
    for (const char c : line) {
      const bool counts = c == '"' && (within_quotes_ || may_open);
      if (counts) within_quotes_ = !within_quotes_;
      may_open = counts || c == separator_;
    }
    return within_quotes_;
  }

  std::vector<std::string> cells_of(const std::string& text) const {
    std::vector<std::string> cells;
    using Separator = boost::escaped_list_separator<char>;
    for (const std::string& cell :
         boost::tokenizer<Separator>(text, Separator("", std::string(1, separator_), "\""))) {
      // Data tools write whole numbers as 90.0.
      const std::string_view plain = trimmed(cell);
      cells.emplace_back(plain.substr(0, plain.size() - (plain.ends_with(".0") ? 2 : 0)));
    }
    return cells;
  }

  static bool looks_numeric(std::string_view cell) {
    if (same_name(cell.substr(0, 2), "0x")) return true;
    if (cell.ends_with('h') || cell.ends_with('H')) cell.remove_suffix(1);
    return cell.size() <= 4 && is_hex(cell);
  }

  using Columns = std::vector<std::size_t>;

  /// Those whose headers hold the first of `stems` that any does. The chip's own I²C address is left out.
  static Columns columns_named(const std::vector<std::string>& cells, const Lines& stems) {
    for (const std::string_view stem : stems) {
      Columns found;
      for (std::size_t column = 0; column < cells.size(); ++column) {
        const std::string header = lower_case(cells[column]);
        const auto has = [&](std::string_view text) { return header.find(text) != std::string::npos; };
        if (header == stem) return {column};
        if (has(stem) && (has("reg") || !(has("i2c") || has("dev") || has("slave") || has("chip"))))
          found.push_back(column);
      }
      if (!found.empty()) return found;
    }
    return {};
  }

  bool take_header(const std::vector<std::string>& cells) {
    if (in_data_ || std::any_of(cells.begin(), cells.end(), looks_numeric)) return false;
    const Columns values = columns_named(cells, {"value", "val", "data"});
    std::vector<std::string> others = cells;
    for (const std::size_t column : values) others[column].clear();
    const Columns addresses = columns_named(others, {"address", "addr", "offset", "register", "reg"});
    if (addresses.empty() || values.empty()) return false;
    if (const Columns& rivals = addresses.size() > 1 ? addresses : values; rivals.size() > 1) {
      throw Error(
          fmt::format("the columns {} and {} could each be meant: head the right ones 'address' and 'value'",
                      quoted_text(cells[rivals[0]]), quoted_text(cells[rivals[1]])));
    }
    const std::size_t address = addresses.front();
    const std::size_t value = values.front();
    address_column_ = address;
    value_column_ = value;
    hex_address_ = lower_case(cells[address]).find("hex") != std::string::npos;
    hex_value_ = lower_case(cells[value]).find("hex") != std::string::npos;
    has_header_ = in_data_ = true;
    return true;
  }

  static std::int64_t number(std::string cell, bool hex, std::string_view what) {
    cell = trimmed(std::string_view(cell).substr(0, cell.find('#', 1)));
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
  bool has_rows_ = false;
  bool within_quotes_ = false;
  std::string unfinished_row_;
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
      if (is_dump_row(line)) return dump_row_as_steps(line, registers);
      check_line_beside_dump(line);
      return std::string();
    });
  }
  if (!is_csv(lines, path)) return std::nullopt;
  CsvReader reader(lines);
  std::string steps = converted(lines, path, [&](std::string_view line) { return reader.row_as_step(line); });
  located({path}, [&] { reader.finish(); });
  return steps;
}

}  // namespace vboard::steps
