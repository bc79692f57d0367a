#include <fmt/core.h>

#include <algorithm>

#include "vboard/runner/catalogue.hpp"
#include "vboard/runner/commands/arguments.hpp"
#include "vboard/runner/commands/commands.hpp"
#include "vboard/runner/text_table.hpp"

namespace vboard::commands {
namespace {

void print_section(std::string_view title, const TextRows& rows) {
  if (!rows.empty()) fmt::print("\n{}:\n{}", title, aligned(rows, "  "));
}

TextRows port_rows(const Part& part, bool inputs) {
  TextRows rows;
  for (const Port* port : part.ports()) {
    if (port->is_input() == inputs)
      rows.push_back({port->name(), port->layout().describe(), port->description()});
  }
  return rows;
}

void describe(const PartType& type) {
  const std::unique_ptr<Part> part = type.make(type.name);
  fmt::print("{}: {}\n", type.name, type.summary);
  print_section("Inputs", port_rows(*part, true));
  print_section("Outputs", port_rows(*part, false));

  TextRows parameters;
  for (const Parameter* each : part->parameters()) {
    parameters.push_back({each->name() + (each->live() ? " *" : ""),
                          each->text().empty() ? "-" : each->text(),
                          fmt::format("{} ({})", each->description(), each->form())});
  }
  print_section("Parameters, with their defaults (* may be set in mid-run)", parameters);

  TextRows metrics;
  for (const Metric& metric : part->metrics()) metrics.push_back({metric.name, metric.description});
  print_section("Metrics", metrics);

  TextRows faults;
  for (const Fault* fault : part->faults()) {
    TextRows::value_type row = {fault->code(), fault->severity() == Severity::warning ? "warning" : "note",
                                fault->meaning()};
    if (std::count(faults.begin(), faults.end(), row) == 0) faults.push_back(std::move(row));
  }
  print_section("Diagnostics", faults);

  TextRows recipes;
  for (const Recipe& recipe : recipes_of(type.name)) {
    if (!recipe.hidden()) recipes.push_back({std::string(recipe.name), std::string(recipe.description())});
  }
  print_section("Recipes", recipes);
}

}  // namespace

int parts(const Words& words) {
  const Arguments arguments(words, "parts [TYPE]", {}, 0, 1);
  if (!arguments.positional().empty()) {
    describe(find_part_type(arguments.positional().front()));
    return exit_passed;
  }
  TextRows rows;
  for (const PartType& type : part_types()) rows.push_back({type.name, type.summary});
  fmt::print("{}\nSee 'vboard parts TYPE' for ports, parameters, metrics, diagnostics and recipes.\n",
             aligned(rows));
  return exit_passed;
}

}  // namespace vboard::commands
