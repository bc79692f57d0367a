#include "vboard/runner/register_export.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>
#include <set>

#include "vboard/kernel/text.hpp"
#include "vboard/runner/text_table.hpp"

namespace vboard::register_export {
namespace {

/// One register map, and the banks that have it.
struct Block {
  const RegisterMap* map;
  std::vector<const RegisterBank*> banks;
  std::string name;  ///< the chip's type, with a bank's name where the chip has several maps

  std::string where() const {
    std::vector<std::string> places;
    for (const RegisterBank* bank : banks) {
      places.push_back(fmt::format("0x{:02X}{}", bank->i2c_address(),
                                   bank->name().empty() ? "" : " (" + bank->name() + ")"));
    }
    return fmt::format("I2C address {} by default; register addresses take {}", join(places, ", "),
                       map->address_bytes() == 1 ? "one byte" : "two bytes, the high one first");
  }
};

std::vector<Block> blocks_of(const Chip& chip) {
  std::vector<Block> blocks;
  for (const RegisterBank* bank : chip.banks()) {
    auto block = std::find_if(blocks.begin(), blocks.end(),
                              [&](const Block& each) { return each.map == &bank->map(); });
    if (block == blocks.end())
      block = blocks.insert(block, {&bank->map(), {}, chip.type() + "_" + bank->name()});
    block->banks.push_back(bank);
  }
  if (blocks.size() == 1 || blocks.front().banks.front()->name().empty()) blocks.front().name = chip.type();
  return blocks;
}

std::string range(int low, int width, std::string_view separator = ":") {
  return width == 1 ? std::to_string(low) : fmt::format("{}{}{}", low + width - 1, separator, low);
}

std::string piece_name(const Field& field, const FieldPiece& piece) {
  return field.pieces.size() == 1 ? field.name
                                  : fmt::format("{}[{}]", field.name, range(piece.value_low, piece.width));
}

std::string meaning(const Field& field) {
  std::vector<std::string> values;
  for (const auto& [value, name] : field.values) values.push_back(fmt::format("{} = {}", value, name));
  return values.empty() ? field.description : fmt::format("{}: {}", field.description, join(values, "; "));
}

/// Bits, name, access, reset, fidelity and meaning.
std::vector<std::string> field_cells(const RegisterMap& map, const Register& owner,
                                     const Register::Member& member) {
  const Field& field = map.fields()[member.field];
  return {
      range(member.piece.low, member.piece.width), piece_name(field, member.piece),
      std::string(name_of(field.access)),          fmt::format("0x{:X}", member.piece.value_in(owner.reset)),
      std::string(name_of(field.fidelity)),        meaning(field)};
}

std::string fidelity_counts(const std::vector<Block>& blocks) {
  std::map<Fidelity, int> counts;
  for (const Block& block : blocks) {
    for (const Field& field : block.map->fields()) ++counts[field.fidelity];
  }
  std::vector<std::string> items;
  for (const Fidelity tag : {Fidelity::standard, Fidelity::datasheet, Fidelity::model, Fidelity::stored}) {
    items.push_back(fmt::format("{} {}", counts[tag], name_of(tag)));
  }
  return "Fields by fidelity: " + join(items, ", ") + ".";
}

/// Capitals, digits and single underscores.
std::string identifier(std::string_view text) {
  std::string name;
  for (const char c : upper_case(text)) {
    const bool kept = (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9');
    if (kept || (!name.empty() && name.back() != '_')) name += kept ? c : '_';
  }
  return name.substr(0, name.find_last_not_of('_') + 1);
}

std::string without(std::string text, std::string_view forbidden, char replacement) {
  std::replace_if(
      text.begin(), text.end(), [&](char c) { return forbidden.find(c) != std::string_view::npos; },
      replacement);
  return text;
}

class HeaderWriter {
 public:
  void comment(const std::string& words) { text_ += fmt::format("\n/* {} */\n", without(words, "*", 'x')); }

  /// Two named values may boil down to one identifier; the first keeps it.
  void define(const std::string& name, const std::string& value) {
    if (defined_.insert(identifier(name)).second)
      text_ += fmt::format("#define {} {}\n", identifier(name), value);
  }

  void add_field(const Block& block, const Field& field) {
    comment(fmt::format("{} ({}, {}): {}", field.unique_name, name_of(field.access), name_of(field.fidelity),
                        field.description));
    const std::string stem = block.name + "_" + field.unique_name;
    std::vector<std::string> pieces;
    for (const FieldPiece& piece : field.pieces) {
      const std::string name =
          field.pieces.size() == 1 ? stem : stem + "_" + range(piece.value_low, piece.width, "_");
      define(name + "_REG", block.map->format_address(piece.address));
      define(name + "_SHIFT", std::to_string(piece.low));
      define(name + "_MASK", fmt::format("0x{:02X}", piece.mask()));
      pieces.push_back(fmt::format("{{{}, {}, {}, {}}}", block.map->format_address(piece.address), piece.low,
                                   piece.width, piece.value_low));
    }
    define(stem + "_PIECES", fmt::format("{{{}}}", join(pieces, ", ")));
    constexpr std::size_t longest_value_name = 32;
    for (const auto& [value, name] : field.values) {
      if (name.size() > longest_value_name || identifier(name).empty()) continue;
      define(fmt::format("{}_{}{}", stem, name.starts_with('-') ? "MINUS_" : "", name),
             std::to_string(value));
    }
  }

  const std::string& text() const { return text_; }

 private:
  std::string text_;
  std::set<std::string> defined_;
};

std::string rdl_field(const RegisterMap& map, const Register& owner, const Register::Member& member) {
  // In the order of Access.
  constexpr std::array properties = {"sw = rw; hw = r;",
                                     "sw = r; hw = w;",
                                     "sw = w; hw = r;",
                                     "sw = r; hw = w; onread = rclr;",
                                     "sw = rw; hw = w; onwrite = woclr;",
                                     "sw = rw; hw = r; hwclr;",
                                     "sw = rw; hw = r;",
                                     "sw = rw; hw = r;"};
  const Field& field = map.fields()[member.field];
  const FieldPiece& piece = member.piece;
  return fmt::format("    field {{ {} desc = \"{} (fidelity: {})\"; }} {}[{}:{}] = 0x{:X};\n",
                     properties[static_cast<std::size_t>(field.access)],
                     without(meaning(field), "\"\\", '\''), name_of(field.fidelity),
                     identifier(piece_name(field, piece)), piece.low + piece.width - 1, piece.low,
                     piece.value_in(owner.reset));
}

nlohmann::ordered_json json_field(const Field& field, const FieldPiece& piece) {
  auto values = nlohmann::ordered_json::object();
  for (const auto& [value, name] : field.values) values[std::to_string(value)] = name;
  return {{"name", field.name},
          {"msb", piece.low + piece.width - 1},
          {"lsb", piece.low},
          {"value_lsb", piece.value_low},
          {"width", field.width},
          {"reset", field.reset},
          {"access", name_of(field.access)},
          {"fidelity", name_of(field.fidelity)},
          {"description", field.description},
          {"values", values}};
}

}  // namespace

std::string as_text(const Chip& chip) {
  std::string text;
  for (const Block& block : blocks_of(chip)) {
    TextRows rows;
    for (const auto& [address, each] : block.map->registers()) {
      rows.push_back({fmt::format("{} {} = 0x{:02X}  {}", block.map->format_address(address), each.name,
                                  each.reset, each.description)});
      for (const Register::Member& member : each.members) {
        rows.push_back(field_cells(*block.map, each, member));
        rows.back().insert(rows.back().begin(), "  ");
      }
    }
    text += fmt::format("{}: {}\n\n{}\n", block.name, block.where(), aligned(rows));
  }
  return text + fidelity_counts(blocks_of(chip)) + "\n";
}

std::string as_markdown(const Chip& chip) {
  std::string text = fmt::format(
      "# {} registers\n\nMade by `vboard regs {} --format markdown` from the table that the model runs on.\n"
      "The [fidelity tags](../architecture.md#fidelity) say how far to trust each field. Bits not listed are "
      "reserved.\n\n{}\n",
      upper_case(chip.type()), chip.type(), fidelity_counts(blocks_of(chip)));
  for (const Block& block : blocks_of(chip)) {
    TextRows rows = {{"Address", "Register", "Bits", "Field", "Access", "Reset", "Fidelity", "Meaning"}};
    for (const auto& [address, each] : block.map->registers()) {
      rows.push_back({block.map->format_address(address), each.name, "", "", "",
                      fmt::format("0x{:02X}", each.reset), "", each.description});
      for (const Register::Member& member : each.members) {
        rows.push_back(field_cells(*block.map, each, member));
        rows.back().insert(rows.back().begin(), 2, "");
      }
    }
    text += fmt::format("\n## {}\n\n{}.\n\n{}", block.name, block.where(), markdown_table(rows));
  }
  return text;
}

std::string as_c_header(const Chip& chip) {
  HeaderWriter header;
  for (const Block& block : blocks_of(chip)) {
    header.comment(block.where());
    for (const RegisterBank* bank : block.banks) {
      header.define(fmt::format("{}_{}_I2C_ADDRESS", chip.type(), bank->name()),
                    fmt::format("0x{:02X}", bank->i2c_address()));
    }
    header.define(chip.type() + "_ADDRESS_BYTES", std::to_string(block.map->address_bytes()));
    header.comment("Registers");
    for (const auto& [address, each] : block.map->registers()) {
      header.define(fmt::format("{}_REG_{}", block.name, each.name), block.map->format_address(address));
      header.define(fmt::format("{}_REG_{}_RESET", block.name, each.name),
                    fmt::format("0x{:02X}", each.reset));
    }
    for (const Field& field : block.map->fields()) header.add_field(block, field);
  }
  return fmt::format(
      "/* {0} registers, made by: vboard regs {1} --format c\n"
      " * A field's _PIECES lists, in the order to write them: register, shift, width, lowest bit of the "
      "value. */\n"
      "#ifndef {0}_REGS_H\n#define {0}_REGS_H\n{2}\n#endif\n",
      identifier(chip.type()), chip.type(), header.text());
}

std::string as_systemrdl(const Chip& chip) {
  std::string text = fmt::format("// Made by: vboard regs {} --format systemrdl\n", chip.type());
  for (const Block& block : blocks_of(chip)) {
    text += fmt::format("\naddrmap {} {{\n  desc = \"{}\";\n  default regwidth = 8;\n", block.name,
                        block.where());
    for (const auto& [address, each] : block.map->registers()) {
      text += fmt::format("  reg {{\n    desc = \"{}\";\n", without(each.description, "\"\\", '\''));
      for (const Register::Member& member : each.members) text += rdl_field(*block.map, each, member);
      if (each.members.empty())
        text += fmt::format("    field {{ sw = rw; hw = na; }} RESERVED[7:0] = 0x{:X};\n", each.reset);
      text += fmt::format("  }} {} @ {};\n", identifier(each.name), block.map->format_address(address));
    }
    text += "};\n";
  }
  return text;
}

std::string as_json(const Chip& chip) {
  nlohmann::ordered_json json = {{"format", 1}, {"chip", chip.type()}};
  for (const Block& block : blocks_of(chip)) {
    nlohmann::ordered_json map = {{"name", block.name}, {"address_bytes", block.map->address_bytes()}};
    for (const RegisterBank* bank : block.banks) {
      map["banks"].push_back({{"name", bank->name()}, {"i2c_address", bank->i2c_address()}});
    }
    for (const auto& [address, each] : block.map->registers()) {
      auto fields = nlohmann::ordered_json::array();
      for (const auto& [index, piece] : each.members)
        fields.push_back(json_field(block.map->fields()[index], piece));
      map["registers"].push_back({{"address", address},
                                  {"name", each.name},
                                  {"reset", each.reset},
                                  {"description", each.description},
                                  {"fields", fields}});
    }
    json["maps"].push_back(map);
  }
  return json.dump(2) + "\n";
}

}  // namespace vboard::register_export
