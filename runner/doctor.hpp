#pragma once

#include <string>
#include <vector>

#include "vboard/board/board.hpp"

namespace vboard {

/// A part's state in plain words.
struct Finding {
  const Part* part = nullptr;
  std::string state;
  std::string problem;  ///< empty if it works
  /// Where the problem starts, if that is upstream or in the wiring: "cam: it is disabled".
  std::string first_cause;
  std::vector<std::string> warnings;  ///< those that still stand

  bool healthy() const { return problem.empty() && warnings.empty(); }
};

/// Every part as it is now, but for I²C buses that work.
std::vector<Finding> examine(const Board& board);

std::string describe(const std::vector<Finding>& findings);

}  // namespace vboard
