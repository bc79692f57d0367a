#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "vboard/cores/video/picture.hpp"
#include "vboard/stimuli/io/file.hpp"

/// YUV4MPEG2 clips. Each failure throws `Error` with the path and the cause.
namespace vboard::media {

/// Reads 4:2:0, 4:1:1, 4:2:2, 4:4:4 and mono, of 8 to 16 bits, from a file or a pipe.
class Y4mReader {
 public:
  /// Returns fewer bytes than asked only at the end.
  using Read = std::function<std::size_t(void* into, std::size_t bytes)>;

  struct Header {
    int width = 0;
    int height = 0;
    int bits = 8;
    int chroma_columns = 2;  ///< Pixels that share a chroma sample, across and down; 0 for mono.
    int chroma_rows = 2;
    bool alpha = false;
    bool interlaced = false;
    bool full_range = false;
    Ratio aspect;  ///< Of the whole picture on the screen.
    Ratio frame_rate;
  };

  /// Reads the header. `path` is for messages.
  Y4mReader(std::string path, Read read);

  const Header& header() const { return header_; }

  /// The next frame at 10 bits: 4:4:4 if the clip is, else 4:2:2. False at the end.
  bool read(video::Picture& picture);

  /// Where each frame of `file` begins, which this reader must be reading, with no frame read yet. It checks
  /// that the file ends with a whole frame.
  std::vector<std::uint64_t> index(InputFile& file);

 private:
  [[noreturn]] void fail(const std::string& cause) const;
  std::string read_line();
  void parse_tag(char tag, std::string_view value);
  void parse_colour_space(std::string_view name);
  bool read_frame_header();
  void read_samples(std::span<std::uint16_t> samples);
  void read_subsampled_plane(video::Picture& picture, int plane);
  std::size_t chroma_width() const;
  std::size_t chroma_height() const;

  std::string path_;
  Read read_;
  Header header_;
  std::uint64_t position_ = 0;  // Kept only while reading lines and indexing.
  std::uint64_t frames_ = 0;
  std::vector<std::uint8_t> bytes_;
  std::vector<std::uint16_t> samples_;
};

/// Writes 10-bit 4:2:2 or 4:4:4; RGB is converted to the latter. A Y4M file has one format, so after a change
/// the frames go to NAME-2.y4m, then NAME-3.y4m.
class Y4mWriter {
 public:
  /// Opens the file at once, so that a bad path is found early. It appears at `commit`.
  explicit Y4mWriter(const std::string& path);

  void write(const video::Picture& picture, Ratio frame_rate, video::Scan scan);
  void commit() { file_->commit(); }

 private:
  std::string path_;
  std::unique_ptr<OutputFile> file_;
  std::string header_;
  int files_ = 1;
};

/// `path` with `suffix` before its extension: "out.y4m.gz" and "-2" give "out-2.y4m.gz".
std::string with_suffix(const std::string& path, std::string_view suffix);

}  // namespace vboard::media
