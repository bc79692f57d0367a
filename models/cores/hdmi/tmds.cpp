#include "vboard/cores/hdmi/tmds.hpp"

#include <bit>

#include "vboard/cores/support/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vboard/cores/hdmi/tmds.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace vboard::hdmi::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Both work in whole vectors, on all three channels of a word at once, and return how far they came.

std::size_t decode_vectors(const std::uint32_t* words, std::size_t count, std::uint32_t flags,
                           std::uint32_t* pixels) {
  const hn::ScalableTag<std::uint32_t> tag;
  const auto each = [&](std::uint32_t bits) { return hn::Set(tag, tmds_word(bits, bits, bits)); };
  std::size_t done = 0;
  for (; done + hn::Lanes(tag) <= count; done += hn::Lanes(tag)) {
    const auto word = hn::LoadU(tag, words + done);
    // Only in a control character do bits 1 to 8 alternate while bits 0 and 1 agree.
    const auto unlike_control = (word ^ hn::ShiftRight<1>(word) ^ each(0xFE)) & each(0xFF);
    if (!hn::AllTrue(tag, ((unlike_control + each(0xFF)) & each(0x100)) == each(0x100))) break;
    // Inversion cancels between neighbouring bits, so it matters to bit 0 alone.
    const auto inverted = hn::ShiftRight<9>(word) & each(1);
    const auto xnor = hn::AndNot(word, each(0x100));
    const auto bytes =
        word ^ (hn::ShiftLeft<1>(word) & each(0xFE)) ^ (xnor - hn::ShiftRight<7>(xnor)) ^ inverted;
    const auto pixel = (bytes & hn::Set(tag, 0xFF)) | (hn::ShiftRight<2>(bytes) & hn::Set(tag, 0xFF00)) |
                       (hn::ShiftRight<4>(bytes) & hn::Set(tag, 0xFF0000));
    hn::StoreU(pixel | hn::Set(tag, flags), tag, pixels + done);
  }
  return done;
}

std::size_t delay_vectors(const std::uint32_t* words, std::size_t count, const BitDelays& bits,
                          std::uint32_t* out) {
  const hn::ScalableTag<std::uint32_t> tag;
  const std::size_t whole = count - count % hn::Lanes(tag);
  for (int channel = 0; channel < channels; ++channel) {
    const int shift = bits[channel] % 10;
    const std::uint32_t* from = words - bits[channel] / 10;
    const auto newer_bits = hn::Set(tag, (0x3FFU << shift & 0x3FF) << (10 * channel));
    const auto older_bits = hn::Set(tag, ((1U << shift) - 1) << (10 * channel));
    for (std::size_t at = 0; at < whole; at += hn::Lanes(tag)) {
      const auto delayed = (hn::ShiftLeftSame(hn::LoadU(tag, from + at), shift) & newer_bits) |
                           (hn::ShiftRightSame(hn::LoadU(tag, from + at - 1), 10 - shift) & older_bits);
      hn::StoreU(channel == 0 ? delayed : delayed | hn::LoadU(tag, out + at), tag, out + at);
    }
  }
  return whole;
}

}  // namespace vboard::hdmi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vboard::hdmi {
namespace {

/// The disparity is even and within 8 of zero, so a channel's encoder has nine states.
constexpr int disparities = 9;
constexpr int balanced = 4 * 256;

struct Encoded {
  std::uint16_t code;
  std::uint16_t next_state;  ///< index of the next state's first entry
};

constexpr Encoded encode(unsigned byte, int disparity) {
  const int ones = std::popcount(byte);
  const unsigned xnor = ones > 4 || (ones == 4 && (byte & 1) == 0) ? 1 : 0;
  unsigned chain = byte & 1;
  for (int bit = 1; bit < 8; ++bit) chain |= ((chain >> (bit - 1) ^ byte >> bit ^ xnor) & 1) << bit;
  const int balance = 2 * std::popcount(chain) - 8;
  const bool invert = disparity == 0 || balance == 0 ? xnor == 1 : (disparity > 0) == (balance > 0);
  const unsigned code = (invert ? (chain ^ 0xFF) | 0x200 : chain) | (xnor ^ 1) << 8;
  const int next = disparity + 2 * std::popcount(code) - 10;
  return {static_cast<std::uint16_t>(code), static_cast<std::uint16_t>(balanced + next * 128)};
}

constexpr auto encoder_table = [] {
  std::array<Encoded, disparities * 256> table{};
  for (int index = 0; index < disparities * 256; ++index)
    table[index] = encode(index % 256, index / 256 * 2 - 8);
  return table;
}();

constexpr std::size_t worth_vectors = 16;

}  // namespace

HWY_EXPORT(decode_vectors);
HWY_EXPORT(delay_vectors);

constinit const std::array<Character, 1024> characters = [] {
  std::array<Character, 1024> table{};
  for (std::uint32_t code = 0; code < table.size(); ++code) table[code] = decode(code);
  return table;
}();

std::size_t decode_video(std::span<const std::uint32_t> words, std::uint32_t flags, std::uint32_t* pixels) {
  std::size_t done = 0;
  if (words.size() >= worth_vectors && simd::enabled()) {
    done = HWY_DYNAMIC_DISPATCH(decode_vectors)(words.data(), words.size(), flags, pixels);
  }
  for (; done < words.size(); ++done) {
    const Character& blue = characters[character(words[done], 0)];
    const Character& green = characters[character(words[done], 1)];
    const Character& red = characters[character(words[done], 2)];
    if (blue.is_control || green.is_control || red.is_control) break;
    pixels[done] = flags | red.video << 16 | green.video << 8 | blue.video;
  }
  return done;
}

void encode_video(std::span<const std::uint32_t> pixels, std::uint32_t* words) {
  std::array<std::size_t, channels> states = {balanced, balanced, balanced};
  for (const std::uint32_t pixel : pixels) {
    std::uint32_t word = 0;
    for (int channel = 0; channel < channels; ++channel) {
      const Encoded& encoded = encoder_table[states[channel] + (pixel >> (8 * channel) & 0xFF)];
      states[channel] = encoded.next_state;
      word |= std::uint32_t{encoded.code} << (10 * channel);
    }
    *words++ = word;
  }
}

void delay_channels(std::span<const std::uint32_t> words, const BitDelays& bits, std::uint32_t* out) {
  std::size_t done = 0;
  if (words.size() >= worth_vectors && simd::enabled()) {
    done = HWY_DYNAMIC_DISPATCH(delay_vectors)(words.data(), words.size(), bits, out);
  }
  for (; done < words.size(); ++done) {
    out[done] = 0;
    for (int channel = 0; channel < channels; ++channel) {
      const std::uint32_t* newer = words.data() + done - bits[channel] / 10;
      const std::uint32_t pair = character(newer[0], channel) << 10 | character(newer[-1], channel);
      out[done] |= (pair >> (10 - bits[channel] % 10) & 0x3FF) << (10 * channel);
    }
  }
}

}  // namespace vboard::hdmi
#endif
