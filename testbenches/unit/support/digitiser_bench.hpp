#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "vboard/stimuli/media/frames.hpp"
#include "vboard/testbenches/unit/support/bench.hpp"

namespace vboard::test {

/// A `vga_source` named src, with those parameters, on the first input of a digitiser named chip. `parts` and
/// `nets` continue the bench's lists, so each begins with a comma.
std::string digitiser_bench(const std::string& type, const std::string& source, const std::string& steps,
                            const std::string& parts = "", const std::string& nets = "");

/// What a chip's `pixels` carried, cut into lines at the leading edges of HSOUT.
class PixelCapture {
 public:
  /// Runs `steps`. Line 0 is that whose start is nearest to the first leading edge of VSOUT, if there is one.
  PixelCapture(Bench& bench, const std::string& steps);

  const std::vector<std::uint32_t>& words() const { return *words_; }
  int lines() const { return static_cast<int>(starts_.size()) - 1; }
  int length(int line) const { return static_cast<int>(starts_.at(line + 1) - starts_.at(line)); }
  std::uint32_t word(int line, int x) const { return words_->at(starts_.at(line) + x); }
  /// Colour 0, 1 or 2 is red, green or blue.
  int code(int line, int x, int color) const {
    return static_cast<int>(word(line, x) >> (16 - 8 * color) & 0xFF);
  }
  /// The first pixel from `x` on whose red is above half scale.
  int first_bright(int line, int x) const;
  /// The largest difference, in codes, from every `stride`th row of an RGB or YCbCr 4:4:4 picture, starting
  /// at `first_row`.
  int worst_error(const video::Picture& picture, int left, int top, int stride = 1, int first_row = 0) const;

  /// The same for src's `random` pattern, in whichever of its last frames was captured.
  int worst_error(const media::FrameFormat& random, int left, int top, int stride = 1,
                  int first_row = 0) const;

 private:
  const std::vector<std::uint32_t>* words_;
  int first_frame_ = 0;
  int frames_ = 0;
  std::vector<std::size_t> starts_;
};

}  // namespace vboard::test
