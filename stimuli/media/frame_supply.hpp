#pragma once

#include <memory>
#include <string>

#include "vboard/kernel/exhibit.hpp"
#include "vboard/kernel/parameter.hpp"
#include "vboard/stimuli/media/frames.hpp"

namespace vboard::media {

/// Reads a pattern's name, for a `Setting`. Throws `Error` with the nearest one.
std::string parse_pattern(std::string_view text);

/// The pictures of a source, of which it is a member. It gives the part the parameters `file`, `pattern`,
/// `fit` and `pattern_seed`. They may change in mid-run, which shows from the next call of `frame`.
class FrameSupply {
 public:
  explicit FrameSupply(Part& owner);

  /// Opens the file or draws the pattern, unless the format is as before. Call it from `Part::start`, so that
  /// a bad file is refused at once, and when the format changes. Throws `Error`.
  void open(const FrameFormat& format);

  /// Frame `index`, which depends on nothing else; a clip repeats. Call it at the start of each frame. The
  /// picture stays valid until the next call of `frame` or `open`.
  const video::Picture& frame(std::uint64_t index);

  /// The same pictures again, for the report to compare with. Throws `Error`.
  std::unique_ptr<Frames> reopen() const { return make(!pattern_overrides_); }
  const FrameFormat& format() const { return format_; }

  /// Adds the picture last supplied, if any, to the report.
  void exhibit(Exhibits& exhibits) const;

 private:
  std::unique_ptr<Frames> make(bool from_file) const;
  void change(bool from_file);

  FileSetting file_;
  Setting<std::string> pattern_;
  ChoiceSetting fit_;
  IntegerSetting seed_;
  FrameFormat format_;
  bool pattern_overrides_ = false;
  std::unique_ptr<Frames> frames_;
  std::unique_ptr<Frames> next_frames_;
  const video::Picture* last_ = nullptr;
};

}  // namespace vboard::media
