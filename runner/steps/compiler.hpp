#pragma once

#include <string>
#include <vector>

#include "vboard/runner/steps/step.hpp"

namespace vboard::steps {

inline constexpr std::size_t deepest_load = 32;
/// Counted with every `load` expanded.
inline constexpr std::size_t most_lines = 250'000;
inline constexpr std::size_t most_bytes = std::size_t{32} << 20;

/// Parts several steps that stem from one line of a listing. No user's text holds it once decoded.
inline constexpr char step_separator = '\x1E';

/// Throws `LocatedError` at the first step that could not run.
std::vector<Step> compile(Session& session, const std::vector<Phrase>& text);

std::vector<std::string> keywords();

}  // namespace vboard::steps
