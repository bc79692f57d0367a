#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace vboard {

/// A device at one address of an I²C bus. Each call comes with the board caught up to its moment: the end
/// of the acknowledge bit for `i2c_start` and `i2c_write`, the start of the byte for `i2c_read`.
class I2cTarget {
 public:
  virtual ~I2cTarget() = default;

  virtual std::string i2c_name() const = 0;
  /// Seven bits.
  virtual int i2c_address() const = 0;
  /// Why it would not acknowledge its address now, as "is held in reset"; empty if it would.
  virtual std::string i2c_silence() const { return ""; }
  virtual int i2c_top_rate_hz() const { return 400'000; }
  /// Whether it would withhold the acknowledge from this byte.
  virtual bool i2c_refuses(std::uint8_t /*byte*/) const { return false; }

  /// It has acknowledged its address, after a START or a repeated START.
  virtual void i2c_start(bool read) = 0;
  virtual void i2c_write(std::uint8_t byte) = 0;
  virtual std::uint8_t i2c_read() = 0;
  virtual void i2c_stop() {}
};

/// One address phase and its bytes. A read fills `data`, which gives its length.
struct I2cMessage {
  int address = 0;
  bool read = false;
  std::vector<std::uint8_t> data;
};

enum class I2cStatus { ok, address_nack, data_nack, stuck };

/// Messages joined by repeated STARTs, then a STOP.
struct I2cTransfer {
  std::vector<I2cMessage> messages;
  I2cStatus status = I2cStatus::ok;
};

}  // namespace vboard
