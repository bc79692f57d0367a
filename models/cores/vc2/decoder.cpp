#include "vboard/cores/vc2/decoder.hpp"

#include <algorithm>
#include <bit>
#include <boost/endian/conversion.hpp>

namespace vboard::vc2 {
namespace {

// Far beyond what a picture can give, and low enough that synthesis cannot overflow.
constexpr int largest_coefficient = 1 << 20;

// The bits of one block of a slice. Beyond its end they are all ones, which read as zero coefficients.
struct BlockBits {
  const std::uint8_t* bytes;
  unsigned position;
  unsigned end;

  // The next 57 bits or more, from the top down.
  std::uint64_t peek() const {
    const std::uint64_t window = boost::endian::load_big_u64(bytes + position / 8) << position % 8;
    return window | ~std::uint64_t{0} >> std::min(end - position, 57U);
  }
};

// Gathers bits 0, 2, 4 ... 30.
unsigned even_bits(std::uint32_t bits) {
  bits &= 0x55555555;
  bits = (bits | bits >> 1) & 0x33333333;
  bits = (bits | bits >> 2) & 0x0F0F0F0F;
  bits = (bits | bits >> 4) & 0x00FF00FF;
  return (bits | bits >> 8) & 0xFFFF;
}

// Calls `store(index, value)` for each coefficient that is not zero. False if a code is impossibly long.
template <class Store>
bool read_block(BlockBits bits, const Store& store) {
  constexpr int longest_run = 23;  // Leaves room in the window for the longest code.
  constexpr int most_pairs = 16;
  for (int index = 0; bits.position < bits.end;) {
    std::uint64_t window = bits.peek();
    const int zeros = std::min(std::countl_one(window), longest_run);
    index += zeros;
    bits.position += zeros;
    if (index >= block_size) break;
    if (zeros == longest_run) continue;
    window <<= zeros;
    const int pairs = std::countl_zero(window & 0xAAAAAAAAAAAAAAAAU) / 2;
    if (pairs > most_pairs) return false;
    const auto magnitude = static_cast<int>((1U << pairs | even_bits(window >> (64 - 2 * pairs))) - 1);
    store(index++, (window >> (62 - 2 * pairs) & 1) != 0 ? -magnitude : magnitude);
    bits.position += 2 * pairs + 2;
  }
  return true;
}

void undo_update(int* even, const int* before, const int* after, int count) {
  for (int x = 0; x < count; ++x) even[x] -= (before[x] + after[x] + 2) >> 2;
}

void undo_predict(int* odd, const int* before, const int* after, int count) {
  for (int x = 0; x < count; ++x) odd[x] += (before[x] + after[x] + 1) >> 1;
}

template <int stride>
void synthesise_row(int* low, int* high, int half, int* out) {
  const int inner = half - stride;
  undo_update(low, high, high, stride);
  undo_update(low + stride, high, high + stride, inner);
  undo_predict(high, low, low + stride, inner);
  undo_predict(high + inner, low + inner, low + inner, stride);
  for (int x = 0; x < half; x += stride) {
    for (int component = 0; component < stride; ++component) {
      out[2 * x + component] = (low[x + component] + 1) >> 1;
      out[2 * x + stride + component] = (high[x + component] + 1) >> 1;
    }
  }
}

// Rebuilds one level from LL, HL, LH and HH, which it spoils, and calls `emit(y, low, high)` for each row.
template <class Emit>
void synthesise_columns(const std::array<int*, 4>& band, int width, int height, const Emit& emit) {
  const auto row = [&](int index, int y) { return band[index] + std::clamp(y, 0, height - 1) * width; };
  for (int y = -1; y < height; ++y) {
    for (int half = 0; half < 2; ++half) {
      if (y + 1 < height) undo_update(row(half, y + 1), row(2 + half, y), row(2 + half, y + 1), width);
      if (y >= 0) undo_predict(row(2 + half, y), row(half, y), row(half, y + 1), width);
    }
    if (y < 0) continue;
    emit(2 * y, row(0, y), row(1, y));
    emit(2 * y + 1, row(2, y), row(3, y));
  }
}

void store_row(const std::vector<int>& row, int block, video::Picture& frame, int y) {
  const auto sample = [](int value) { return static_cast<std::uint16_t>(std::clamp(value + 512, 0, 1023)); };
  if (block == 0) {
    std::transform(row.begin(), row.end(), frame.row(0, y).begin(), sample);
    return;
  }
  const auto blue = frame.row(1, y);
  const auto red = frame.row(2, y);
  for (std::size_t x = 0; x < blue.size(); ++x) {
    blue[x] = sample(row[2 * x]);
    red[x] = sample(row[2 * x + 1]);
  }
}

}  // namespace

Decoder::Decoder(const Format& format) : format_(format), row_(format.width) {
  const int slices = format.slices_x() * format.slices_y();
  for (Subbands& subbands : subbands_) {
    for (std::size_t band = 0; band < bands.size(); ++band)
      subbands[band].resize(slices * bands[band].width * bands[band].height);
  }
  low_passes_ = {subbands_[0][4], subbands_[0][7]};
  for (int index = 0; index < block_size; ++index) {
    const Band& band = bands[band_of[index]];
    const int within = index - band.first;
    offsets_[index] = within / band.width * band.width * format.slices_x() + within % band.width;
  }
}

bool Decoder::read_slice(std::span<const std::uint8_t> bytes, int column, int row) {
  constexpr unsigned qindex_bits = 7;
  std::array<std::uint8_t, largest_slice_bytes + 8> padded{};
  std::copy(bytes.begin(), bytes.end(), padded.begin());
  const auto end = static_cast<unsigned>(8 * bytes.size());
  const auto length_bits = static_cast<unsigned>(std::bit_width(end - qindex_bits - 1));
  const std::uint32_t header = boost::endian::load_big_u32(padded.data());
  const auto qindex = static_cast<int>(header >> (32 - qindex_bits));
  const unsigned luma_start = qindex_bits + length_bits;
  const std::array limits{luma_start, luma_start + (header << qindex_bits >> (32 - length_bits)), end};
  if (limits[1] > end) return false;

  bool plausible = true;
  for (int block = 0; block < 2; ++block) {
    std::array<int*, bands.size()> corners{};
    for (std::size_t band = 0; band < bands.size(); ++band) {
      corners[band] = &subbands_[block][band][(row * bands[band].height * format_.slices_x() + column) *
                                              bands[band].width];
    }
    const bool complete =
        read_block({padded.data(), limits[block], limits[block + 1]}, [&](int index, int value) {
          const int band = band_of[index];
          const std::int64_t coefficient = quantisers[bands[band].index(qindex)].dequantise(value);
          plausible &= coefficient >= -largest_coefficient && coefficient <= largest_coefficient;
          corners[band][offsets_[index]] = static_cast<int>(coefficient);
        });
    plausible &= complete;
  }
  return plausible;
}

void Decoder::undo_dc_prediction(int block) {
  const int width = bands[0].width * format_.slices_x();
  for (int y = 0; y < format_.slices_y(); ++y) {
    int* row = &subbands_[block][0][y * width];
    for (int x = 0; x < width; ++x) {
      const int rebuilt = row[x] + predict_dc(row, y == 0 ? nullptr : row - width, x, block + 1);
      row[x] = std::clamp(rebuilt, -largest_coefficient, largest_coefficient);
    }
  }
}

void Decoder::synthesise(int block, video::Picture& frame, int field) {
  Subbands& subbands = subbands_[block];
  const auto rebuild_row = block == 0 ? synthesise_row<1> : synthesise_row<2>;
  for (int level = 0; level < wavelet_depth; ++level) {
    const int first = 1 + 3 * level;
    const int width = bands[first].width * format_.slices_x();
    int* low_pass = level == 0 ? subbands[0].data() : low_passes_[level - 1].data();
    const std::array inputs{low_pass, subbands[first].data(), subbands[first + 1].data(),
                            subbands[first + 2].data()};
    synthesise_columns(inputs, width, bands[first].height * format_.slices_y(),
                       [&](int y, int* low, int* high) {
                         if (level + 1 < wavelet_depth) {
                           rebuild_row(low, high, width, &low_passes_[level][2 * width * y]);
                         } else if (y < format_.height) {
                           rebuild_row(low, high, width, row_.data());
                           store_row(row_, block, frame, format_.fields ? 2 * y + field : y);
                         }
                       });
  }
}

bool Decoder::decode(std::span<const std::uint8_t> slices, video::Picture& frame, int field) {
  if (slices.size() != format_.picture_bytes()) return false;
  for (Subbands& subbands : subbands_) {
    for (std::vector<int>& subband : subbands) std::fill(subband.begin(), subband.end(), 0);
  }
  std::size_t start = 0;
  for (int row = 0, number = 0; row < format_.slices_y(); ++row) {
    for (int column = 0; column < format_.slices_x(); ++column) {
      const std::size_t end = format_.slice_offset(++number);
      if (!read_slice(slices.subspan(start, end - start), column, row)) return false;
      start = end;
    }
  }
  for (int block = 0; block < 2; ++block) {
    undo_dc_prediction(block);
    synthesise(block, frame, field);
  }
  return true;
}

}  // namespace vboard::vc2
