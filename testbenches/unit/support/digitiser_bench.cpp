#include "vboard/testbenches/unit/support/digitiser_bench.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <stdexcept>

#include "vboard/cores/color/pixel_word.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard::test {
namespace {

/// A pulse is the level that a pin holds for less of the time.
std::vector<std::size_t> leading_edges(const std::vector<std::uint32_t>& words, std::uint32_t pin) {
  std::vector<std::size_t> edges[2];
  std::size_t time_at[2] = {};
  for (std::size_t at = 0; at < words.size();) {
    const bool level = (words[at] & pin) != 0;
    const std::size_t run = color::run_length(std::span(words).subspan(at), pin);
    if (at != 0) edges[level].push_back(at);
    time_at[level] += run;
    at += run;
  }
  return edges[time_at[1] < time_at[0]];
}

}  // namespace

std::string digitiser_bench(const std::string& type, const std::string& source, const std::string& steps,
                            const std::string& parts, const std::string& nets) {
  std::string yaml = fmt::format(
      "parts: {{src: {{type: vga_source, {0}}}, chip: {{type: {1}}}{2}}}\n"
      "connect: [src.r -> chip.r{3}, src.g -> chip.g{3}, src.b -> chip.b{3}, src.g -> chip.sog{3}, "
      "src.hsync -> chip.hsync{3}, src.vsync -> chip.vsync{3}{4}]\nsteps: |\n",
      source, type, parts, type == "ad9380" ? "0" : "", nets);
  for (const std::string_view step : split(steps, '\n')) yaml += fmt::format("  {}\n", trimmed(step));
  return yaml;
}

PixelCapture::PixelCapture(Bench& bench, const std::string& steps) {
  const auto words = std::make_shared<std::vector<std::uint32_t>>();
  const auto open = std::make_shared<bool>(true);
  bench.listen("chip.pixels", sizeof(std::uint32_t), [words, open](const RawBurst& burst) {
    const auto data = burst.as<std::uint32_t>().data;
    if (*open) words->insert(words->end(), data.data(), data.data() + data.size());
  });
  const auto frames = [&] {
    const bool has_source = bench.board().parts().at(1)->type() == "vga_source";
    return has_source ? static_cast<int>(bench.value("src.frames")) : 0;
  };
  first_frame_ = std::max(frames() - 1, 0);
  bench.run(steps);
  frames_ = frames();
  *open = false;
  words_ = words.get();

  starts_ = leading_edges(*words, color::hsync_bit);
  const std::vector<std::size_t> fields = leading_edges(*words, color::vsync_bit);
  if (starts_.size() < 2) return;
  const std::size_t eighth = (starts_[1] - starts_[0]) / 8;
  // The first field's VSYNC begins with a line, and a separator finds it a little later.
  for (const std::size_t field : fields) {
    const auto line = std::lower_bound(starts_.begin(), starts_.end(), field - std::min(field, 3 * eighth));
    if (line == starts_.end() || *line > field + eighth) continue;
    starts_.erase(starts_.begin(), line);
    return;
  }
}

int PixelCapture::first_bright(int line, int x) const {
  while (x < length(line) && code(line, x, 0) < 128) ++x;
  return x;
}

int PixelCapture::worst_error(const video::Picture& picture, int left, int top, int stride,
                              int first_row) const {
  const bool rgb = picture.sampling() == video::Sampling::rgb;
  int worst = 0;
  for (int row = first_row, line = top; row < picture.height() && worst < 200; row += stride, ++line) {
    if (line >= lines()) throw std::runtime_error(fmt::format("only {} lines were captured", lines()));
    const std::uint32_t* words = &words_->at(starts_[line] + left);
    for (int plane = 0; plane < 3; ++plane) {
      const std::uint16_t* sent = picture.row(plane, row).data();
      const int shift = rgb ? 16 - 8 * plane : plane == 0 ? 8 : plane == 1 ? 0 : 16;
      for (int x = 0, width = picture.width(); x < width; ++x) {
        const int expected = rgb ? (sent[x] * 255 + 511) / 1023 : (sent[x] + 2) / 4;
        const int error = std::abs(static_cast<int>(words[x] >> shift & 0xFF) - expected);
        if (error > worst) worst = error;
      }
    }
  }
  return worst;
}

int PixelCapture::worst_error(const media::FrameFormat& random, int left, int top, int stride,
                              int first_row) const {
  const std::unique_ptr<media::Frames> frames = media::make_pattern("random", random, 1);
  int least = 255;
  for (int frame = first_frame_; frame < frames_ && least > 1; ++frame) {
    least = std::min(least, worst_error(frames->frame(frame), left, top, stride, first_row));
  }
  return least;
}

}  // namespace vboard::test
