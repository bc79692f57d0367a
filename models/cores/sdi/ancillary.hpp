#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "vboard/cores/sdi/word.hpp"

/// Ancillary packets (ST 291): 000 3FF 3FF, DID, SDID or DBN, DC, the user words, a checksum. Every span here
/// is of one stream.
namespace vboard::sdi {

inline constexpr std::array<Word, 3> packet_flag = {0x000, 0x3FF, 0x3FF};
inline constexpr std::size_t packet_header_words = 6;
inline constexpr std::size_t packet_overhead = packet_header_words + 1;

/// The checksum of the words from DID to the last user word.
constexpr Word packet_checksum(std::span<const Word> words) {
  unsigned sum = 0;
  for (const Word word : words) sum += word;
  return nine_bit_word(sum);
}

/// The room for packets in one stream of one line's blanking, filled from its start with no gaps.
class PacketSpace {
 public:
  static constexpr std::size_t largest = 1920;

  void clear(std::size_t capacity) {
    capacity_ = std::min(capacity, largest);
    size_ = 0;
  }

  std::size_t room() const { return capacity_ - size_; }
  std::span<const Word> words() const { return {words_.data(), size_}; }

  /// Adds as many of `words` as fit, and says whether that was all.
  bool add_words(std::span<const Word> words) {
    const std::size_t count = std::min(words.size(), room());
    std::copy_n(words.begin(), count, words_.begin() + size_);
    size_ += count;
    return count == words.size();
  }

  /// Adds a packet with its flag, count and checksum, or nothing if it does not fit. `did` and `secondary`
  /// are sent as they are: see `parity_word`.
  bool add_packet(Word did, Word secondary, std::span<const Word> user_words);

 private:
  std::array<Word, largest> words_{};
  std::size_t capacity_ = 0;
  std::size_t size_ = 0;
};

/// A packet as it was found.
struct Packet {
  std::span<const Word> words;  ///< From the flag to the checksum, or to where it was cut off.
  std::size_t offset = 0;       ///< Of its flag, in the span that was searched.
  bool whole = false;           ///< False if the space ended, or another flag came, before the checksum.

  std::uint8_t did() const { return byte_at(3); }
  /// The SDID, or the block number if the DID is 0x80 or more.
  std::uint8_t secondary() const { return byte_at(4); }
  std::size_t count() const { return byte_at(5); }
  /// Empty unless the packet is whole.
  std::span<const Word> user_words() const {
    return whole ? words.subspan(packet_header_words, count()) : std::span<const Word>();
  }

  /// Of DID, SDID and DC. Whether user words carry parity depends on the payload.
  bool parity_good() const;
  bool checksum_good() const {
    return whole && packet_checksum(words.subspan(3, 3 + count())) == words.back();
  }
  bool good() const { return parity_good() && checksum_good(); }

 private:
  std::uint8_t byte_at(std::size_t index) const { return index < words.size() ? words[index] : 0; }
};

/// The first packet at or after `offset`, which moves past it. Whatever lies between packets is passed over.
std::optional<Packet> next_packet(std::span<const Word> stream, std::size_t& offset);

}  // namespace vboard::sdi
