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

  static constexpr std::size_t most_parts = 256;

  std::string path;
  std::string name;
  std::vector<PartEntry> parts;
  std::vector<Phrase> connections;
  std::vector<Phrase> steps;  ///< each may hold many lines
};

BenchFile read_bench(const std::string& path);
/// `path` is for messages, and for finding the files that the bench names.
BenchFile parse_bench(const std::string& text, const std::string& path);

}  // namespace vboard
