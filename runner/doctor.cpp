#include "vboard/runner/doctor.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vboard/kernel/chip.hpp"

namespace vboard {
namespace {

Condition condition_of(const Part& part) {
  const auto* chip = dynamic_cast<const Chip*>(&part);
  if (chip != nullptr && !chip->why_off().empty()) return {"off", "it " + chip->why_off()};
  return part.condition();
}

std::vector<std::string> standing_warnings(const Part& part) {
  std::vector<std::string> warnings;
  for (const Fault* fault : part.faults()) {
    if (fault->standing() && fault->severity() == Severity::warning) {
      warnings.push_back(fault->code() + ": " + fault->message());
    }
  }
  return warnings;
}

std::string first_cause(const Board& board, const Port* starved) {
  std::string cause;
  // Bounded, since a part may starve for a clock that comes from downstream.
  for (std::size_t hops = 0; starved != nullptr && hops < board.parts().size(); ++hops) {
    const auto net = std::find_if(board.nets().begin(), board.nets().end(),
                                  [&](const Board::Net& each) { return each.to == starved; });
    if (net == board.nets().end()) return starved->full_name() + " is not connected";
    const Part& upstream = net->from->owner();
    const Condition condition = condition_of(upstream);
    const std::vector<std::string> warnings = standing_warnings(upstream);
    if (!condition.problem.empty()) {
      cause = upstream.name() + ": " + condition.problem;
    } else if (!warnings.empty()) {
      cause = upstream.name() + ": " + warnings.front();
    }
    starved = condition.starved;
  }
  return cause;
}

}  // namespace

std::vector<Finding> examine(const Board& board) {
  std::vector<Finding> findings;
  for (const Part* part : board.parts()) {
    const Condition condition = condition_of(*part);
    if (part->type() == "i2c_bus" && condition.problem.empty()) continue;
    findings.push_back({part, condition.state, condition.problem,
                        condition.problem.empty() ? "" : first_cause(board, condition.starved),
                        standing_warnings(*part)});
  }
  return findings;
}

std::string describe(const std::vector<Finding>& findings) {
  std::string text;
  for (const Finding& finding : findings) {
    text += fmt::format("{:<7} {} ({}){}{}\n", finding.healthy() ? "ok" : "PROBLEM", finding.part->name(),
                        finding.part->type(), finding.state.empty() ? "" : ": ", finding.state);
    if (!finding.problem.empty()) text += fmt::format("          {}\n", finding.problem);
    if (!finding.first_cause.empty()) text += fmt::format("          first cause: {}\n", finding.first_cause);
    for (const std::string& warning : finding.warnings) {
      if (finding.problem.empty() || !warning.ends_with(finding.problem))
        text += fmt::format("          {}\n", warning);
    }
  }
  return text;
}

}  // namespace vboard
