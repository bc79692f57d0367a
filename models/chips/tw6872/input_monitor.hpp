#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>

#include "vboard/cores/sdi/line_counter.hpp"

namespace vboard::tw6872 {

/// What the video on the pins is like, after SWAP.
struct InputVideo {
  bool no_codes = false;  ///< No EAV for longer than any line.
  int line_clocks = 0;    ///< 0 until measured.
  int active_clocks = 0;
  std::optional<bool> interlaced;
  bool lanes_crossed = false;  ///< Blanking has the level of C on the Y pins and that of Y on the C pins.

  friend bool operator==(const InputVideo&, const InputVideo&) = default;
};

/// Measures the input for the diagnostics. It has no effect on any pin or register.
class InputMonitor {
 public:
  const InputVideo& video() const { return video_; }

  /// Calls `changed` with the index of each clock that alters `video`.
  template <class Changed>
  void process(std::span<const std::uint32_t> bus, const Changed& changed) {
    for (std::size_t index = 0; index < bus.size();) {
      InputVideo seen = video_;
      if (after_eav_) seen.lanes_crossed = (bus[index] & 0xFFFFF) == (0x040 << 10 | 0x200);
      const std::size_t most = after_eav_ ? 1 : seen.no_codes ? bus.size() : longest_line - since_eav();
      const auto step = counter_.advance(bus.subspan(index, std::min(most, bus.size() - index)));
      index += step.consumed;
      after_eav_ = step.code && step.code->end_of_active;
      if (after_eav_) {
        seen = {false, counter_.line().clocks, counter_.line().active_clocks, counter_.interlaced(),
                seen.lanes_crossed};
      } else if (since_eav() >= longest_line) {
        seen = {.no_codes = true};
      }
      if (seen == video_) continue;
      video_ = seen;
      changed(index - 1);
    }
  }

 private:
  static constexpr std::uint64_t longest_line = 8192;

  std::uint64_t since_eav() const { return counter_.clocks() - counter_.line().start; }

  sdi::LineCounter counter_;
  InputVideo video_;
  bool after_eav_ = false;
};

}  // namespace vboard::tw6872
