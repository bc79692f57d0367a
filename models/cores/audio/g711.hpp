#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "vboard/cores/audio/sample.hpp"

/// ITU-T G.711 companding of 16-bit samples. A code is a sign, a 3-bit segment and a 4-bit step.
namespace vboard::audio {

constexpr std::uint8_t encode_a_law(std::int16_t sample) {
  const unsigned magnitude = (sample >= 0 ? sample : ~sample) >> 3;
  const int segment = std::max(0, static_cast<int>(std::bit_width(magnitude)) - 5);
  const unsigned step = (magnitude >> std::max(segment, 1)) & 15;
  return ((sample >= 0 ? 0x80 : 0) | segment << 4 | step) ^ 0x55;
}

constexpr std::int16_t decode_a_law(std::uint8_t code) {
  code ^= 0x55;
  const int segment = code >> 4 & 7;
  const int step = code & 15;
  const int magnitude = 8 * (segment == 0 ? 2 * step + 1 : (2 * step + 33) << (segment - 1));
  return static_cast<std::int16_t>((code & 0x80) != 0 ? magnitude : -magnitude);
}

constexpr std::uint8_t encode_mu_law(std::int16_t sample) {
  const unsigned magnitude = std::min(sample < 0 ? -(sample >> 2) : sample >> 2, 8158) + 33;
  const int segment = static_cast<int>(std::bit_width(magnitude)) - 6;
  const unsigned step = (magnitude >> (segment + 1)) & 15;
  return ~((sample < 0 ? 0x80 : 0) | segment << 4 | step);
}

constexpr std::int16_t decode_mu_law(std::uint8_t code) {
  code = ~code;
  const int magnitude = 4 * (((2 * (code & 15) + 33) << (code >> 4 & 7)) - 33);
  return static_cast<std::int16_t>((code & 0x80) != 0 ? -magnitude : magnitude);
}

/// What a serial word holds. A G.711 code lies in the top eight bits.
enum class Coding : std::uint8_t { pcm, offset_binary, mu_law, a_law };

constexpr Sample encode(Sample sample, Coding coding) {
  switch (coding) {
    case Coding::offset_binary: return sample ^ from_word(1, 1);
    case Coding::mu_law: return from_word(encode_mu_law(static_cast<std::int16_t>(sample >> 16)), 8);
    case Coding::a_law: return from_word(encode_a_law(static_cast<std::int16_t>(sample >> 16)), 8);
    default: return sample;
  }
}

constexpr Sample decode(Sample word, Coding coding) {
  switch (coding) {
    case Coding::offset_binary: return word ^ from_word(1, 1);
    case Coding::mu_law: return from_word(decode_mu_law(to_word(word, 8)), 16);
    case Coding::a_law: return from_word(decode_a_law(to_word(word, 8)), 16);
    default: return word;
  }
}

}  // namespace vboard::audio
