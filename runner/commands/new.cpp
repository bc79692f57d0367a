#include <fmt/core.h>

#include <boost/algorithm/string/replace.hpp>
#include <filesystem>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/runner/catalogue.hpp"
#include "vboard/runner/commands/arguments.hpp"
#include "vboard/runner/commands/commands.hpp"
#include "vboard/runner/regress/regression.hpp"
#include "vboard/stimuli/io/file.hpp"

namespace vboard::commands {
namespace {

constexpr std::pair<std::string_view, std::string_view> starters[] = {
#include "starters.inc"
};

/// Empty if there is none for that chip. A variant, such as the pnx8511, takes its sibling's.
std::string starter_for(std::string_view chip) {
  for (const PartType& type : part_types()) {
    if (!same_name(type.name, chip)) continue;
    const std::string& sibling = type.recipe_folder.empty() ? type.name : type.recipe_folder;
    for (const auto& [name, text] : starters) {
      if (name == sibling)
        return boost::replace_all_copy(std::string(text), "type: " + sibling, "type: " + type.name);
    }
  }
  return {};
}

}  // namespace

int new_bench(const Words& words) {
  std::vector<std::string> chips;
  for (const PartType& type : part_types()) {
    if (!starter_for(type.name).empty()) chips.push_back(type.name);
  }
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
  fmt::print("Wrote {}, a bench for the {}. Run it with: {}\n", path.string(), upper_case(chip),
             regress::own_command({"run", path}));
  return exit_passed;
}

}  // namespace vboard::commands
