#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "vboard/board/board.hpp"
#include "vboard/runner/steps/names.hpp"

namespace vboard::steps {

/// A bank's registers as a driver reaches them: over its I²C bus, in the time that takes. After a transfer
/// fails, the rest do nothing and read 0.
class RegisterAccess {
 public:
  RegisterAccess(Board& board, RegisterBank& bank) : board_(board), bank_(bank) {}

  void write(int address, const std::vector<std::uint8_t>& values);
  std::vector<std::uint8_t> read(int address, std::size_t count);
  /// Reads each register first, unless the field fills it.
  void write(const Field& field, std::uint32_t value);
  std::uint32_t read(const Field& field);
  /// Sends only the chip's address.
  void probe() { transfer({{bank_.i2c_address()}}); }

  /// Why a transfer failed; empty if none did.
  const std::string& failure() const { return failure_; }

 private:
  I2cMessage pointing_at(int address) const;
  std::vector<I2cMessage> transfer(std::vector<I2cMessage> messages);

  Board& board_;
  RegisterBank& bank_;
  std::string failure_;
};

}  // namespace vboard::steps
