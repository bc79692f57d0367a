#pragma once

#include <span>
#include <string>
#include <string_view>

/// One entry for each parser of the project's own. libFuzzer drives them, and the unit tests replay the
/// inputs in corpus/NAME through them.
namespace vboard::fuzz {

struct Target {
  std::string_view name;
  /// Refuses bad input with `Error`; anything else that goes wrong is a bug. It may write in `folder`.
  void (*parse)(std::string_view input, const std::string& folder);
};

std::span<const Target> targets();

}  // namespace vboard::fuzz
