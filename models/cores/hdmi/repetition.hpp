#pragma once

#include <cstdint>
#include <span>
#include <utility>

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
    std::uint32_t* out = words.data();
    for (auto rest = words; !rest.empty();) {
      std::size_t taken = copy_ == 0 ? take_pairs(rest, out) : 0;
      if (taken == 0) take(rest[taken++], out);
      rest = rest.subspan(taken);
    }
    return {words.data(), out};
  }

 private:
  void take(std::uint32_t word, std::uint32_t*& out) {
    if (word & ~previous_ & color::de_bit) copy_ = 0;
    previous_ = word;
    if (copy_ == 0) first_copy_ = word;
    if (++copy_ == times_) pixel_ = first_copy_;
    if (copy_ == 2 * times_) {
      pixel_ = word;
      copy_ = 0;
    }
    if (phase_ == 0) *out++ = pixel_;
    if (++phase_ == times_) phase_ = 0;
  }

  /// The same for whole pairs of pixels up to the next edge of DE. Returns how many words that was.
  std::size_t take_pairs(std::span<const std::uint32_t> words, std::uint32_t*& out) {
    const std::size_t step = 2 * static_cast<std::size_t>(times_);
    const std::size_t end = color::run_length(words, color::de_bit) / step * step;
    const bool sampled_on_last_copy = words_to_skip() == times_ - 1;
    std::uint32_t odd = pixel_;
    for (std::size_t at = 0; at < end; at += step, out += 2) {
      const std::uint32_t even = words[at];
      const std::uint32_t earlier = std::exchange(odd, words[at + step - 1]);
      out[0] = sampled_on_last_copy ? even : earlier;
      out[1] = sampled_on_last_copy ? odd : even;
    }
    if (end > 0) previous_ = pixel_ = odd;
    return end;
  }

  int times_;
  bool begun_ = false;
  int phase_ = 0;
  int copy_ = 0;  ///< counts through a pair of pixels
  std::uint32_t previous_ = 0;
  std::uint32_t first_copy_ = 0;
  std::uint32_t pixel_ = 0;
};

}  // namespace vboard::hdmi
