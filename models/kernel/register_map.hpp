#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace vboard {

enum class Access {
  read_write,
  read_only,
  write_only,        ///< reads as 0
  clear_on_read,     ///< set by the chip, cleared by a read over the bus
  write_1_to_clear,  ///< set by the chip
  self_clearing,     ///< the chip sees the 1 during the write; it reads as 0 after
  latched,           ///< reads back at once; the chip applies it at a later moment
  shadowed,          ///< the chip keeps several copies behind the one address
};

/// How far a field's behaviour can be trusted.
enum class Fidelity {
  standard,   ///< bit-exact to a public standard
  datasheet,  ///< follows a formula or table of the datasheet
  model,      ///< the datasheet names the effect, and the arithmetic is ours
  stored,     ///< reads back and has no effect; the description gives the reason
};

std::string_view name_of(Access access);
std::string_view name_of(Fidelity fidelity);

/// One line of a chip's register table: a register, or a field of the register above it.
struct RegisterRow {
  enum class Kind { reg, field, reserved };
  Kind kind;
  std::string_view name;
  std::string_view description;
  int address = 0;
  int high = 0;
  int low = 0;
  Access access = Access::read_write;
  int reset = 0;
  Fidelity fidelity = Fidelity::stored;
  std::string_view values;
};

/// The words that a table is written in:
///
///   constexpr RegisterRow rows[] = {
///       reg(0x011, "TX_CTRL", "Transmit control"),
///       field("RATE", 1, 0, rw, 0, datasheet, "Link rate", "0=HD, 1=SD, 2=3G"),
///       reg(0x00E, "HTOTAL_MSB", "..."), field("HTOTAL[13:8]", 5, 0, latched, 0x03, datasheet, "Pixels a
///       line"), reg(0x00F, "HTOTAL_LSB", "..."), field("HTOTAL[7:0]", 7, 0, latched, 0x20, datasheet),
///   };
///
/// Pieces named NAME[high:low] or NAME[bit] make one field, described by whichever piece has a description.
/// Bits left out are reserved and reset to 0.
namespace register_table {

inline constexpr Access rw = Access::read_write;
inline constexpr Access ro = Access::read_only;
inline constexpr Access wo = Access::write_only;
inline constexpr Access clear_on_read = Access::clear_on_read;
inline constexpr Access write_1_to_clear = Access::write_1_to_clear;
inline constexpr Access self_clearing = Access::self_clearing;
inline constexpr Access latched = Access::latched;
inline constexpr Access shadowed = Access::shadowed;
inline constexpr Fidelity standard = Fidelity::standard;
inline constexpr Fidelity datasheet = Fidelity::datasheet;
inline constexpr Fidelity model = Fidelity::model;
inline constexpr Fidelity stored = Fidelity::stored;

constexpr RegisterRow reg(int address, std::string_view name, std::string_view description = "") {
  return {RegisterRow::Kind::reg, name, description, address};
}

constexpr RegisterRow field(std::string_view name, int high, int low, Access access, int reset,
                            Fidelity fidelity, std::string_view description = "",
                            std::string_view values = "") {
  return {RegisterRow::Kind::field, name, description, 0, high, low, access, reset, fidelity, values};
}

/// Only for reserved bits that do not reset to 0.
constexpr RegisterRow reserved(int high, int low, int reset) {
  return {RegisterRow::Kind::reserved, "", "", 0, high, low, rw, reset};
}

}  // namespace register_table

/// The bits of a field that lie in one register.
struct FieldPiece {
  int address = 0;
  int low = 0;  ///< in the register
  int width = 0;
  int value_low = 0;  ///< in the field

  std::uint8_t mask() const { return ((1 << width) - 1) << low; }
  std::uint32_t value_in(std::uint8_t byte) const {
    return std::uint32_t{byte} >> low << (32 - width) >> (32 - width);
  }
  /// `byte` with this piece of the field's `value` put in.
  std::uint8_t merged(std::uint8_t byte, std::uint32_t value) const {
    return (byte & ~mask()) | ((value >> value_low << low) & mask());
  }
};

struct Field {
  struct NamedValue {
    std::uint32_t value = 0;
    std::string name;
  };

  std::string name;
  std::string unique_name;  ///< REGISTER.NAME where the name occurs twice
  std::string description;
  std::vector<FieldPiece> pieces;  ///< in the table's order, which is the order to write them in
  int width = 0;
  std::uint32_t reset = 0;
  Access access = Access::read_write;
  Fidelity fidelity = Fidelity::stored;
  std::vector<NamedValue> values;

  bool writable() const { return access != Access::read_only && access != Access::clear_on_read; }
  /// Empty if the value has no name.
  std::string_view value_name(std::uint32_t value) const;
};

struct Register {
  struct Member {
    std::size_t field = 0;  ///< index in `RegisterMap::fields`
    FieldPiece piece;
  };

  int address = 0;
  std::string name;
  std::string description;
  std::uint8_t reset = 0;
  std::uint8_t reserved_bits = 0xFF;
  std::vector<Member> members;
};

/// A chip's registers at one I²C address. A faulty table throws `std::logic_error`.
class RegisterMap {
 public:
  /// `address_bytes` is the length of a register address on the bus, high byte first.
  explicit RegisterMap(std::string name, int address_bytes = 1);

  /// For repeated channels, `offset` is added to the addresses and `index` replaces each # in the text.
  RegisterMap& add(std::span<const RegisterRow> rows, int offset = 0, int index = 0);

  const std::string& name() const { return name_; }
  int address_bytes() const { return address_bytes_; }
  const std::map<int, Register>& registers() const { return registers_; }
  const std::vector<Field>& fields() const { return fields_; }

  /// Null where the table lists nothing.
  const Register* at(int address) const;
  /// FIELD, REGISTER.FIELD or REGISTER (which gives all eight bits), spelt as in the table; else null.
  const Field* find(std::string_view name) const;
  /// The same for a user's text: any letter case, and `Error` with the nearest name.
  const Field& lookup(std::string_view name) const;
  std::vector<std::string> names() const;

  /// "0x011".
  std::string format_address(int address) const;
  /// "FORMAT=3 (1080i50) SWAP=0".
  std::string decode(int address, std::uint8_t value) const;

 private:
  void add_field(Register& owner, const RegisterRow& row, int index);
  void index_names();

  std::string name_;
  int address_bytes_;
  std::map<int, Register> registers_;
  std::vector<Field> fields_;
  std::vector<Field> whole_registers_;
  /// Indices run through `fields_`, then `whole_registers_`.
  std::map<std::string, std::size_t, std::less<>> by_name_;
};

}  // namespace vboard
