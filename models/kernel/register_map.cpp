#include "vboard/kernel/register_map.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <stdexcept>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard {
namespace {

std::string with_index(std::string_view text, int index) {
  std::string result;
  for (const char c : text) result += c == '#' ? std::to_string(index) : std::string(1, c);
  return result;
}

void require(bool holds, const Register& where, std::string_view name, std::string_view fault) {
  if (!holds) throw std::logic_error(fmt::format("register table: {} {}: {}", where.name, name, fault));
}

/// "0=HD, 1=SD": a comma that no "number=" follows is part of the name before it.
std::vector<Field::NamedValue> parse_values(std::string_view text) {
  std::vector<Field::NamedValue> values;
  if (text.empty()) return values;
  for (const std::string_view item : split(text, ',')) {
    const std::string_view number = trimmed(item.substr(0, item.find('=')));
    if (item.find('=') != std::string_view::npos &&
        number.find_first_not_of("0123456789ABCDEFabcdefx") == std::string_view::npos) {
      values.push_back({static_cast<std::uint32_t>(parse_integer(number)),
                        std::string(trimmed(item.substr(item.find('=') + 1)))});
    } else if (values.empty()) {
      throw std::logic_error("register table: bad named values: " + std::string(text));
    } else {
      values.back().name += "," + std::string(item);
    }
  }
  return values;
}

std::uint32_t bits_of_value(const FieldPiece& piece) { return ((1U << piece.width) - 1) << piece.value_low; }

}  // namespace

std::string_view name_of(Access access) {
  constexpr std::array names = {"read/write",       "read-only",     "write-only", "clear on read",
                                "write 1 to clear", "self-clearing", "latched",    "shadowed"};
  return names[static_cast<std::size_t>(access)];
}

std::string_view name_of(Fidelity fidelity) {
  constexpr std::array names = {"standard", "datasheet", "model", "stored"};
  return names[static_cast<std::size_t>(fidelity)];
}

std::string_view Field::value_name(std::uint32_t value) const {
  for (const NamedValue& named : values) {
    if (named.value == value) return named.name;
  }
  return "";
}

RegisterMap::RegisterMap(std::string name, int address_bytes)
    : name_(std::move(name)), address_bytes_(address_bytes) {}

RegisterMap& RegisterMap::add(std::span<const RegisterRow> rows, int offset, int index) {
  Register* current = nullptr;
  for (const RegisterRow& row : rows) {
    if (row.kind == RegisterRow::Kind::reg) {
      // A register may be listed again to gain fields, as where channels share it.
      const int address = row.address + offset;
      const std::string name = with_index(row.name, index);
      current = &registers_.try_emplace(address, Register{address, name, with_index(row.description, index)})
                     .first->second;
      require(current->name == name, *current, name, "two registers at one address");
      continue;
    }
    if (current == nullptr) throw std::logic_error("register table: a field before any register");
    require(0 <= row.low && row.low <= row.high && row.high < 8, *current, row.name, "bad bit range");
    require(row.reset >> (row.high - row.low + 1) == 0, *current, row.name, "reset value too wide");
    current->reset |= row.reset << row.low;
    if (row.kind == RegisterRow::Kind::field) add_field(*current, row, index);
  }
  index_names();
  return *this;
}

void RegisterMap::add_field(Register& owner, const RegisterRow& row, int index) {
  std::string name = with_index(row.name, index);
  FieldPiece piece{owner.address, row.low, row.high - row.low + 1};
  require((piece.mask() & ~owner.reserved_bits) == 0, owner, name, "overlaps another field");
  owner.reserved_bits &= ~piece.mask();

  auto field = fields_.end();
  if (const std::size_t bracket = name.find('['); bracket != std::string::npos) {
    const auto bounds = split(std::string_view(name).substr(bracket + 1, name.size() - bracket - 2), ':');
    piece.value_low = static_cast<int>(parse_integer(bounds.back()));
    require(parse_integer(bounds.front()) - piece.value_low + 1 == piece.width, owner, name, "widths differ");
    require(piece.value_low + piece.width <= 32, owner, name, "wider than 32 bits");
    name.erase(bracket);
    field = std::find_if(fields_.begin(), fields_.end(), [&](const Field& other) {
      return other.name == name &&
             std::none_of(other.pieces.begin(), other.pieces.end(), [&](const auto& taken) {
               return (bits_of_value(taken) & bits_of_value(piece)) != 0;
             });
    });
  }
  if (field == fields_.end()) {
    field = fields_.insert(field, {.name = name, .access = row.access, .fidelity = row.fidelity});
  }
  field->pieces.push_back(piece);
  field->width = std::max(field->width, piece.value_low + piece.width);
  field->reset |= static_cast<std::uint32_t>(row.reset) << piece.value_low;
  if (field->description.empty()) field->description = with_index(row.description, index);
  if (field->values.empty()) field->values = parse_values(row.values);
  owner.members.push_back({static_cast<std::size_t>(field - fields_.begin()), piece});
}

void RegisterMap::index_names() {
  std::map<std::string_view, int> uses;
  for (const Field& field : fields_) ++uses[field.name];
  by_name_.clear();
  whole_registers_.clear();
  for (std::size_t index = 0; index < fields_.size(); ++index) {
    Field& field = fields_[index];
    const std::string& first_register = registers_.at(field.pieces.front().address).name;
    field.unique_name = uses[field.name] == 1 ? field.name : first_register + "." + field.name;
    by_name_[field.unique_name] = index;
    for (const FieldPiece& piece : field.pieces) by_name_[at(piece.address)->name + "." + field.name] = index;
  }
  for (const auto& [address, each] : registers_) {
    bool writable = each.members.empty();
    for (const Register::Member& member : each.members)
      writable = writable || fields_[member.field].writable();
    // A field keeps a name that it shares with a register.
    by_name_.try_emplace(each.name, fields_.size() + whole_registers_.size());
    whole_registers_.push_back({each.name,
                                each.name,
                                each.description,
                                {{address, 0, 8}},
                                8,
                                each.reset,
                                writable ? Access::read_write : Access::read_only});
  }
}

const Register* RegisterMap::at(int address) const {
  const auto found = registers_.find(address);
  return found == registers_.end() ? nullptr : &found->second;
}

const Field* RegisterMap::find(std::string_view name) const {
  const auto found = by_name_.find(name);
  if (found == by_name_.end()) return nullptr;
  return found->second < fields_.size() ? &fields_[found->second]
                                        : &whole_registers_[found->second - fields_.size()];
}

const Field& RegisterMap::lookup(std::string_view name) const {
  if (const Field* exact = find(name)) return *exact;
  for (const auto& entry : by_name_) {
    if (same_name(entry.first, name)) return *find(entry.first);
  }
  std::vector<std::string> meanings;
  for (const Field& field : fields_) {
    if (same_name(field.name, name)) meanings.push_back(field.unique_name);
  }
  if (!meanings.empty()) {
    throw Error(fmt::format("the field {} occurs more than once: write {}", quoted_text(name),
                            join(meanings, " or ")));
  }
  throw_unknown("field or register", name, names());
}

std::vector<std::string> RegisterMap::names() const {
  std::vector<std::string> all;
  for (const Field& field : fields_) all.push_back(field.unique_name);
  for (const Field& whole : whole_registers_) {
    if (find(whole.name) == &whole) all.push_back(whole.name);
  }
  return all;
}

std::string RegisterMap::format_address(int address) const {
  return fmt::format("0x{:0{}X}", address, address_bytes_ == 1 ? 2 : 3);
}

std::string RegisterMap::decode(int address, std::uint8_t value) const {
  const Register* listed = at(address);
  if (listed == nullptr) return "";
  std::vector<std::string> items;
  for (const auto& [index, piece] : listed->members) {
    const Field& field = fields_[index];
    const std::uint32_t bits = piece.value_in(value);
    if (field.pieces.size() > 1) {
      items.push_back(
          fmt::format("{}[{}:{}]={}", field.name, piece.value_low + piece.width - 1, piece.value_low, bits));
    } else if (field.value_name(bits).empty()) {
      items.push_back(fmt::format("{}={}", field.name, bits));
    } else {
      items.push_back(fmt::format("{}={} ({})", field.name, bits, field.value_name(bits)));
    }
  }
  return join(items, " ");
}

}  // namespace vboard
