#pragma once

#include <span>
#include <string_view>

namespace vboard {

/// A file of stimuli/recipes, built into the library. Those whose names start with _ are pieces of others.
struct Recipe {
  std::string_view chip;
  std::string_view name;
  std::string_view text;

  bool hidden() const { return name.starts_with('_'); }
  /// Its first line, if that is a comment.
  std::string_view description() const {
    return text.starts_with("# ") ? text.substr(2, text.find('\n') - 2) : std::string_view();
  }
};

std::span<const Recipe> recipes();

}  // namespace vboard
