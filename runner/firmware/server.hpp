#pragma once

#include <functional>
#include <string>
#include <vector>

#include "vboard/board/board.hpp"

namespace vboard::firmware {

struct Launch {
  std::string path;  ///< from `find_program`
  std::vector<std::string> arguments;
  std::string folder;
  double timeout_s = 0;  ///< of wall time; 0 for none
  /// Called often while the board waits for the program. It may throw.
  std::function<void()> idle = [] {};
};

struct Ending {
  bool succeeded = false;
  bool abnormal = false;  ///< it crashed or hung
  std::string description;
};

/// Runs a Linux program with the board's buses and pins as its devices. Simulated time passes only while all
/// of its threads and processes wait, so a run repeats exactly.
Ending run_program(Board& board, const Launch& launch);

}  // namespace vboard::firmware
