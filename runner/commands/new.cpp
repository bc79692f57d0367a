#include <fmt/core.h>

#include <filesystem>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/runner/commands/arguments.hpp"
#include "vboard/runner/commands/commands.hpp"
#include "vboard/runner/regress/regression.hpp"
#include "vboard/stimuli/io/file.hpp"

namespace vboard::commands {
namespace {

constexpr std::pair<std::string_view, std::string_view> starters[] = {
#include "starters.inc"
};

/// Empty if there is none for that chip.
std::string_view starter_for(std::string_view chip) {
  for (const auto& [name, text] : starters) {
    if (same_name(name, chip)) return text;
  }
  return {};
}

}  // namespace

int new_bench(const Words& words) {
  std::vector<std::string> chips;
  for (const auto& starter : starters) chips.emplace_back(starter.first);
  const Arguments arguments(
      words, "new [FILE.yaml] [--chip CHIP]",
      {{"chip", "CHIP", join(chips, ", ") + " (default: the one that FILE is named for, else tw6872)"}}, 0,
      1);
  std::filesystem::path path = arguments.positional().empty() ? "bench.yaml" : arguments.positional().front();
  if (!path.has_filename()) path /= "bench.yaml";
  if (!has_extension(path.string(), ".yaml") && !has_extension(path.string(), ".yml")) path += ".yaml";

  const std::string stem = path.stem();
  const std::string chip = arguments.get("chip", starter_for(stem).empty() ? "tw6872" : stem);
  if (starter_for(chip).empty()) throw_unknown("chip", chip, chips);
  if (std::filesystem::exists(std::filesystem::symlink_status(path))) {
    throw Error(path.string() + " exists already: give another name");
  }
  write_file(path, starter_for(chip));
  fmt::print("Wrote {}. Run it with: {}\n", path.string(), regress::own_command({"run", path}));
  return exit_passed;
}

}  // namespace vboard::commands
