#pragma once

#include <string>
#include <vector>

#include "vboard/runner/doctor.hpp"

namespace vboard::report {

/// The parts from left to right in the order of the data flow, each coloured by its state.
std::string board_svg(const Board& board, const std::vector<Finding>& findings);

}  // namespace vboard::report
