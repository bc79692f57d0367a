#pragma once

#include <string>
#include <vector>

#include "vboard/runner/bench_file.hpp"

namespace vboard {

/// One case of a bench's matrix: NAME=VALUE for each axis.
using MatrixCase = std::vector<std::string>;

/// Every combination, the last axis changing fastest. A bench with no matrix has one empty case.
std::vector<MatrixCase> matrix_cases(const BenchFile& bench);

/// The bench with its variables filled in, and with no matrix. An axis that `choices` leaves out takes its
/// first value. Throws `Error` for a name or value that the matrix lacks.
BenchFile apply_matrix(BenchFile bench, const MatrixCase& choices);

}  // namespace vboard
