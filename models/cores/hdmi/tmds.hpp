#pragma once

#include <array>
#include <cstdint>
#include <span>

/// The HDMI 1.1 and DVI 1.0 link. A TMDS word holds one 10-bit character of each channel: channel 0 in bits
/// 9:0, 1 in 19:10 and 2 in 29:20. Bit 0 of a character is first on the wire.
namespace vboard::hdmi {

inline constexpr int channels = 3;

constexpr std::uint32_t character(std::uint32_t word, int channel) { return word >> (10 * channel) & 0x3FF; }
constexpr std::uint32_t tmds_word(std::uint32_t first, std::uint32_t second, std::uint32_t third) {
  return first | second << 10 | third << 20;
}

/// By two control bits: VSYNC and HSYNC on channel 0, CTL1 and CTL0 on 1, CTL3 and CTL2 on 2.
inline constexpr std::array<std::uint16_t, 4> control_codes = {0x354, 0x0AB, 0x154, 0x2AB};
inline constexpr std::array<std::uint16_t, 16> terc4_codes = {0x29C, 0x263, 0x2E4, 0x2E2, 0x171, 0x11E,
                                                              0x18E, 0x13C, 0x2CC, 0x139, 0x19C, 0x2C6,
                                                              0x28E, 0x271, 0x163, 0x2C3};
inline constexpr std::uint32_t island_guard = 0x133;  ///< on channels 1 and 2
inline constexpr std::uint32_t video_guard = tmds_word(0x2CC, 0x133, 0x2CC);

/// Values of CTL3..0.
inline constexpr unsigned video_preamble = 0b0001;
inline constexpr unsigned island_preamble = 0b0101;
inline constexpr unsigned encryption_enable = 0b1001;

inline constexpr int preamble_clocks = 8;
inline constexpr int guard_clocks = 2;
inline constexpr int packet_clocks = 32;
inline constexpr int min_control_clocks = 12;

/// `syncs` is VSYNC in bit 1 and HSYNC in bit 0, as levels.
constexpr std::uint32_t control_word(unsigned syncs, unsigned ctl) {
  return tmds_word(control_codes[syncs], control_codes[ctl & 3], control_codes[ctl >> 2]);
}

/// Every reading of one character. Which of them applies depends on the period that it falls in.
struct Character {
  std::uint8_t video = 0;
  std::uint8_t control = 0;  ///< 0 unless `is_control`
  std::uint8_t terc4 = 0;    ///< 0 unless `is_terc4`
  bool is_control = false;
  bool is_terc4 = false;
};

constexpr Character decode(std::uint32_t code) {
  Character result;
  const std::uint32_t chain = code & 0x200 ? ~code : code;
  result.video = static_cast<std::uint8_t>(chain ^ (chain << 1) ^ (code & 0x100 ? 0 : 0xFE));
  for (std::size_t value = 0; value < control_codes.size(); ++value) {
    if (control_codes[value] != code) continue;
    result.is_control = true;
    result.control = static_cast<std::uint8_t>(value);
  }
  for (std::size_t value = 0; value < terc4_codes.size(); ++value) {
    if (terc4_codes[value] != code) continue;
    result.is_terc4 = true;
    result.terc4 = static_cast<std::uint8_t>(value);
  }
  return result;
}

/// `decode` of every code.
extern const std::array<Character, 1024> characters;

/// Decodes words as pixels (channel 0 in bits 7:0), adds `flags` to each, and stops before the first word
/// that has a control character on any channel. Returns how many it decoded.
std::size_t decode_video(std::span<const std::uint32_t> words, std::uint32_t flags, std::uint32_t* pixels);

/// Encodes one video period, its disparity starting at zero.
void encode_video(std::span<const std::uint32_t> pixels, std::uint32_t* words);

using BitDelays = std::array<int, channels>;

/// Delays each channel by so many bits. Reads as far before `words` as the longest delay reaches, and one
/// word more.
void delay_channels(std::span<const std::uint32_t> words, const BitDelays& bits, std::uint32_t* out);

}  // namespace vboard::hdmi
