#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace vboard::rtl {

/// A port of a Verilated module. Verilator keeps it in the smallest unsigned type that fits.
struct ModulePort {
  std::string_view name;
  int width = 0;
  bool is_input = false;
  void* data = nullptr;

  /// Both are for ports of up to 64 bits.
  std::uint64_t read() const {
    if (width <= 8) return *static_cast<const std::uint8_t*>(data);
    if (width <= 16) return *static_cast<const std::uint16_t*>(data);
    if (width <= 32) return *static_cast<const std::uint32_t*>(data);
    return *static_cast<const std::uint64_t*>(data);
  }
  void write(std::uint64_t value) const {
    value &= ~std::uint64_t{0} >> (64 - width);
    if (width <= 8) {
      *static_cast<std::uint8_t*>(data) = static_cast<std::uint8_t>(value);
    } else if (width <= 16) {
      *static_cast<std::uint16_t*>(data) = static_cast<std::uint16_t>(value);
    } else if (width <= 32) {
      *static_cast<std::uint32_t*>(data) = static_cast<std::uint32_t>(value);
    } else {
      *static_cast<std::uint64_t*>(data) = value;
    }
  }
};

/// Any Verilated module, seen through its ports. Code that uses one needs none of Verilator's headers.
class Module {
 public:
  virtual ~Module() = default;

  /// Lets the logic settle after a change of inputs.
  virtual void evaluate() = 0;
  /// Whether the module has called $finish, $stop, $error or $fatal.
  virtual bool stopped() const = 0;

  const std::vector<ModulePort>& ports() const { return ports_; }
  /// Null if there is no such port.
  const ModulePort* find(std::string_view name) const {
    for (const ModulePort& port : ports_) {
      if (port.name == name) return &port;
    }
    return nullptr;
  }

 protected:
  std::vector<ModulePort> ports_;
};

}  // namespace vboard::rtl
