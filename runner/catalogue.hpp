#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "vboard/kernel/part.hpp"
#include "vboard/stimuli/recipes.hpp"

namespace vboard {

/// What `type:` may name in a bench.
struct PartType {
  std::string name;
  std::string summary;
  std::unique_ptr<Part> (*make)(std::string name);
  std::string recipe_folder;  ///< when it shares another chip's recipes
};

template <class Kind>
std::unique_ptr<Part> make_part(std::string name) {
  return std::make_unique<Kind>(std::move(name));
}

const std::vector<PartType>& part_types();
/// For a program that brings parts of its own; before any bench is loaded.
void add_part_type(PartType type);
/// Throws `Error` with the nearest name.
const PartType& find_part_type(std::string_view name);

std::vector<Recipe> recipes_of(std::string_view type);

}  // namespace vboard
