#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "vboard/golden/diff/trace.hpp"

namespace vboard::golden {

/// The lines and frames of a trace, found from its own timing codes or syncs, and what each cycle carries.
class LineMap {
 public:
  struct Line {
    std::size_t first = 0;   ///< the cycle of its EAV, or of its sync's leading edge
    std::size_t active = 0;  ///< cycles from there to the first pixel; 0 if that is not known
    int number = 0;          ///< from 1; 0 if its place in the frame is not known
  };

  /// A trace with no raster gives a map with no lines. The trace must outlive the map.
  static std::unique_ptr<LineMap> of(const Trace& trace);
  virtual ~LineMap() = default;

  const std::vector<Line>& lines() const { return lines_; }
  /// The cycles at which a line 1 begins.
  std::vector<std::size_t> frame_starts() const;
  /// The line that holds a cycle; null before the first.
  const Line* line_at(std::size_t cycle) const;

  /// What `bits` of that cycle are: "line 21, CRC word 0 of Y".
  std::string describe(std::size_t cycle, std::uint32_t bits) const;
  /// From 0 to 255, for a picture.
  virtual int brightness(std::size_t cycle) const;

 protected:
  explicit LineMap(const Trace& trace) : trace_(trace) {}
  /// `line` is null before the first.
  virtual std::string meaning(const Line* line, std::size_t cycle, std::uint32_t bits) const;

  const Trace& trace_;
  std::vector<Line> lines_;
};

}  // namespace vboard::golden
