#include "vboard/runner/commands/commands.hpp"

#include <fmt/core.h>

#include <csignal>
#include <cstring>

#include "vboard/golden/vectors/manifest.hpp"
#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/runner/commands/arguments.hpp"
#include "vboard/runner/commands/console.hpp"

namespace vboard::commands {
namespace {

struct Command {
  std::string_view name;
  int (*run)(const Words&);
  std::string_view summary;
};

constexpr Command command_table[] = {
    {"new", new_bench, "Write a bench to start from"},
    {"run", run, "Run a bench and write its report"},
    {"exec", exec, "Run a Linux program with a bench's I2C buses and pins as its devices"},
    {"shell", shell, "Type steps to a bench at a prompt"},
    {"doctor", doctor, "Run a bench and say what state each part is in, and why"},
    {"parts", parts, "List the part types, or one type's ports, parameters, metrics and recipes"},
    {"regs", regs, "Print a chip's register map, also as C, SystemRDL, JSON or Markdown"},
    {"regress", run_regression, "Run many benches in parallel, in shards or on Slurm"},
    {"vectors", vectors, "List, write and verify golden vector sets"},
    {"diff", diff, "Find the first difference between two recordings"},
    {"crosscheck", crosscheck, "Run RTL, ours or yours, in lockstep with the C++ cores"},
    {"bench", bench, "Measure the speed of the cores and chips"},
};

void show_commands(std::FILE* stream) {
  fmt::print(stream, "usage: vboard COMMAND [ARGUMENTS]\n\n");
  for (const Command& command : command_table)
    fmt::print(stream, "  {:<12}{}\n", command.name, command.summary);
  fmt::print(stream, "\nSee 'vboard COMMAND --help' for each.\n");
}

int dispatch(const Words& words) {
  if (words.empty()) {
    show_commands(stderr);
    return exit_bad_input;
  }
  if (words[0] == "--help" || words[0] == "-h" || words[0] == "help") {
    show_commands(stdout);
    return exit_passed;
  }
  if (words[0] == "--version") {
    fmt::print("vboard {}\n", golden::product_version());
    return exit_passed;
  }
  std::vector<std::string> names;
  for (const Command& command : command_table) {
    if (same_name(command.name, words[0])) return command.run({words.begin() + 1, words.end()});
    names.emplace_back(command.name);
  }
  throw_unknown("command", words[0], names);
}

}  // namespace

int main(int argc, char** argv) {
  // A write past a file size limit then fails as a write to a full disk does.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    const int status = dispatch({argv + 1, argv + argc});
    if (std::fflush(stdout) != 0)
      throw Error(fmt::format("cannot write the output: {}", std::strerror(errno)));
    return status;
  } catch (const HelpShown&) {
    return exit_passed;
  } catch (const Interrupted& interruption) {
    std::fputs("vboard: interrupted; unfinished files were dropped\n", stderr);
    return 128 + interruption.signal;
  } catch (const std::bad_alloc&) {
    std::fputs("vboard: error: out of memory\n", stderr);
  } catch (const std::exception& error) {
    std::fflush(stdout);
    std::fprintf(stderr, "vboard: error: %s\n", error.what());
  }
  return exit_bad_input;
}

}  // namespace vboard::commands

// The SystemC library refers to sc_main, but only its own main(), with its banner, calls it.
extern "C" [[gnu::weak]] int sc_main(int /*argc*/, char** /*argv*/) { return 1; }
