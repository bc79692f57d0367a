#include "vboard/golden/video/frame_assembler.hpp"

#include <algorithm>
#include <utility>

namespace vboard::golden {
namespace {

using video::Sampling;

// Anything smaller is noise.
constexpr int smallest_side = 16;

int plane_width(int width, Sampling sampling, int plane) {
  return plane > 0 && sampling == Sampling::ycbcr422 ? (width + 1) / 2 : width;
}

}  // namespace

std::array<std::span<std::uint16_t>, 3> FrameAssembler::add_row(int width, Sampling sampling,
                                                                std::int64_t line) {
  Field& field = current_;
  if (field.rows == 0) {
    field.width = std::min(width, largest_side);
    field.sampling = sampling;
    field.first_line = line;
    field.uneven_rows = 0;
  }
  if (field.rows == largest_side || sampling != field.sampling) return {};
  if (width != field.width) ++field.uneven_rows;
  std::array<std::span<std::uint16_t>, 3> row;
  for (int plane = 0; plane < 3; ++plane) {
    const std::size_t samples = plane_width(field.width, sampling, plane);
    auto& store = field.planes[plane];
    store.resize(std::max(store.size(), samples * (field.rows + 1)));
    row[plane] = std::span(store).subspan(samples * field.rows, samples);
    if (width >= field.width) continue;
    const std::uint16_t black = sampling == Sampling::rgb ? 0
                                : plane == 0              ? video::black_luma
                                                          : video::neutral_chroma;
    std::fill(row[plane].begin(), row[plane].end(), black);
    row[plane] = row[plane].first(plane_width(width, sampling, plane));
  }
  ++field.rows;
  return row;
}

void FrameAssembler::size_picture(int width, int height, Sampling sampling) {
  const video::Picture& last = frame_.picture;
  if (last.width() == width && last.height() == height && last.sampling() == sampling) return;
  if (locked_) ++timing_errors_;
  frame_.picture = video::Picture(width, height, sampling);
}

void FrameAssembler::copy_rows(const Field& field, int first_row, int first_y, int step) {
  for (int plane = 0; plane < 3; ++plane) {
    const std::size_t samples = plane_width(field.width, field.sampling, plane);
    for (int row = first_row, y = first_y; row < field.rows && y < frame_.picture.height();
         ++row, y += step) {
      const auto out = frame_.picture.row(plane, y);
      std::copy_n(&field.planes[plane][row * samples], std::min(samples, out.size()), out.begin());
    }
  }
  if (locked_) timing_errors_ += field.uneven_rows;
}

void FrameAssembler::weave() {
  // Line 20 of BT.656's 525 is active, but is no part of the 486-row picture.
  const int spare = previous_.rows == 244 && current_.rows == 243 ? 1 : 0;
  const bool first_on_top = 2 * (current_.first_line - previous_.first_line - spare) > frame_.total_lines;
  frame_.scan = first_on_top ? video::Scan::top_field_first : video::Scan::bottom_field_first;
  size_picture(previous_.width, 2 * std::min(previous_.rows - spare, current_.rows), current_.sampling);
  copy_rows(previous_, spare, first_on_top ? 0 : 1, 2);
  copy_rows(current_, 0, first_on_top ? 1 : 0, 2);
}

bool FrameAssembler::end_field(bool second, int bits, std::int64_t line, Time at) {
  const auto usable = [&](const Field& field) {
    return field.rows >= smallest_side && field.width >= smallest_side && field.sampling == current_.sampling;
  };
  const bool interlaced = ends_[0].second != second;
  const End& start = ends_[interlaced ? 1 : 0];
  const bool complete = start.seen && start.second == second && usable(current_) &&
                        (!interlaced || (second && usable(previous_)));
  if (complete) {
    frame_.bits = bits;
    frame_.total_lines = static_cast<int>(line - start.line);
    frame_.period = at - start.at;
    frame_.end = at;
    if (interlaced) {
      weave();
    } else {
      frame_.scan = video::Scan::progressive;
      size_picture(current_.width, current_.rows, current_.sampling);
      copy_rows(current_, 0, 0, 1);
    }
    ++frames_;
    locked_ = true;
  }
  ends_ = {End{true, second, line, at}, ends_[0]};
  if (interlaced) std::swap(previous_, current_);
  current_.rows = 0;
  return complete;
}

void FrameAssembler::restart() {
  current_.rows = previous_.rows = 0;
  ends_ = {};
  locked_ = false;
}

}  // namespace vboard::golden
