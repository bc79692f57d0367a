#pragma once

#include <functional>
#include <string>
#include <vector>

#include "vboard/kernel/i2c.hpp"
#include "vboard/kernel/part.hpp"
#include "vboard/kernel/register_file.hpp"

namespace vboard {

class Chip;

/// A chip's registers behind one I²C address, with the register pointer. It is a member of the chip.
class RegisterBank : public RegisterFile, public I2cTarget {
 public:
  using Listener = std::function<void(int address, std::uint8_t value, bool written)>;

  /// `name` tells several banks apart, as "video2"; `address_offset` is added to the chip's I²C address.
  RegisterBank(Chip& chip, const RegisterMap& map, std::string name = "", int address_offset = 0);
  RegisterBank(const RegisterBank&) = delete;
  RegisterBank& operator=(const RegisterBank&) = delete;

  Chip& chip() const { return chip_; }
  const std::string& name() const { return name_; }
  int address_offset() const { return address_offset_; }

  /// One byte as the bus would write or read it, with every side effect, but in no time.
  void write(int address, std::uint8_t value);
  std::uint8_t read(int address);
  /// What a read would give, with no side effect.
  std::uint8_t peek(int address);
  std::uint32_t peek(const Field& field);
  /// Hears of each byte written or read.
  void listen(Listener listener) { listeners_.push_back(std::move(listener)); }

  std::string i2c_name() const override;
  int i2c_address() const override;
  std::string i2c_silence() const override;
  int i2c_top_rate_hz() const override;
  bool i2c_refuses(std::uint8_t byte) const override;
  void i2c_start(bool read) override;
  void i2c_write(std::uint8_t byte) override;
  std::uint8_t i2c_read() override;
  void i2c_stop() override;

 private:
  friend class Chip;
  void note_unusual_write(int address, std::uint8_t value) const;

  Chip& chip_;
  std::string name_;
  int address_offset_;
  int pointer_ = 0;
  int pointer_bytes_due_ = 0;
  std::vector<Listener> listeners_;
};

/// A part with registers on an I²C bus. It has the parameters `bus`, `address`, `powered` and `present`.
/// Every hook below is called with the board caught up to `now()`; the edge at `now()` is still to come.
class Chip : public Part {
 public:
  const std::vector<RegisterBank*>& banks() const { return banks_; }
  int bus_number() const { return static_cast<int>(*bus_); }
  /// "is unpowered", "is held in reset"; empty while it runs.
  std::string why_off() const;

 protected:
  /// `addresses` are those that the straps allow, the default first.
  Chip(std::string name, std::string type, const std::vector<int>& addresses, int top_i2c_rate_hz = 400'000);

  int address() const { return *address_; }
  /// For a reset pin. While held, the chip is dormant and does not acknowledge.
  void hold_in_reset(bool held);
  /// Resets the banks and calls `reset`, as a self-clearing reset bit might.
  void reset_all();

  /// Takes the power-on state at `now()`; the banks already have theirs. Called at the start, and on
  /// entering and on leaving a hard reset or a loss of power.
  virtual void reset() = 0;
  /// After a byte has been stored under the access rules. Called for unlisted addresses too.
  virtual void register_written(RegisterBank& bank, int address, std::uint8_t value) = 0;
  /// Before `address` is read or peeked: put the live status into the bank, with no other effect.
  virtual void refresh_status(RegisterBank& /*bank*/, int /*address*/) {}
  /// After a read over the bus, with the clear-on-read bits cleared.
  virtual void register_read(RegisterBank& /*bank*/, int /*address*/) {}
  /// Where the pointer goes after a byte at `address`.
  virtual int next_register(const RegisterBank& /*bank*/, int address) const { return address + 1; }
  /// Whether it withholds the acknowledge from this register address.
  virtual bool refuses_register(const RegisterBank& /*bank*/, int /*address*/) const { return false; }
  virtual int bank_address(const RegisterBank& bank) const { return address() + bank.address_offset(); }
  /// A reason of the chip's own not to acknowledge, worded as `why_off` is.
  virtual std::string bank_silence(const RegisterBank& /*bank*/) const { return ""; }

  /// An override calls this one, which joins the bus and resets the chip.
  void start() override;

 private:
  friend class RegisterBank;
  void follow_supply();

  IntegerSetting bus_;
  Setting<int> address_;
  FlagSetting powered_;
  FlagSetting present_;
  int top_i2c_rate_hz_;
  bool held_in_reset_ = false;
  std::vector<RegisterBank*> banks_;
};

}  // namespace vboard
