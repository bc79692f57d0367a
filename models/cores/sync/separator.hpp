#pragma once

#include <algorithm>
#include <cstdint>

namespace vboard::sync {

/// Finds VSYNC in composite sync. On each tick a counter goes up while the input differs from the output, and
/// down to 0 while they agree. When it reaches the threshold, the output turns over and the count restarts.
class Separator {
 public:
  /// In ticks, 255 at most: for the output to rise, and for it to fall.
  struct Thresholds {
    int enter = 32;
    int leave = 32;
  };

  bool output() const { return output_; }

  /// How many ticks of an input that differs from the output turn it over.
  int ticks_to_turn(const Thresholds& thresholds) const {
    return std::max(1, (output_ ? thresholds.leave : thresholds.enter) - count_);
  }

  /// So many ticks of one level.
  void run(const Thresholds& thresholds, bool input, std::int64_t ticks) {
    if (input == output_) {
      count_ = static_cast<int>(std::max<std::int64_t>(0, count_ - ticks));
    } else if (ticks < ticks_to_turn(thresholds)) {
      count_ += static_cast<int>(ticks);
    } else {
      output_ = input;
      count_ = 0;
    }
  }

 private:
  int count_ = 0;
  bool output_ = false;
};

}  // namespace vboard::sync
