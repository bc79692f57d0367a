#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <type_traits>

#include "vboard/cores/color/pixel_word.hpp"
#include "vboard/cores/video/picture.hpp"

namespace vboard::stimuli {

/// `times` is a number, or a constant that lets the compiler vectorise the loops.
template <class Times>
void pack_repeated_row(const video::Picture& picture, int y, bool limited_rgb, Times times,
                       std::uint32_t* words) {
  const std::uint16_t* first = picture.row(0, y).data();
  const std::uint16_t* second = picture.row(1, y).data();
  const std::uint16_t* third = picture.row(2, y).data();
  const auto width = static_cast<std::size_t>(picture.width());
  const auto pack_444 = [&](const auto* high, const auto* middle, const auto* low, auto to_byte) {
    for (std::size_t x = 0; x < width; ++x) {
      const std::uint32_t word = to_byte(high[x]) << 16 | to_byte(middle[x]) << 8 | to_byte(low[x]);
      for (std::size_t copy = 0; copy < times; ++copy) words[x * times + copy] = word;
    }
  };
  if (picture.sampling() == video::Sampling::ycbcr422) {
    for (std::size_t pair = 0; pair < width / 2; ++pair) {
      for (std::size_t at = 0; at < 2 * times; ++at) {
        words[2 * times * pair + at] = color::pack_422(first[2 * pair + (at < times ? 0 : 1)] << 2,
                                                       (at % 2 == 0 ? second : third)[pair] << 2);
      }
    }
  } else if (picture.sampling() == video::Sampling::ycbcr444) {
    pack_444(third, first, second, [](std::uint32_t sample) { return std::min((sample + 2) >> 2, 255U); });
  } else if (limited_rgb) {
    pack_444(first, second, third, [](std::uint32_t sample) { return 16 + (sample * 219 + 511) / 1023; });
  } else {
    pack_444(first, second, third, [](std::uint32_t sample) { return sample >> 2; });
  }
}

/// One row of a picture as the 24 bits of each TMDS clock. `words` is the picture's width, or a multiple of
/// it for pixel repetition, through which 4:2:2's Cb and Cr go on alternating.
inline void pack_row(const video::Picture& picture, int y, bool limited_rgb, std::span<std::uint32_t> words) {
  const auto pack = [&](auto times) { pack_repeated_row(picture, y, limited_rgb, times, words.data()); };
  const std::size_t times = words.size() / picture.width();
  if (times == 1) return pack(std::integral_constant<std::size_t, 1>{});
  if (times == 2) return pack(std::integral_constant<std::size_t, 2>{});
  pack(times);
}

}  // namespace vboard::stimuli
