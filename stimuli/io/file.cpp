#include "vboard/stimuli/io/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <boost/iostreams/filter/gzip.hpp>
#include <boost/iostreams/filter/lzma.hpp>
#include <boost/iostreams/filtering_streambuf.hpp>
#include <cstdio>
#include <cstring>
#include <filesystem>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard {
namespace {

namespace io = boost::iostreams;

constexpr std::streamsize filter_buffer = 1 << 16;

enum class Compression { none, gzip, xz };

Compression compression_of(std::string_view path) {
  const std::string name = lower_case(path);
  if (name.ends_with(".gz")) return Compression::gzip;
  return name.ends_with(".xz") ? Compression::xz : Compression::none;
}

[[noreturn]] void fail(std::string_view verb, const std::string& path, std::string_view cause) {
  throw Error(fmt::format("cannot {} {}: {}", verb, path, cause));
}

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, CloseFile>;

/// The lock tells a file in use from one that a killed run left behind, as in a container, where every run
/// may have the same process number.
File open_temporary(const std::string& temporary, const std::string& path) {
  const int fd = open(temporary.c_str(), O_WRONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
  File file(fd < 0 ? nullptr : fdopen(fd, "wb"));
  if (!file) fail("write", path, std::strerror(errno));
  if (flock(fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    fail("write", path, "it is already being written");
  if (ftruncate(fd, 0) != 0) fail("write", path, std::strerror(errno));
  return file;
}

/// A C stream as a Boost device. Its owner finds failures with ferror.
struct Device {
  using char_type = char;
  std::FILE* file;

  std::streamsize read(char* into, std::streamsize bytes) const {
    const std::size_t got = std::fread(into, 1, bytes, file);
    return got == 0 ? -1 : static_cast<std::streamsize>(got);
  }
  std::streamsize write(const char* data, std::streamsize bytes) const {
    std::fwrite(data, 1, bytes, file);
    return bytes;
  }
};
struct Source : Device {
  using category = io::source_tag;
};
struct Sink : Device {
  using category = io::sink_tag;
};

}  // namespace

bool has_extension(std::string_view path, std::string_view extension) {
  if (compression_of(path) != Compression::none) path.remove_suffix(3);
  return lower_case(path).ends_with(extension);
}

struct InputFile::Stream {
  File file;
  io::filtering_istreambuf expanded;

  void rewind(Compression compression) {
    expanded.reset();
    std::rewind(file.get());
    if (compression == Compression::gzip) expanded.push(io::gzip_decompressor(), filter_buffer);
    if (compression == Compression::xz) expanded.push(io::lzma_decompressor(), filter_buffer);
    if (compression != Compression::none) expanded.push(Source{{file.get()}}, filter_buffer);
  }
};

InputFile::InputFile(std::string path) : path_(std::move(path)), stream_(std::make_unique<Stream>()) {
  struct stat status {};
  if (stat(path_.c_str(), &status) != 0) fail("read", path_, std::strerror(errno));
  if (!S_ISREG(status.st_mode))
    fail("read", path_, S_ISDIR(status.st_mode) ? "it is a folder" : "it is not a regular file");
  size_ = status.st_size;
  stream_->file.reset(std::fopen(path_.c_str(), "rbe"));
  if (!stream_->file) fail("read", path_, std::strerror(errno));
  stream_->rewind(compression_of(path_));
}

InputFile::~InputFile() = default;

bool InputFile::compressed() const { return !stream_->expanded.empty(); }

std::size_t InputFile::read(void* into, std::size_t bytes) {
  std::size_t got = 0;
  try {
    got = compressed()
              ? stream_->expanded.sgetn(static_cast<char*>(into), static_cast<std::streamsize>(bytes))
              : std::fread(into, 1, bytes, stream_->file.get());
  } catch (const std::ios_base::failure&) {
    fail("read", path_, "the compressed data is damaged or cut short");
  }
  if (std::ferror(stream_->file.get()) != 0) fail("read", path_, std::strerror(errno));
  return got;
}

void InputFile::seek(std::uint64_t position) {
  if (!compressed()) {
    fseeko(stream_->file.get(), static_cast<off_t>(position), SEEK_SET);
    return;
  }
  stream_->rewind(compression_of(path_));
  std::array<char, 4096> skipped{};
  while (const std::size_t got = read(skipped.data(), std::min<std::uint64_t>(position, skipped.size()))) {
    position -= got;
  }
}

struct OutputFile::Stream {
  std::string temporary;  ///< empty when the path is a device or a pipe, which is written in place
  File file;
  io::filtering_ostreambuf packed;
};

OutputFile::OutputFile(std::string path) : path_(std::move(path)), stream_(std::make_unique<Stream>()) {
  namespace fs = std::filesystem;
  std::error_code failure;
  const fs::file_status existing = fs::status(path_, failure);
  if (fs::is_directory(existing)) fail("write", path_, "it is a folder");
  const fs::path folder = fs::path(path_).parent_path();
  if (!folder.empty() && !fs::create_directories(folder, failure) && failure)
    fail("write", path_, failure.message());
  if (!fs::exists(existing) || fs::is_regular_file(existing)) {
    stream_->temporary = fmt::format("{}.{}.partial", path_, getpid());
  }
  stream_->file = stream_->temporary.empty() ? File(std::fopen(path_.c_str(), "wbe"))
                                             : open_temporary(stream_->temporary, path_);
  if (!stream_->file) fail("write", path_, std::strerror(errno));

  const Compression compression = compression_of(path_);
  constexpr int fast = 1;
  if (compression == Compression::gzip) stream_->packed.push(io::gzip_compressor(fast), filter_buffer);
  if (compression == Compression::xz) stream_->packed.push(io::lzma_compressor(fast), filter_buffer);
  if (compression != Compression::none) stream_->packed.push(Sink{{stream_->file.get()}}, filter_buffer);
}

OutputFile::~OutputFile() {
  if (!stream_->temporary.empty()) unlink(stream_->temporary.c_str());
}

void OutputFile::write(const void* data, std::size_t bytes) {
  if (bytes == 0) return;
  if (stream_->packed.empty()) {
    std::fwrite(data, 1, bytes, stream_->file.get());
  } else {
    stream_->packed.sputn(static_cast<const char*>(data), static_cast<std::streamsize>(bytes));
  }
  if (std::ferror(stream_->file.get()) != 0) fail("write", path_, std::strerror(errno));
}

void OutputFile::overwrite(std::uint64_t position, std::string_view bytes) {
  if (!stream_->packed.empty()) fail("write", path_, "this kind of file cannot be compressed");
  if (fseeko(stream_->file.get(), static_cast<off_t>(position), SEEK_SET) != 0)
    fail("write", path_, std::strerror(errno));
  write(bytes);
  if (fseeko(stream_->file.get(), 0, SEEK_END) != 0) fail("write", path_, std::strerror(errno));
}

void OutputFile::commit() {
  if (!stream_->file) return;
  stream_->packed.reset();
  const bool damaged = std::ferror(stream_->file.get()) != 0;
  if (std::fclose(stream_->file.release()) != 0 || damaged) fail("write", path_, std::strerror(errno));
  if (stream_->temporary.empty()) return;
  if (std::rename(stream_->temporary.c_str(), path_.c_str()) != 0) fail("write", path_, std::strerror(errno));
  stream_->temporary.clear();
}

std::string read_file(const std::string& path, std::size_t most_bytes) {
  InputFile file(path);
  std::string bytes;
  std::array<char, 1 << 16> block{};
  while (const std::size_t got = file.read(block.data(), block.size())) {
    bytes.append(block.data(), got);
    if (bytes.size() > most_bytes)
      fail("read", path, fmt::format("it is larger than the limit of {} MiB", most_bytes >> 20));
  }
  return bytes;
}

void write_file(const std::string& path, std::string_view bytes) {
  OutputFile file(path);
  file.write(bytes);
  file.commit();
}

}  // namespace vboard
