#pragma once

#include <array>
#include <cstdint>

#include "vboard/kernel/i2c.hpp"
#include "vboard/kernel/part.hpp"

namespace vboard::stimuli {

/// A 24C02: 256 bytes in pages of eight. By default it holds the shipped EDID on the DDC bus.
class Eeprom : public Part, public I2cTarget {
 public:
  static constexpr std::size_t size = 256;
  static constexpr std::size_t page_size = 8;
  static constexpr Time write_time = 5 * millisecond;

  explicit Eeprom(std::string name);

  Condition condition() const override;
  void finish() override;

  std::string i2c_name() const override { return name(); }
  int i2c_address() const override { return static_cast<int>(*address_); }
  std::string i2c_silence() const override;
  void i2c_start(bool read) override;
  void i2c_write(std::uint8_t byte) override;
  std::uint8_t i2c_read() override { return bytes_[pointer_++]; }
  void i2c_stop() override;

 private:
  void start() override;
  void advance(Time /*from*/, Time /*until*/) override {}

  IntegerSetting bus_;
  IntegerSetting address_;
  ChoiceSetting contents_;
  FileSetting file_;
  FileSetting save_;
  FlagSetting write_protect_;
  Fault page_wrapped_;
  Fault protected_;

  std::array<std::uint8_t, size> bytes_{};
  std::array<std::uint8_t, size> pending_{};  ///< what a STOP would make of them
  std::uint8_t pointer_ = 0;
  bool pointer_due_ = false;
  int bytes_written_ = 0;
  Time busy_until_ = 0;
};

}  // namespace vboard::stimuli
