#pragma once

#include <cstdint>
#include <map>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace vboard::golden {

inline constexpr std::string_view manifest_name = "manifest.json";

std::string_view product_version();

/// In lower-case hex.
std::string sha256(std::string_view bytes);
std::string sha256_of_file(const std::string& path);

/// Fills a folder with a vector set. The manifest is written last, so a folder that has one is whole.
class SetWriter {
 public:
  explicit SetWriter(std::string folder);

  std::string path(const std::string& file) const { return folder_ + "/" + file; }
  void write(const std::string& file, std::string_view text);
  /// Lists a file that was written by other means.
  void adopt(const std::string& file);
  /// Puts the format and product version before `description`, and the files' digests after it.
  void finish(const nlohmann::ordered_json& description) const;

 private:
  std::string folder_;
  std::map<std::string, std::string> digests_;
};

struct Manifest {
  std::string name;
  std::string kind;  ///< "core", "chip" or "bench"
  std::string product_version;
  std::uint64_t seed = 0;
  std::uint64_t cycles = 0;
  std::map<std::string, std::string> digests;      ///< by file
  std::map<std::string, std::string> description;  ///< every entry but the version and the files, as JSON

  /// Throws `Error`.
  static Manifest read(const std::string& path);

  /// One line for each file in `folder` that is missing or has another digest.
  std::vector<std::string> check_files(const std::string& folder) const;
  /// One line for each way in which `fresh`, just made by the models, is another set.
  std::vector<std::string> differences_from(const Manifest& fresh) const;
};

}  // namespace vboard::golden
