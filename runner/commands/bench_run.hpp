#pragma once

#include <functional>
#include <vector>

#include "vboard/runner/commands/arguments.hpp"
#include "vboard/runner/commands/console.hpp"
#include "vboard/runner/session.hpp"

namespace vboard::commands {

/// The options of every command that runs a bench.
std::vector<Option> bench_options();

/// Runs the steps of the bench that is the first argument, then `then`; writes the report, even of a run that
/// was cut short; and returns the exit status.
int run_bench(const Arguments& arguments, Console& console, const std::function<void(Session&)>& then);

}  // namespace vboard::commands
