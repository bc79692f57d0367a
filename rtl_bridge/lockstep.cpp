#include "vboard/rtl_bridge/lockstep.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vboard/kernel/error.hpp"

#define VBOARD_TWIN(stem) extern "C" vboard::rtl::Module* vboard_make_vboard_##stem();
#include "vboard_modules.inc"
#undef VBOARD_TWIN

namespace vboard::rtl {
namespace {

using golden::Column;
using golden::Port;
using golden::Trial;
using golden::Twin;

constexpr int reset_cycles = 2;

/// A module whose ports have been matched to a twin's.
class Harness {
 public:
  Harness(const Twin& twin, Module& module)
      : twin_(twin),
        module_(module),
        clock_(bind({"clk"}, true)),
        reset_(bind({"rst"}, true)),
        settings_(bind_all(twin.settings, true)),
        inputs_(bind_all(twin.inputs, true)),
        outputs_(bind_all(twin.outputs, false)) {}

  /// Resets the module and plays a trial. actual[p][n] is output p just before clock edge n.
  void play(const Trial& trial, std::vector<Column>& actual) const {
    const std::size_t length = trial.size() + twin_.latency;
    actual.resize(outputs_.size());
    for (Column& column : actual) column.resize(length);
    reset(trial);
    for (std::size_t n = 0; n < length; ++n) {
      const std::size_t row = std::min(n, trial.size() - 1);
      for (std::size_t p = 0; p < inputs_.size(); ++p) inputs_[p].write(trial.inputs[p][row]);
      set_clock(false);
      for (std::size_t p = 0; p < outputs_.size(); ++p) actual[p][n] = outputs_[p].read();
      set_clock(true);
    }
    if (module_.stopped()) {
      throw Error(fmt::format("the module stopped the simulation in case {}", trial.name));
    }
  }

 private:
  ModulePort bind(const Port& port, bool is_input) const {
    const ModulePort* signal = module_.find(port.name);
    if (signal != nullptr && signal->is_input == is_input && signal->width == port.width) return *signal;
    const auto kind = [](bool input, int width) {
      return fmt::format("an {} of {} bit{}", input ? "input" : "output", width, width == 1 ? "" : "s");
    };
    throw Error(fmt::format("{} needs port {} as {}, but the module has {}", twin_.name, port.name,
                            kind(is_input, port.width),
                            signal == nullptr ? "no such port" : kind(signal->is_input, signal->width)));
  }

  std::vector<ModulePort> bind_all(const std::vector<Port>& ports, bool is_input) const {
    std::vector<ModulePort> signals(ports.size());
    for (std::size_t p = 0; p < ports.size(); ++p) signals[p] = bind(ports[p], is_input);
    return signals;
  }

  void set_clock(bool level) const {
    clock_.write(level);
    module_.evaluate();
  }

  void reset(const Trial& trial) const {
    for (std::size_t p = 0; p < settings_.size(); ++p) settings_[p].write(trial.settings.values()[p]);
    for (const ModulePort& input : inputs_) input.write(0);
    reset_.write(1);
    for (int n = 0; n < reset_cycles; ++n) {
      set_clock(false);
      set_clock(true);
    }
    reset_.write(0);
  }

  const Twin& twin_;
  Module& module_;
  ModulePort clock_, reset_;
  std::vector<ModulePort> settings_, inputs_, outputs_;
};

/// Cycle n of the case runs from 10 n ns, and its clock edge is in its middle.
std::string waveform(const Twin& twin, const Trial& trial, const std::vector<Column>& actual,
                     std::size_t around) {
  constexpr std::size_t lead_in = 256, lead_out = 64;
  struct Trace {
    std::string name;
    const Port& port;
    std::function<golden::Value(std::size_t)> at;
  };
  std::vector<Trace> traces;
  for (std::size_t p = 0; p < twin.settings.size(); ++p) {
    traces.push_back({std::string(twin.settings[p].name), twin.settings[p],
                      [&, p](std::size_t) { return trial.settings.values()[p]; }});
  }
  for (std::size_t p = 0; p < twin.inputs.size(); ++p) {
    traces.push_back({std::string(twin.inputs[p].name), twin.inputs[p],
                      [&, p](std::size_t n) { return trial.inputs[p][std::min(n, trial.size() - 1)]; }});
  }
  const auto latency = static_cast<std::size_t>(twin.latency);
  for (std::size_t p = 0; p < twin.outputs.size(); ++p) {
    const Port& port = twin.outputs[p];
    traces.push_back({std::string(port.name), port, [&, p](std::size_t n) { return actual[p][n]; }});
    traces.push_back({fmt::format("{}_expected", port.name), port, [&, p](std::size_t n) {
                        return n < latency ? golden::dont_care : trial.outputs[p][n - latency];
                      }});
  }

  std::string text = fmt::format("$timescale 1ns $end\n$scope module {} $end\n", twin.module);
  text += "$var wire 1 c clk $end\n$var wire 1 m first_mismatch $end\n";
  for (std::size_t t = 0; t < traces.size(); ++t) {
    text += fmt::format("$var wire {} s{} {} $end\n", traces[t].port.width, t, traces[t].name);
  }
  text += "$upscope $end\n$enddefinitions $end\n";
  const std::size_t end = std::min(around + lead_out, actual.front().size());
  for (std::size_t n = around - std::min(around, lead_in); n < end; ++n) {
    text += fmt::format("#{}\n0c\n{:d}m\n", 10 * n, n == around);
    for (std::size_t t = 0; t < traces.size(); ++t) {
      const golden::Value value = traces[t].at(n);
      text += value == golden::dont_care ? fmt::format("bx s{}\n", t)
                                         : fmt::format("b{:b} s{}\n", traces[t].port.bits(value), t);
    }
    text += fmt::format("#{}\n1c\n", 10 * n + 5);
  }
  return text + fmt::format("#{}\n", 10 * end);
}

void compare(const Twin& twin, const Trial& trial, const std::vector<Column>& actual,
             LockstepResult& result) {
  for (std::size_t n = 0; n < trial.size(); ++n, ++result.cycles) {
    for (std::size_t p = 0; p < twin.outputs.size(); ++p) {
      if (trial.outputs[p][n] == golden::dont_care) continue;
      ++result.compared;
      const Port& port = twin.outputs[p];
      const std::uint64_t expected = port.bits(trial.outputs[p][n]);
      const std::uint64_t seen = port.bits(actual[p][n + twin.latency]);
      if (seen == expected) continue;
      result.mismatch = {trial.name, n,    &port,
                         expected,   seen, waveform(twin, trial, actual, n + twin.latency)};
      return;
    }
  }
}

}  // namespace

std::unique_ptr<Module> make_module([[maybe_unused]] const Twin& twin) {
#define VBOARD_TWIN(stem) \
  if (twin.module == "vboard_" #stem) return std::unique_ptr<Module>(vboard_make_vboard_##stem());
#include "vboard_modules.inc"
#undef VBOARD_TWIN
  return nullptr;
}

std::string Mismatch::describe() const {
  return fmt::format("case {}, cycle {}: {} is {:#x}, expected {:#x}", case_name, cycle, port->name, actual,
                     expected);
}

LockstepResult run_lockstep(const Twin& twin, Module& module, std::uint64_t seed, std::size_t cycles) {
  const Harness harness(twin, module);
  LockstepResult result;
  std::vector<Column> actual;
  for (std::size_t index = 0; index < twin.cases.size() && !result.mismatch; ++index) {
    const Trial trial = golden::make_trial(twin, index, seed, cycles);
    harness.play(trial, actual);
    compare(twin, trial, actual, result);
  }
  return result;
}

std::function<std::size_t()> verilated_baseline(std::string_view twin_name) {
  constexpr std::size_t cycles = 1 << 14;
  const Twin* twin = &golden::twin_named(twin_name);
  const std::shared_ptr<Module> module = make_module(*twin);
  if (!module) return {};
  return [module, harness = Harness(*twin, *module), actual = std::vector<Column>(),
          trial = golden::make_trial(*twin, twin->cases.size() - 1, 1, cycles)]() mutable {
    harness.play(trial, actual);
    return actual.front().size();
  };
}

}  // namespace vboard::rtl
