#pragma once

#include <cstring>
#include <string>
#include <vector>

/// What tests need of the machine: folders, outside tools and files.
namespace vboard::test {

/// A path below the top of the source tree, or of the build tree.
std::string source_path(const std::string& relative);
std::string build_path(const std::string& relative);

/// Whether a file (absolute path) or a program (bare name) exists. If not, the test is reported as skipped:
///   if (!test::available("ffmpeg")) return;
bool available(const std::string& file_or_program);

/// A new empty folder, removed with its contents at the end of the scope.
class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  const std::string& folder() const { return folder_; }
  std::string path(const std::string& name) const { return folder_ + "/" + name; }
  /// Returns the file's path.
  std::string write(const std::string& name, const std::string& bytes) const;

 private:
  std::string folder_;
};

struct Outcome {
  int status = 0;
  std::string output;  ///< standard output and standard error together
};

Outcome shell(const std::string& command);

std::string read_file(const std::string& path);

template <class T>
std::vector<T> read_elements(const std::string& path) {
  const std::string bytes = read_file(path);
  std::vector<T> elements(bytes.size() / sizeof(T));
  if (!elements.empty()) std::memcpy(elements.data(), bytes.data(), elements.size() * sizeof(T));
  return elements;
}

}  // namespace vboard::test
