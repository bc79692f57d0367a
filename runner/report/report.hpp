#pragma once

#include <string>

#include "vboard/runner/session.hpp"

namespace vboard::report {

/// How a run ended.
struct Outcome {
  double wall_s = 0;
  std::string error;  ///< what cut it short; empty if every step ran

  bool passed(const Session& session) const { return error.empty() && session.passed(); }
};

std::string as_json(const Session& session, const Outcome& outcome);
/// One self-contained page.
std::string as_html(const Session& session, const Outcome& outcome);

/// report.json and report.html, in the output folder. Throws `Error`.
void write(const Session& session, const Outcome& outcome);
/// For a run that an error cut short. Where a file cannot be written, that of an earlier run is removed so
/// that it is not taken for this one's.
void write_what_fits(const Session& session, const Outcome& outcome);

}  // namespace vboard::report
