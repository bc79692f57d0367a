#include "vboard/cores/video/framer.hpp"

#include <algorithm>

#include "vboard/cores/support/simd.hpp"
#include "vboard/cores/video/timing_code.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vboard/cores/video/framer.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace vboard::video::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Packs whole pixel pairs for a bus of one stream or two, and returns how many words that was. The last
// vector overlaps the one before.
std::size_t pack_pixels(const std::uint16_t* luma, const std::uint16_t* blue, const std::uint16_t* red,
                        const BusLayout& layout, bool one_stream, std::span<std::uint32_t> out) {
  const hn::ScalableTag<std::uint32_t> words;
  const hn::Repartition<std::uint16_t, decltype(words)> samples;
  const hn::Rebind<std::uint16_t, decltype(words)> half;
  const std::size_t lanes = hn::Lanes(words);
  const int dropped = 10 - layout.bits;
  const int luma_shift = layout.luma_shift;
  const int chroma_shift = layout.chroma_shift;
  const auto legal = [&](auto vector) HWY_ATTR {
    return hn::ShiftRightSame(hn::Min(hn::Max(vector, hn::Set(samples, 0x004)), hn::Set(samples, 0x3FB)),
                              dropped);
  };
  const auto store = [&](auto y, auto c, std::size_t at) HWY_ATTR {
    hn::StoreU(hn::Or(hn::ShiftLeftSame(hn::PromoteTo(words, y), luma_shift),
                      hn::ShiftLeftSame(hn::PromoteTo(words, c), chroma_shift)),
               words, out.data() + at);
  };
  const auto store_in_turn = [&](auto y, auto c, std::size_t at) HWY_ATTR {
    const auto both =
        hn::BitCast(samples, hn::Or(hn::PromoteTo(words, c), hn::ShiftLeft<16>(hn::PromoteTo(words, y))));
    hn::StoreU(hn::ShiftLeftSame(hn::PromoteTo(words, hn::LowerHalf(half, both)), luma_shift), words,
               out.data() + at);
    hn::StoreU(hn::ShiftLeftSame(hn::PromoteTo(words, hn::UpperHalf(half, both)), luma_shift), words,
               out.data() + at + lanes);
  };
  const std::size_t words_per_pixel = one_stream ? 2 : 1;
  const std::size_t pixels = out.size() / words_per_pixel / 2 * 2;
  if (pixels < 2 * lanes) return 0;
  for (std::size_t done = 0; done < pixels; done += 2 * lanes) {
    const std::size_t x = std::min(done, pixels - 2 * lanes);
    const auto cb = hn::PromoteTo(words, hn::LoadU(half, blue + x / 2));
    const auto cr = hn::PromoteTo(words, hn::LoadU(half, red + x / 2));
    const auto c = legal(hn::BitCast(samples, hn::Or(cb, hn::ShiftLeft<16>(cr))));
    const auto y = legal(hn::LoadU(samples, luma + x));
    if (one_stream) {
      store_in_turn(hn::LowerHalf(half, y), hn::LowerHalf(half, c), 2 * x);
      store_in_turn(hn::UpperHalf(half, y), hn::UpperHalf(half, c), 2 * (x + lanes));
    } else {
      store(hn::LowerHalf(half, y), hn::LowerHalf(half, c), x);
      store(hn::UpperHalf(half, y), hn::UpperHalf(half, c), x + lanes);
    }
  }
  return pixels * words_per_pixel;
}

// Parts whole vectors of Cb Y Cr Y into planes, and returns how many pixel pairs that was.
std::size_t unpack_pairs(const std::uint16_t* words, std::size_t pairs, std::uint16_t* luma,
                         std::uint16_t* blue, std::uint16_t* red) {
  const hn::ScalableTag<std::uint16_t> tag;
  const std::size_t lanes = hn::Lanes(tag);
  const auto take_luma = [&](std::size_t x) HWY_ATTR {
    const auto first = hn::LoadU(tag, words + 2 * x);
    const auto second = hn::LoadU(tag, words + 2 * x + lanes);
    hn::StoreU(hn::ConcatOdd(tag, second, first), tag, luma + x);
    return hn::ConcatEven(tag, second, first);
  };
  std::size_t pair = 0;
  for (; pair + lanes <= pairs; pair += lanes) {
    const auto first = take_luma(2 * pair);
    const auto second = take_luma(2 * pair + lanes);
    hn::StoreU(hn::ConcatEven(tag, second, first), tag, blue + pair);
    hn::StoreU(hn::ConcatOdd(tag, second, first), tag, red + pair);
  }
  return pair;
}

}  // namespace vboard::video::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vboard::video {

HWY_EXPORT(pack_pixels);
HWY_EXPORT(unpack_pairs);

std::uint32_t Framer::pack(unsigned luma, unsigned chroma) const {
  const int dropped = 10 - layout_.bits;
  const std::uint32_t first_stream = (luma >> dropped) << layout_.luma_shift;
  return raster_->standard_definition() ? first_stream
                                        : first_stream | (chroma >> dropped) << layout_.chroma_shift;
}

void Framer::write_blanking(int first, std::span<std::uint32_t> out) const {
  const std::uint32_t odd = pack(black_luma, neutral_chroma);
  const std::uint32_t even = raster_->standard_definition() ? pack(neutral_chroma, 0) : odd;
  const int count = static_cast<int>(out.size());
  const auto pair = first % 2 == 0 ? std::array{even, odd} : std::array{odd, even};
  for (std::size_t index = 0; index < out.size() / 2; ++index) {
    out[2 * index] = pair[0];
    out[2 * index + 1] = pair[1];
  }
  if (count % 2 == 1) out.back() = pair[0];
  for (const bool end_of_active : {true, false}) {
    const int start = (end_of_active ? 0 : raster_->active_start() - 4) - first;
    if (start >= count || start <= -4) continue;
    const auto code =
        TimingCode{raster_->field(line_), raster_->vertical_blanking(line_), end_of_active}.words();
    for (int index = std::max(start, 0); index < std::min(start + 4, count); ++index) {
      out[index] = pack(code[index - start], code[index - start]);
    }
  }
}

void Framer::write_active(const Picture& picture, int row, int first, std::span<std::uint32_t> out) const {
  const auto luma = picture.row(0, row);
  const std::array chroma{picture.row(1, row), picture.row(2, row)};
  const bool one_stream = raster_->standard_definition();
  const auto word = [&](std::size_t at) {
    if (one_stream) return pack(clip_reserved(at % 2 == 1 ? luma[at / 2] : chroma[at / 2 % 2][at / 4]), 0);
    return pack(clip_reserved(luma[at]), clip_reserved(chroma[at % 2][at / 2]));
  };
  std::size_t done = 0;
  if (out.size() > 32 && simd::enabled()) {
    const std::size_t words_per_pair = one_stream ? 4 : 2;
    for (; (first + done) % words_per_pair != 0; ++done) out[done] = word(first + done);
    const std::size_t pair = (first + done) / words_per_pair;
    done += HWY_DYNAMIC_DISPATCH(pack_pixels)(&luma[2 * pair], &chroma[0][pair], &chroma[1][pair], layout_,
                                              one_stream, out.subspan(done));
  }
  for (; done < out.size(); ++done) out[done] = word(first + done);
}

void Framer::process(const Picture& picture, std::span<std::uint32_t> out) {
  while (!out.empty()) {
    const int row = picture.empty() ? -1 : raster_->row_of_line(line_);
    const int start = row < 0 ? raster_->clocks_per_line() : raster_->active_start();
    const int end = clock_ < start ? start : raster_->clocks_per_line();
    const auto run = out.first(std::min<std::size_t>(out.size(), end - clock_));
    if (clock_ < start) {
      write_blanking(clock_, run);
    } else {
      write_active(picture, row, clock_ - start, run);
    }
    out = out.subspan(run.size());
    clock_ += static_cast<int>(run.size());
    if (clock_ == raster_->clocks_per_line()) {
      clock_ = 0;
      line_ = line_ == raster_->total_lines ? 1 : line_ + 1;
    }
  }
}

void Framer::skip(std::uint64_t clocks) {
  const int frame = raster_->clocks_per_frame();
  const auto position = static_cast<int>((frame - clocks_left_in_frame() + clocks) % frame);
  line_ = 1 + position / raster_->clocks_per_line();
  clock_ = position % raster_->clocks_per_line();
}

void store_multiplexed_row(std::span<const std::uint16_t> words, Picture& picture, int row) {
  const auto luma = picture.row(0, row);
  const auto blue = picture.row(1, row);
  const auto red = picture.row(2, row);
  const std::size_t pairs = luma.size() / 2;
  std::size_t pair = simd::enabled() ? HWY_DYNAMIC_DISPATCH(unpack_pairs)(words.data(), pairs, luma.data(),
                                                                          blue.data(), red.data())
                                     : 0;
  for (; pair < pairs; ++pair) {
    blue[pair] = words[4 * pair];
    luma[2 * pair] = words[4 * pair + 1];
    red[pair] = words[4 * pair + 2];
    luma[2 * pair + 1] = words[4 * pair + 3];
  }
}

}  // namespace vboard::video
#endif
