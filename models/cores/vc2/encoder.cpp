#include "vboard/cores/vc2/encoder.hpp"

#include <cstring>

namespace vboard::vc2 {
namespace {

// Deals a subband row out to the slices that it crosses.
template <int width>
void scatter(std::span<const std::int16_t> row, std::vector<Slice>& slices, int block, int position) {
  const std::int16_t* from = row.data();
  for (Slice& slice : slices) {
    std::memcpy(&slice.blocks[block][position], from, width * sizeof(std::int16_t));
    from += width;
  }
}

}  // namespace

Encoder::Encoder(const Format& format, Slack slack)
    : format_(format), slice_encoder_(format.slices_x(), slack) {
  for (int block = 0; block < 2; ++block) {
    input_[block].resize(format.width);
    for (int level = 0; level < wavelet_depth; ++level)
      levels_[block].emplace_back(format.width >> level, block + 1);
  }
  slice_rows_.fill(std::vector<Slice>(format.slices_x()));
}

void Encoder::restart() {
  rows_in_ = rows_transformed_ = rows_coded_ = 0;
  for (auto& levels : levels_) {
    for (WaveletLevel& level : levels) level.restart();
  }
  slice_encoder_.restart();
}

void Encoder::transform_row(int block, int level, std::span<const std::int16_t> row) {
  if (levels_[block][level].push(row)) take_output(block, level);
}

void Encoder::take_output(int block, int level) {
  const WaveletLevel::Rows rows = levels_[block][level].output();
  const int number = levels_[block][level].output_row();
  const Band* band = &bands[7 - 3 * level];
  auto& slices = slice_rows_[number / band->height % 2];
  const int offset = number % band->height * band->width;
  const auto deal = std::array{scatter<8>, scatter<4>, scatter<2>}[level];
  for (const auto row : {rows.hl, rows.lh, rows.hh}) deal(row, slices, block, (band++)->first + offset);
  if (level + 1 < wavelet_depth) {
    transform_row(block, level + 1, rows.ll);
  } else {
    deal(rows.ll, slices, block, 0);
    rows_transformed_ = number + 1;
  }
}

void Encoder::code_finished_rows(std::span<std::uint8_t> slices) {
  for (; rows_coded_ < rows_transformed_; ++rows_coded_) {
    int number = rows_coded_ * format_.slices_x();
    std::size_t start = format_.slice_offset(number);
    for (const Slice& slice : slice_rows_[rows_coded_ % 2]) {
      const std::size_t end = format_.slice_offset(++number);
      slice_encoder_.encode(slice, slices.subspan(start, end - start));
      start = end;
    }
  }
}

std::size_t Encoder::push_row(std::span<const std::uint32_t> pixels, std::span<std::uint8_t> slices) {
  constexpr int mid_scale = 512;
  std::int16_t* luma = input_[0].data();
  std::int16_t* chroma = input_[1].data();
  for (std::size_t x = 0; x < pixels.size(); ++x) {
    luma[x] = static_cast<std::int16_t>((pixels[x] & 0x3FF) - mid_scale);
    chroma[x] = static_cast<std::int16_t>((pixels[x] >> 10 & 0x3FF) - mid_scale);
  }
  const bool last = ++rows_in_ == format_.height;
  // The last row is repeated down to a whole row of slices.
  const int copies = last ? 1 + format_.slices_y() * slice_height - format_.height : 1;
  for (int copy = 0; copy < copies; ++copy) {
    for (int block = 0; block < 2; ++block) transform_row(block, 0, input_[block]);
    code_finished_rows(slices);
  }
  if (!last) return format_.slice_offset(rows_coded_ * format_.slices_x());

  for (int block = 0; block < 2; ++block) {
    for (int level = 0; level < wavelet_depth; ++level) {
      levels_[block][level].finish();
      take_output(block, level);
    }
  }
  code_finished_rows(slices);
  restart();
  return format_.picture_bytes();
}

}  // namespace vboard::vc2
