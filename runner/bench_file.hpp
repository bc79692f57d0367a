#pragma once

#include <string>
#include <utility>
#include <vector>

#include "vboard/runner/location.hpp"

namespace vboard {

/// A bench as written, with its shape checked but none of its names.
struct BenchFile {
  struct PartEntry {
    Phrase name;
    Phrase type;
    std::vector<std::pair<Phrase, std::string>> parameters;
  };

  /// One entry of `matrix:`. A row gives values to variables; a name with a dot also sets that parameter.
  struct Axis {
    struct Row {
      std::string label;  ///< its first value
      std::vector<std::pair<Phrase, std::string>> values;
    };
    Phrase name;
    std::vector<Row> rows;
  };

  static constexpr std::size_t most_parts = 256;
  static constexpr std::size_t most_axes = 16;
  static constexpr std::size_t most_cases = 10'000;

  std::string path;
  std::string name;
  std::vector<PartEntry> parts;
  std::vector<Phrase> connections;
  std::vector<Phrase> steps;  ///< each may hold many lines
  std::vector<Axis> matrix;
};

BenchFile read_bench(const std::string& path);
/// `path` is for messages, and for finding the files that the bench names.
BenchFile parse_bench(const std::string& text, const std::string& path);

}  // namespace vboard
