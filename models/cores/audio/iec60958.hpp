#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <optional>

#include "vboard/cores/audio/sample.hpp"

/// IEC 60958 (S/PDIF, AES3): subframes, channel status and the biphase mark line code.
namespace vboard::audio {

inline constexpr int frames_per_block = 192;
inline constexpr int cells_per_frame = 128;

/// Frame n of a block carries bit n % 8 of byte n / 8.
using ChannelStatus = std::array<std::uint8_t, frames_per_block / 8>;

constexpr bool status_bit(const ChannelStatus& status, int frame) {
  return (status[frame / 8] >> (frame % 8) & 1) != 0;
}

/// Linear PCM, free to copy. `channel` is 1 for left and 2 for right, or 0 for none stated.
ChannelStatus consumer_status(int rate_hz, int word_bits, int channel = 0);
/// The rate that a consumer or professional block states, or 0.
int stated_rate_hz(const ChannelStatus& status);

/// Linear PCM in two-channel mode without emphasis, with its CRC.
ChannelStatus professional_status(int rate_hz, int word_bits);
/// What byte 23 of a professional block must be.
std::uint8_t status_crc(const ChannelStatus& status);

/// One channel's sample with its V, U and C bits.
struct Subframe {
  Sample sample = 0;  ///< the top 24 bits are carried
  bool invalid = false;
  bool user = false;
  bool status = false;

  /// Time slots 4 to 31 in bits 0 to 27: the sample from its LSB, V, U, C and even parity.
  constexpr std::uint32_t slots() const {
    const std::uint32_t bits = to_word(sample, 24) | invalid << 24 | user << 25 | status << 26;
    return bits | (std::popcount(bits) & 1) << 27;
  }
  static constexpr Subframe from_slots(std::uint32_t slots) {
    return {from_word(slots, 24), (slots >> 24 & 1) != 0, (slots >> 25 & 1) != 0, (slots >> 26 & 1) != 0};
  }
  static constexpr bool parity_holds(std::uint32_t slots) { return std::popcount(slots) % 2 == 0; }

  friend bool operator==(const Subframe&, const Subframe&) = default;
};

/// The eight cells that follow a low level, the first in bit 0.
enum class Preamble : std::uint8_t {
  block = 0x17,   ///< B or Z: the first subframe of a block
  first = 0x47,   ///< M or X
  second = 0x27,  ///< W or Y
};

class BiphaseEncoder {
 public:
  /// The 64 cells of a subframe, the first in bit 0. `slots` is as Subframe::slots() gives it.
  std::uint64_t encode(Preamble preamble, std::uint32_t slots);

 private:
  bool level_ = false;
};

/// Finds subframes in a line of either polarity that is sampled once per cell.
class BiphaseDecoder {
 public:
  struct Received {
    Preamble preamble;
    std::uint32_t slots;
  };

  /// Returns the subframe that this cell completes, if it is properly coded.
  std::optional<Received> push(bool cell) {
    cells_ = cells_ >> 1 | std::uint64_t{cell} << 63;
    const bool slots_begin_with_edges = ((cells_ ^ cells_ << 1) & slot_starts) == slot_starts;
    return slots_begin_with_edges ? decode() : std::nullopt;
  }

 private:
  static constexpr std::uint64_t slot_starts = 0x5555'5555'5555'5500;
  std::optional<Received> decode() const;

  std::uint64_t cells_ = 0;
};

}  // namespace vboard::audio
