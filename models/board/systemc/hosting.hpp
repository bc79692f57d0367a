#pragma once

#include "vboard/board/board.hpp"

namespace vboard::sc {

/// Puts an empty board under SystemC at femtosecond resolution, for a program that drives it from outside
/// the simulation and needs no SystemC header. A process can do so once.
void host(Board& board);

}  // namespace vboard::sc
