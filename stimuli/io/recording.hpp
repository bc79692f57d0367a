#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "vboard/kernel/port.hpp"
#include "vboard/stimuli/io/file.hpp"

/// Recordings: a stream's elements in one file, raw or .hex, and its clock in FILE.json.
namespace vboard {

/// A file that a stream is being written to. Without `commit` it leaves nothing behind.
class StreamWriter {
 public:
  virtual ~StreamWriter() = default;
  virtual void write(const RawBurst& burst) = 0;
  virtual void commit() = 0;
};

class RecordingWriter : public StreamWriter {
 public:
  RecordingWriter(const std::string& path, const Layout& layout);

  void write(const RawBurst& burst) override;
  void commit() override;

 private:
  void write_hex(const RawBurst& burst);
  void describe_run();

  Layout layout_;
  bool hex_;
  OutputFile data_;
  OutputFile description_;
  BurstQueue resized_;
  std::string text_;
  CycleRun run_;
  Waveform waveform_;
  std::uint64_t count_ = 0;
  Time start_ = 0;
  double seconds_ = 0;
};

/// What FILE.json says, in the stream's terms: a serial line's cycles are bytes here, and bits in the file.
struct RecordingInfo {
  Layout layout;
  Waveform waveform;
  /// Each run's `first` is its index in the file.
  std::vector<CycleRun> runs;
};

/// Empty if the recording has no FILE.json of ours beside it.
std::optional<RecordingInfo> read_recording_info(const std::string& recording_path);

/// The elements of a recording. A .hex file has hexadecimal words, and may have // comments.
class RecordingReader {
 public:
  RecordingReader(const std::string& path, std::size_t element_size);

  /// Returns how many elements it read: fewer than asked only at the end.
  /// With `unknown`, a .hex file may have X and Z digits: they read as 0, and each element's are marked
  /// there.
  std::size_t read(void* into, std::size_t count, std::uint32_t* unknown = nullptr);
  void rewind();

 private:
  int next_character();
  bool next_hex_word(std::uint32_t& word, std::uint32_t* unknown);

  InputFile file_;
  std::size_t element_size_;
  bool hex_;
  std::string text_;
  std::size_t text_at_ = 0;
  std::uint64_t line_ = 1;
};

}  // namespace vboard
