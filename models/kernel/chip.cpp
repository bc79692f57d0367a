#include "vboard/kernel/chip.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard {
namespace {

std::string address_list(const std::vector<int>& addresses) {
  std::vector<std::string> names(addresses.size());
  std::transform(addresses.begin(), addresses.end(), names.begin(),
                 [](int address) { return fmt::format("0x{:02X}", address); });
  return join(names, "|");
}

int parse_strapped_address(std::string_view text, const std::vector<int>& addresses) {
  const std::int64_t address = parse_integer(text);
  if (std::find(addresses.begin(), addresses.end(), address) != addresses.end())
    return static_cast<int>(address);
  throw Error(fmt::format("the straps do not allow {}; the 7-bit addresses are {}", quoted_text(text),
                          address_list(addresses)));
}

}  // namespace

RegisterBank::RegisterBank(Chip& chip, const RegisterMap& map, std::string name, int address_offset)
    : RegisterFile(map), chip_(chip), name_(std::move(name)), address_offset_(address_offset) {
  chip.banks_.push_back(this);
}

void RegisterBank::write(int address, std::uint8_t value) {
  for (const Listener& listener : listeners_) listener(address, value, true);
  note_unusual_write(address, value);
  chip_.note_configuration();
  store(address, value);
  chip_.register_written(*this, address, value);
  clear_bits_with(Access::self_clearing, address);
}

void RegisterBank::note_unusual_write(int address, std::uint8_t value) const {
  const auto note = [&](std::string_view code, const std::string& what) {
    chip_.post(
        chip_.now(), Severity::note, fmt::format("{}.{}", chip_.type(), code),
        fmt::format("{}{}{} {}", name_, name_.empty() ? "" : " ", map().format_address(address), what));
  };
  const Register* listed = map().at(address);
  if (listed == nullptr)
    return note("unlisted-register", "is not in the datasheet: the write has no effect here");
  const std::uint8_t fixed =
      bits_with(Access::read_only, address) | bits_with(Access::clear_on_read, address);
  if (fixed != 0 && (fixed | listed->reserved_bits) == 0xFF) {
    return note("read-only-register",
                fmt::format("({}) is read-only: the write has no effect", listed->name));
  }
  if (const int changed = (value ^ listed->reset) & listed->reserved_bits) {
    note("reserved-bits", fmt::format("({}) had its reserved bits 0x{:02X} changed: they have no effect here",
                                      listed->name, changed));
  }
}

std::uint8_t RegisterBank::read(int address) {
  const std::uint8_t value = peek(address);
  for (const Listener& listener : listeners_) listener(address, value, false);
  clear_bits_with(Access::clear_on_read, address);
  chip_.register_read(*this, address);
  return value;
}

std::uint8_t RegisterBank::peek(int address) {
  chip_.refresh_status(*this, address);
  return visible(address);
}

std::uint32_t RegisterBank::peek(const Field& field) {
  std::uint32_t value = 0;
  for (const FieldPiece& piece : field.pieces)
    value |= piece.value_in(peek(piece.address)) << piece.value_low;
  return value;
}

std::string RegisterBank::i2c_name() const {
  return name_.empty() ? chip_.name() : chip_.name() + "." + name_;
}

int RegisterBank::i2c_address() const { return chip_.bank_address(*this); }

std::string RegisterBank::i2c_silence() const {
  return chip_.dormant() ? chip_.why_off() : chip_.bank_silence(*this);
}

int RegisterBank::i2c_top_rate_hz() const { return chip_.top_i2c_rate_hz_; }

bool RegisterBank::i2c_refuses(std::uint8_t byte) const {
  if (chip_.dormant()) return true;
  return pointer_bytes_due_ == 1 &&
         chip_.refuses_register(*this, map().address_bytes() == 1 ? byte : pointer_ << 8 | byte);
}

void RegisterBank::i2c_start(bool read) {
  i2c_stop();
  if (!read) pointer_bytes_due_ = map().address_bytes();
}

void RegisterBank::i2c_write(std::uint8_t byte) {
  if (pointer_bytes_due_ > 0) {
    pointer_ = (pointer_bytes_due_ == map().address_bytes() ? 0 : pointer_ << 8) | byte;
    --pointer_bytes_due_;
    return;
  }
  const int address = pointer_;
  pointer_ = chip_.next_register(*this, address) % (1 << 8 * map().address_bytes());
  write(address, byte);
}

std::uint8_t RegisterBank::i2c_read() {
  if (chip_.dormant()) return 0xFF;
  const int address = pointer_;
  pointer_ = chip_.next_register(*this, address) % (1 << 8 * map().address_bytes());
  return read(address);
}

void RegisterBank::i2c_stop() {
  if (pointer_bytes_due_ > 0 && pointer_bytes_due_ < map().address_bytes()) {
    pointer_ <<= 8 * pointer_bytes_due_;
    chip_.post(chip_.now(), Severity::warning, chip_.type() + ".short-register-address",
               "a transfer gave one byte of register address: this chip takes two, the high byte first");
  }
  pointer_bytes_due_ = 0;
}

Chip::Chip(std::string name, std::string type, const std::vector<int>& addresses, int top_i2c_rate_hz)
    : Part(std::move(name), std::move(type)),
      bus_(*this, "bus", 0, 0, 255, "The I2C bus that it is on"),
      address_(*this, "address", fmt::format("0x{:02X}", addresses.front()), "Its 7-bit I2C address",
               address_list(addresses),
               [addresses](std::string_view text) { return parse_strapped_address(text, addresses); }),
      powered_(*this, "powered", true, "When power returns it starts from reset"),
      present_(*this, "present", true, "False for a chip that is not fitted"),
      top_i2c_rate_hz_(top_i2c_rate_hz) {
  powered_.allow_changes([this] { follow_supply(); });
  present_.allow_changes([this] { follow_supply(); });
}

std::string Chip::why_off() const {
  if (!*present_) return "is not fitted";
  if (!*powered_) return "is unpowered";
  return held_in_reset_ ? "is held in reset" : "";
}

void Chip::start() {
  for (RegisterBank* bank : banks_) host().attach(*bank, bus_number());
  reset_all();
  follow_supply();
}

void Chip::hold_in_reset(bool held) {
  held_in_reset_ = held;
  if (started()) follow_supply();
}

void Chip::reset_all() {
  for (RegisterBank* bank : banks_) {
    bank->reset();
    bank->pointer_ = 0;
  }
  await_configuration();
  reset();
}

void Chip::follow_supply() {
  const bool off = !why_off().empty();
  if (off == dormant()) return;
  set_dormant(false);
  reset_all();
  set_dormant(off);
}

}  // namespace vboard
