#include <fmt/core.h>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/runner/catalogue.hpp"
#include "vboard/runner/commands/arguments.hpp"
#include "vboard/runner/commands/commands.hpp"
#include "vboard/runner/register_export.hpp"

namespace vboard::commands {

int regs(const Words& words) {
  const Arguments arguments(words, "regs CHIP [--format FORMAT]",
                            {{"format", "FORMAT", "text (the default), c, systemrdl, json or markdown"}}, 1,
                            1);
  const PartType& type = find_part_type(arguments.positional().front());
  const std::unique_ptr<Part> part = type.make(type.name);
  const auto* chip = dynamic_cast<const Chip*>(part.get());
  if (chip == nullptr || chip->banks().empty()) throw Error(type.name + " has no registers");

  using namespace register_export;
  std::vector<std::string> names;
  for (const auto& [name, render] : {std::make_pair("text", as_text),
                                     {"c", as_c_header},
                                     {"systemrdl", as_systemrdl},
                                     {"json", as_json},
                                     {"markdown", as_markdown}}) {
    names.emplace_back(name);
    if (!same_name(name, arguments.get("format", "text"))) continue;
    fmt::print("{}", render(*chip));
    return exit_passed;
  }
  throw_unknown("format", arguments.get("format"), names);
}

}  // namespace vboard::commands
