#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

/// Files as every part and command reads and writes them. A name that ends in .gz or .xz is compressed.
/// Each failure throws `Error` with the path and the cause.
namespace vboard {

/// Whether the path ends in `extension` (".y4m"), in any letter case, before any .gz or .xz.
bool has_extension(std::string_view path, std::string_view extension);

class InputFile {
 public:
  /// Only a regular file: a pipe or a device could block for ever.
  explicit InputFile(std::string path);
  ~InputFile();

  const std::string& path() const { return path_; }
  bool compressed() const;
  /// As stored.
  std::uint64_t size() const { return size_; }

  /// Returns how many bytes it read: fewer than asked only at the end.
  std::size_t read(void* into, std::size_t bytes);
  /// To a position in the uncompressed bytes; slow if compressed.
  void seek(std::uint64_t position);

 private:
  struct Stream;
  std::string path_;
  std::uint64_t size_ = 0;
  std::unique_ptr<Stream> stream_;
};

/// Written under a temporary name, and renamed by `commit`: a run that fails leaves no short file, and keeps
/// the one that was there. Missing folders are made.
class OutputFile {
 public:
  explicit OutputFile(std::string path);
  ~OutputFile();

  const std::string& path() const { return path_; }

  void write(const void* data, std::size_t bytes);
  void write(std::string_view text) { write(text.data(), text.size()); }
  /// Replaces bytes already written, as in a header that holds a length. Not for a compressed file.
  void overwrite(std::uint64_t position, std::string_view bytes);
  void commit();

 private:
  struct Stream;
  std::string path_;
  std::unique_ptr<Stream> stream_;
};

std::string read_file(const std::string& path, std::size_t most_bytes);
void write_file(const std::string& path, std::string_view bytes);

}  // namespace vboard
