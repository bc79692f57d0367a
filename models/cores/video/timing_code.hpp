#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

namespace vboard::video {

/// The flags of a BT.656 or BT.1120 timing code: 3FF 000 000 XYZ.
struct TimingCode {
  bool field = false;              ///< F
  bool vertical_blanking = false;  ///< V
  bool end_of_active = false;      ///< H: EAV rather than SAV

  /// The 10-bit XYZ word, with its protection bits. An 8-bit bus carries the top eight.
  constexpr std::uint16_t xyz() const {
    const int f = field ? 1 : 0;
    const int v = vertical_blanking ? 1 : 0;
    const int h = end_of_active ? 1 : 0;
    return 0x200 | f << 8 | v << 7 | h << 6 | (v ^ h) << 5 | (f ^ h) << 4 | (f ^ v) << 3 | (f ^ v ^ h) << 2;
  }
  constexpr std::array<std::uint16_t, 4> words() const { return {0x3FF, 0, 0, xyz()}; }

  /// The flags as they stand in a 10-bit XYZ word, whatever its protection bits say.
  static constexpr TimingCode from_xyz(unsigned word) {
    return {(word & 0x100) != 0, (word & 0x80) != 0, (word & 0x40) != 0};
  }
  /// Whether a 10-bit XYZ word agrees with its protection bits.
  static constexpr bool intact(unsigned word) { return from_xyz(word).xyz() == (word & 0x3FC); }
  /// The flags after mending up to one wrong bit; nothing if more are wrong.
  static constexpr std::optional<TimingCode> corrected(unsigned word) {
    for (const unsigned wrong : {0x0, 0x4, 0x8, 0x10, 0x20, 0x40, 0x80, 0x100, 0x200}) {
      if (intact(word ^ wrong)) return from_xyz(word ^ wrong);
    }
    return std::nullopt;
  }

  friend constexpr bool operator==(TimingCode, TimingCode) = default;
};

/// Keeps a 10-bit sample off the codes that timing codes and packet flags reserve.
constexpr std::uint16_t clip_reserved(std::uint16_t sample) {
  return std::clamp<std::uint16_t>(sample, 0x004, 0x3FB);
}

/// Finds timing codes in a stream of bus words, however it is cut. It looks only at the top eight bits of a
/// sample (FF 00 00), so that it serves 8- and 10-bit video alike.
class TimingCodeFinder {
 public:
  struct Result {
    std::size_t consumed = 0;  ///< Words taken, the XYZ word included.
    bool found = false;        ///< Whether the last of them is an XYZ word.
    std::uint16_t xyz = 0;     ///< That word at 10-bit scale; its two low bits are 0.
  };

  /// `top_byte_shift` is the pin of the lowest of those eight bits: 0 on an 8-bit bus, 2 on a 10-bit bus, 12
  /// for a 10-bit stream on pins 19:10.
  explicit TimingCodeFinder(int top_byte_shift = 2) : shift_(top_byte_shift) {}

  /// Takes words up to the end of the next timing code, or all of them.
  Result find(std::span<const std::uint8_t> words) { return scan(words); }
  Result find(std::span<const std::uint16_t> words) { return scan(words); }
  Result find(std::span<const std::uint32_t> words) { return scan(words); }

 private:
  template <class Word>
  Result scan(std::span<const Word> words);

  int shift_;
  int matched_ = 0;  // Words of the preamble seen so far.
};

}  // namespace vboard::video
