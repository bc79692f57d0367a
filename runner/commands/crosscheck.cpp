#include <fmt/core.h>

#include <algorithm>

#include "vboard/golden/vectors/core_set.hpp"
#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/rtl_bridge/compile.hpp"
#include "vboard/rtl_bridge/lockstep.hpp"
#include "vboard/runner/commands/arguments.hpp"
#include "vboard/runner/commands/commands.hpp"
#include "vboard/stimuli/io/file.hpp"

namespace vboard::commands {
namespace {

using golden::Twin;

/// An empty module with the twin's ports, to start from.
void print_ports(const Twin& twin) {
  fmt::print("// {}.\n// Fidelity: {}. Latency: {} clocks. The arithmetic is in {}.\nmodule {} (\n",
             twin.summary, twin.fidelity, twin.latency, twin.page, twin.module);
  fmt::print("    input  logic clk,\n    input  logic rst,  // Synchronous, active high\n");
  for (const auto* ports : {&twin.settings, &twin.inputs, &twin.outputs}) {
    for (const golden::Port& port : *ports) {
      fmt::print("    {} logic {}{}{}{}  // {}{}\n", ports == &twin.outputs ? "output" : "input ",
                 port.is_signed ? "signed " : "",
                 port.width > 1 ? fmt::format("[{}:0] ", port.width - 1) : "", port.name,
                 &port == &twin.outputs.back() ? "" : ",", ports == &twin.settings ? "Setting: " : "",
                 port.description);
    }
  }
  fmt::print(");\nendmodule\n");
}

const Twin& twin_with_ports_of(const rtl::Module& module) {
  std::vector<const Twin*> fitting;
  for (const Twin& twin : golden::all_twins()) {
    const auto present = [&](const golden::Port& port) { return module.find(port.name) != nullptr; };
    const auto has_all = [&](const auto& ports) { return std::all_of(ports.begin(), ports.end(), present); };
    if (has_all(twin.settings) && has_all(twin.inputs) && has_all(twin.outputs)) fitting.push_back(&twin);
  }
  if (fitting.size() != 1)
    throw Error("the module's ports do not tell which core it is: name the core (see --list)");
  return *fitting.front();
}

/// The commonest mismatch is a pipeline of another depth.
void suggest_latency(Twin twin, rtl::Module& module, std::uint64_t seed, std::size_t cycles) {
  constexpr int deepest = 64;
  const int tried = twin.latency;
  for (twin.latency = 0; twin.latency <= deepest; ++twin.latency) {
    if (twin.latency == tried ||
        rtl::run_lockstep(twin, module, seed, std::min(cycles, golden::standard_cycles)).mismatch)
      continue;
    return fmt::print("{:<19}Its pipeline seems to have another depth: try --latency {}\n", "", twin.latency);
  }
}

struct Run {
  std::uint64_t seed = 0;
  std::size_t cycles = 0;
  std::string out_folder;

  bool check(const Twin& twin, rtl::Module& module) const {
    const rtl::LockstepResult result = rtl::run_lockstep(twin, module, seed, cycles);
    if (!result.mismatch) {
      fmt::print("{:<19}agrees on {} cycles of {} cases\n", twin.name, result.cycles, twin.cases.size());
      std::fflush(stdout);
      return true;
    }
    const std::string path = fmt::format("{}/{}.vcd", out_folder, twin.name);
    fmt::print("{:<19}MISMATCH in {} (seed {}, latency {})\n", twin.name, result.mismatch->describe(), seed,
               twin.latency);
    write_file(path, result.mismatch->waveform);
    fmt::print("{:<19}Waveform: {}\n", "", path);
    return false;
  }
};

}  // namespace

int crosscheck(const Words& words) {
  const Arguments arguments(words, "crosscheck [CORE] [OPTIONS]",
                            {{"seed", "N", "Picks the random data (default: 1)"},
                             {"cycles", "N", "The length of each seeded case (default: 100000)"},
                             {"rtl", "FILE.sv", "Your RTL in place of ours; may be repeated"},
                             {"top", "NAME", "Its top module (default: the first file's name)"},
                             {"latency", "N", "Its pipeline depth, if that is not the core's"},
                             {"out", "DIR", "Where the VCD of a mismatch goes (default: out/crosscheck)"},
                             {"list", "", "Prints the cores"},
                             {"ports", "", "Prints an empty module with the core's ports"}},
                            0, 1);
  const Twin* chosen =
      arguments.positional().empty() ? nullptr : &golden::twin_named(arguments.positional()[0]);
  const std::span<const Twin> twins = chosen != nullptr ? std::span(chosen, 1) : golden::all_twins();
  if (arguments.has("list") || arguments.has("ports")) {
    for (const Twin& twin : twins) {
      arguments.has("ports") ? print_ports(twin) : fmt::print("{:<19}{}\n", twin.name, twin.summary);
    }
    return exit_passed;
  }
  const Run run{static_cast<std::uint64_t>(arguments.number("seed", 1, 0, INT64_MAX)),
                static_cast<std::size_t>(arguments.number("cycles", 100'000, 1, golden::most_cycles)),
                arguments.get("out", "out/crosscheck")};
  if (run.out_folder.empty()) throw Error("--out needs a folder");

  if (arguments.has("rtl")) {
    const auto latency = static_cast<int>(arguments.number("latency", -1, 0, 100'000));
    const auto module = rtl::compile_module(arguments.all("rtl"), arguments.get("top"));
    Twin twin = chosen != nullptr ? *chosen : twin_with_ports_of(*module);
    if (latency >= 0) twin.latency = latency;
    if (run.check(twin, *module)) return exit_passed;
    suggest_latency(twin, *module, run.seed, run.cycles);
    return exit_failed;
  }
  if (arguments.has("top") || arguments.has("latency")) throw Error("--top and --latency need --rtl");
  bool passed = true;
  for (const Twin& twin : twins) {
    const auto module = rtl::make_module(twin);
    if (!module)
      throw Error("this vboard was built without Verilator: give a module with --rtl, or build it again");
    passed = run.check(twin, *module) && passed;
  }
  return passed ? exit_passed : exit_failed;
}

}  // namespace vboard::commands
