#pragma once

#include <memory>
#include <vector>

#include "vboard/board/i2c_wires.hpp"
#include "vboard/kernel/part.hpp"
#include "vboard/rtl_bridge/module.hpp"

namespace vboard::rtl {

/// A user's SystemVerilog module as a part, run clock by clock. Its ports are matched by name: see
/// docs/parts/rtl.md.
class RtlPart : public Part {
 public:
  /// How long the module's I²C and `pin_out` edges take to reach the board.
  static constexpr Time pin_latency = 500 * nanosecond;

  explicit RtlPart(std::string name);

  void connected(Port& own, const Layout& other) override;
  Time longest_step() const override { return scl_out_ != nullptr ? pin_latency : never; }
  Condition condition() const override;

 private:
  void start() override;
  void advance(Time from, Time until) override;

  const ModulePort* bind(std::string_view name, bool is_input, int widest = 1) const;
  void check_streams();
  void run(const CycleRun& cycles, const std::byte* in, std::size_t in_size);
  void follow_pins(const CycleRun& cycles, std::size_t index);

  InputPort in_{*this, "in", Signal::any, "To data_in; when connected, its clock is the module's"};
  Output out_{*this, "out", Signal::any, "From data_out, one element a clock"};
  InputPin pin_in_{*this, "pin_in", "To the module's pin_in"};
  OutputPin pin_out_{*this, "pin_out", "From the module's pin_out", false, pin_latency};

  FileSetting file_{*this, "file", Parameter::Path::input,
                    "The top module's source; others are found beside it"};
  Setting<std::string> top_{*this,  "top",
                            "",     "The top module, if not named as the file is",
                            "name", [](std::string_view text) { return std::string(text); }};
  RateSetting rate_{*this, "rate", "27MHz", "The clock, unless `in` is connected"};
  IntegerSetting bus_{*this, "bus", 0, 0, 255, "The I2C bus of its SCL and SDA"};
  I2cWires wires_{*this};

  std::unique_ptr<Module> module_;
  const ModulePort *clk_ = nullptr, *rst_ = nullptr, *data_in_ = nullptr, *data_out_ = nullptr;
  const ModulePort *scl_out_ = nullptr, *sda_out_ = nullptr, *scl_in_ = nullptr, *sda_in_ = nullptr;
  const ModulePort *flag_in_ = nullptr, *flag_out_ = nullptr;

  Clock own_clock_;
  bool fed_ = false;
  std::int64_t clocks_ = 0;
  bool scl_ = true, sda_ = true, flag_ = false;
  std::vector<std::byte> elements_;
};

}  // namespace vboard::rtl
