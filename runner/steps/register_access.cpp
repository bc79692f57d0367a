#include "vboard/runner/steps/register_access.hpp"

#include <fmt/core.h>

namespace vboard::steps {

I2cMessage RegisterAccess::pointing_at(int address) const {
  I2cMessage message{bank_.i2c_address()};
  for (int byte = bank_.map().address_bytes(); byte-- > 0;) message.data.push_back(address >> 8 * byte);
  return message;
}

std::vector<I2cMessage> RegisterAccess::transfer(std::vector<I2cMessage> messages) {
  if (!failure_.empty()) return messages;
  I2cTransfer done = board_.transfer(bank_.chip().bus_number(), std::move(messages));
  const std::string silence = bank_.i2c_silence();
  switch (done.status) {
    case I2cStatus::ok: break;
    case I2cStatus::stuck: failure_ = "the I2C bus is stuck"; break;
    case I2cStatus::data_nack: failure_ = bank_.i2c_name() + " did not acknowledge a byte (NACK)"; break;
    case I2cStatus::address_nack:
      failure_ = fmt::format("{} did not acknowledge its address 0x{:02X} (NACK){}", bank_.i2c_name(),
                             bank_.i2c_address(), silence.empty() ? "" : ": it " + silence);
  }
  return std::move(done.messages);
}

void RegisterAccess::write(int address, const std::vector<std::uint8_t>& values) {
  I2cMessage message = pointing_at(address);
  message.data.insert(message.data.end(), values.begin(), values.end());
  transfer({message});
}

std::vector<std::uint8_t> RegisterAccess::read(int address, std::size_t count) {
  return transfer({pointing_at(address), {bank_.i2c_address(), true, std::vector<std::uint8_t>(count)}})
      .back()
      .data;
}

void RegisterAccess::write(const Field& field, std::uint32_t value) {
  for (const FieldPiece& piece : field.pieces) {
    // Writing back a neighbouring flag as read would clear it.
    const std::uint8_t kept = ~bank_.bits_with(Access::write_1_to_clear, piece.address);
    const std::uint8_t before = piece.width == 8 ? 0 : read(piece.address, 1).front() & kept;
    write(piece.address, {piece.merged(before, value)});
  }
}

std::uint32_t RegisterAccess::read(const Field& field) {
  std::uint32_t value = 0;
  for (const FieldPiece& piece : field.pieces)
    value |= piece.value_in(read(piece.address, 1).front()) << piece.value_low;
  return value;
}

}  // namespace vboard::steps
