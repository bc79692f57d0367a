#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "vboard/cores/video/picture.hpp"
#include "vboard/kernel/time.hpp"

namespace vboard::golden {

/// A frame as it came off a bus, with its measured timing.
struct CapturedFrame {
  video::Picture picture;
  video::Scan scan = video::Scan::progressive;
  int bits = 8;
  int total_lines = 0;
  Time end = 0;
  Time period = 0;

  double rate() const { return period == 0 ? 0 : 1 / to_seconds(period); }
};

/// Builds frames from rows of pixels and the ends of fields. It is told no format: fields that alternate
/// are woven in the order that their line numbers imply, and others are frames.
class FrameAssembler {
 public:
  static constexpr int largest_side = 4096;

  /// Room for the next row of this field, which is on `line` of a running count. All rows are given the
  /// width of the field's first; what the caller does not fill is black.
  std::array<std::span<std::uint16_t>, 3> add_row(int width, video::Sampling sampling, std::int64_t line);
  /// Returns whether that completes a frame. The first frame only gives the timing its start.
  bool end_field(bool second, int bits, std::int64_t line, Time at);
  /// Forgets the frame in progress.
  void restart();

  const CapturedFrame& frame() const { return frame_; }
  std::uint64_t frames() const { return frames_; }
  /// Whether there has been a frame since the last restart.
  bool locked() const { return locked_; }
  /// While locked: rows of another width than their field's first, and frames of another size than the last.
  std::uint64_t timing_errors() const { return timing_errors_; }

 private:
  struct Field {
    int width = 0;
    int rows = 0;
    int uneven_rows = 0;
    video::Sampling sampling = video::Sampling::ycbcr422;
    std::int64_t first_line = 0;
    std::array<std::vector<std::uint16_t>, 3> planes;
  };

  struct End {
    bool seen = false;
    bool second = false;
    std::int64_t line = 0;
    Time at = 0;
  };

  void size_picture(int width, int height, video::Sampling sampling);
  void copy_rows(const Field& field, int first_row, int first_y, int step);
  void weave();

  Field current_;
  Field previous_;
  std::array<End, 2> ends_;  // The last, then the one before.
  CapturedFrame frame_;
  std::uint64_t frames_ = 0;
  std::uint64_t timing_errors_ = 0;
  bool locked_ = false;
};

}  // namespace vboard::golden
