#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "vboard/kernel/i2c.hpp"
#include "vboard/kernel/part.hpp"

namespace vboard::golden {

/// The measuring block of the scaler behind a digitiser. Firmware reads the mode and the sharpness of one
/// field from it over I2C, since the ISL98002 reports neither. docs/parts/field_meter.md has the registers.
class FieldMeter : public Part, public I2cTarget {
 public:
  explicit FieldMeter(std::string name);

  Condition condition() const override;

  std::string i2c_name() const override { return name(); }
  int i2c_address() const override { return static_cast<int>(*address_); }
  void i2c_start(bool read) override { pointer_due_ = !read; }
  void i2c_write(std::uint8_t byte) override;
  std::uint8_t i2c_read() override;

 private:
  enum class State : std::uint8_t { idle, done, waiting, measuring };

  struct Field {
    Time first_line = 0;
    std::int64_t lines = 0;
    std::uint64_t contrast = 0;
  };

  void start() override;
  void advance(Time from, Time until) override;
  void take_edges(std::uint32_t rising, Time at);
  void add_contrast(std::span<const std::uint32_t> words);

  Input<std::uint32_t> in_;
  IntegerSetting bus_;
  IntegerSetting address_;

  State state_ = State::idle;
  Field field_;
  std::array<std::uint32_t, 3> results_{};
  std::uint32_t last_word_ = 0;
  Time line_start_ = 0;
  std::uint8_t pointer_ = 0;
  bool pointer_due_ = false;
};

}  // namespace vboard::golden
