#pragma once

#include <cstdint>
#include <span>

#include "vboard/cores/color/pixel_word.hpp"

namespace vboard::hdmi {

/// Undoes pixel repetition on a clock that is divided freely, whatever its phase against the picture.
class RepetitionRemover {
 public:
  explicit RepetitionRemover(int times = 1) : times_(times) {}

  int times() const { return times_; }
  /// Input words before the next that gives an output.
  int words_to_skip() const { return (times_ - phase_) % times_; }

  /// In place; returns the words that are left. Transmitters repeat 4:2:2 either word by word or with Cb and
  /// Cr still alternating: the first copy of an even pixel and the last of an odd one are right for both.
  std::span<std::uint32_t> process(std::span<std::uint32_t> words) {
    if (times_ == 1) return words;
    if (!begun_ && !words.empty()) pixel_ = words[0];
    begun_ = begun_ || !words.empty();
    std::size_t kept = 0;
    for (const std::uint32_t word : words) {
      if (word & ~previous_ & color::de_bit) copy_ = 0;
      previous_ = word;
      if (copy_ == 0) first_copy_ = word;
      if (++copy_ == times_) pixel_ = first_copy_;
      if (copy_ == 2 * times_) {
        pixel_ = word;
        copy_ = 0;
      }
      if (phase_ == 0) words[kept++] = pixel_;
      if (++phase_ == times_) phase_ = 0;
    }
    return words.first(kept);
  }

 private:
  int times_;
  bool begun_ = false;
  int phase_ = 0;
  int copy_ = 0;  ///< counts through a pair of pixels
  std::uint32_t previous_ = 0;
  std::uint32_t first_copy_ = 0;
  std::uint32_t pixel_ = 0;
};

}  // namespace vboard::hdmi
