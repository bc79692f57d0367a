#include "vboard/kernel/register_file.hpp"

#include <algorithm>
#include <stdexcept>

namespace vboard {

RegisterFile::RegisterFile(const RegisterMap& map)
    : map_(&map), bytes_(map.registers().empty() ? 0 : map.registers().rbegin()->first + 1) {
  reset();
}

void RegisterFile::reset() {
  std::fill(bytes_.begin(), bytes_.end(), 0);
  for (const auto& [address, each] : map_->registers()) bytes_[address] = each.reset;
}

const Field& RegisterFile::field(std::string_view name, int index) const {
  if (const std::size_t mark = name.find('#'); mark != std::string_view::npos) {
    return field(std::string(name).replace(mark, 1, std::to_string(index)), index);
  }
  if (const Field* found = map_->find(name)) return *found;
  throw std::logic_error(map_->name() + " has no single field named " + std::string(name));
}

std::uint32_t RegisterFile::get(const Field& field) const {
  std::uint32_t value = 0;
  for (const FieldPiece& piece : field.pieces)
    value |= piece.value_in(bytes_[piece.address]) << piece.value_low;
  return value;
}

std::int32_t RegisterFile::get_signed(std::string_view name, int index) const {
  const Field& named = field(name, index);
  const int spare = 32 - named.width;
  return static_cast<std::int32_t>(get(named) << spare) >> spare;
}

void RegisterFile::set(const Field& field, std::uint32_t value) {
  for (const FieldPiece& piece : field.pieces)
    bytes_[piece.address] = piece.merged(bytes_[piece.address], value);
}

std::uint8_t RegisterFile::bits_with(Access access, int address) const {
  const Register* listed = map_->at(address);
  if (listed == nullptr) return 0;
  std::uint8_t bits = 0;
  for (const auto& [index, piece] : listed->members) {
    if (map_->fields()[index].access == access) bits |= piece.mask();
  }
  return bits;
}

void RegisterFile::store(int address, std::uint8_t value) {
  const Register* listed = map_->at(address);
  if (listed == nullptr) return;
  const std::uint8_t sticky = bits_with(Access::write_1_to_clear, address);
  std::uint8_t kept =
      sticky | bits_with(Access::read_only, address) | bits_with(Access::clear_on_read, address);
  if (kept != 0 && (kept | listed->reserved_bits) == 0xFF) kept = 0xFF;
  bytes_[address] = (bytes_[address] & kept & ~(value & sticky)) | (value & ~kept);
}

}  // namespace vboard
