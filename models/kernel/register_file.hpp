#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "vboard/kernel/register_map.hpp"

namespace vboard {

/// The contents of a map's registers. The chip's side ignores the access rules; the bus's side applies them.
///
/// A field is found by name in some 50 ns: decode settings into a struct after a write, not in a loop over
/// samples. A name that the table lacks throws `std::logic_error`. `index` replaces a # in the name.
class RegisterFile {
 public:
  explicit RegisterFile(const RegisterMap& map);

  const RegisterMap& map() const { return *map_; }
  void reset();

  const Field& field(std::string_view name, int index = 0) const;
  std::uint32_t get(const Field& field) const;
  std::uint32_t get(std::string_view name, int index = 0) const { return get(field(name, index)); }
  bool flag(std::string_view name, int index = 0) const { return get(name, index) != 0; }
  /// As two's complement.
  std::int32_t get_signed(std::string_view name, int index = 0) const;
  void set(const Field& field, std::uint32_t value);
  void set(std::string_view name, std::uint32_t value, int index = 0) { set(field(name, index), value); }

  /// 0 beyond the table.
  std::uint8_t byte(int address) const { return in_range(address) ? bytes_[address] : 0; }
  void set_byte(int address, std::uint8_t value) {
    if (in_range(address)) bytes_[address] = value;
  }

  /// The bus's side. Reserved bits read back what was written, unless the whole register is read-only.
  void store(int address, std::uint8_t value);
  std::uint8_t visible(int address) const { return byte(address) & ~bits_with(Access::write_only, address); }
  void clear_bits_with(Access access, int address) {
    set_byte(address, byte(address) & ~bits_with(access, address));
  }
  std::uint8_t bits_with(Access access, int address) const;

 private:
  bool in_range(int address) const { return static_cast<std::size_t>(address) < bytes_.size(); }

  const RegisterMap* map_;
  std::vector<std::uint8_t> bytes_;
};

}  // namespace vboard
