#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "vboard/golden/twin.hpp"
#include "vboard/rtl_bridge/module.hpp"

namespace vboard::rtl {

/// The twin's own RTL, or null if the project was built without Verilator.
std::unique_ptr<Module> make_module(const golden::Twin& twin);

struct Mismatch {
  std::string_view case_name;
  std::size_t cycle = 0;  ///< of the case's inputs; the output shows it the twin's latency later
  const golden::Port* port = nullptr;
  std::uint64_t expected = 0;
  std::uint64_t actual = 0;
  std::string waveform;  ///< a VCD file of every port and the expected outputs, around that cycle

  std::string describe() const;
};

struct LockstepResult {
  std::size_t cycles = 0;
  std::size_t compared = 0;  ///< output values
  std::optional<Mismatch> mismatch;
};

/// Gives every case of the twin to the module and to the C++ core, and stops at the first difference.
/// `cycles` is the length of each seeded case. Throws if the module's ports are not the twin's.
LockstepResult run_lockstep(const golden::Twin& twin, Module& module, std::uint64_t seed, std::size_t cycles);

/// For benchmarks: each call clocks the twin's RTL through a prepared case, taking every output, and returns
/// the number of clocks. Empty without Verilator.
std::function<std::size_t()> verilated_baseline(std::string_view twin_name);

}  // namespace vboard::rtl
