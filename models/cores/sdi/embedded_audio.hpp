#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "vboard/cores/audio/iec60958.hpp"
#include "vboard/cores/sdi/ancillary.hpp"

/// The audio packets of ST 299-1 (HD and 3G) and ST 272 (SD). A group is four channels.
namespace vboard::sdi {

/// What a DID stands for, if it is one of audio's.
struct AudioDid {
  enum class Kind : std::uint8_t { data, control };

  bool wide = true;  ///< ST 299-1 rather than ST 272
  Kind kind = Kind::data;
  int group = 0;  ///< 0 to 3

  static std::optional<AudioDid> of(std::uint8_t did);
  Word word() const;
};

/// The block number after `number`: 1 to 255, then 1 again.
constexpr std::uint8_t next_block_number(std::uint8_t number) { return number == 255 ? 1 : number + 1; }

/// The BCH(31,25) code x^6 + x^5 + x^3 + x^2 + x + 1, run on each of the low eight bit planes.
class AudioEcc {
 public:
  static constexpr std::size_t covered_words = 24;  ///< from the 000 of the flag to user word 17
  static constexpr std::size_t words = 6;

  constexpr void add(Word word) {
    constexpr std::uint64_t taps = 0x01'01'01'01'00'01;
    remainder_ = remainder_ >> 8 ^ ((remainder_ ^ word) & 0xFF) * taps;
  }
  constexpr Word word(std::size_t index) const { return parity_word(remainder_ >> (8 * index) & 0xFF); }

 private:
  std::uint64_t remainder_ = 0;
};

/// One sample time of one group, in HD or 3G.
struct HdAudioPacket {
  static constexpr std::size_t user_words = 24;

  std::array<audio::Subframe, 4> channels{};
  std::array<bool, 2> block_start{};  ///< Z, for each pair
  int clock_phase = 0;                ///< video clocks from the EAV of the line in which it was sampled
  bool late = false;                  ///< mpf: that line was two before the packet's, not one

  /// False if there is no room.
  bool add_to(PacketSpace& space, Word did, Word block_number) const;
  /// These take a whole packet of the right count.
  static HdAudioPacket parse(const Packet& packet);
  static bool ecc_holds(const Packet& packet);
  /// Of each user word, and of each sample.
  static bool parity_holds(const Packet& packet);
};

/// One channel's sample in an SD packet: 20 bits in three words.
struct SdAudioSample {
  static constexpr std::size_t user_words = 3;

  audio::Subframe subframe;
  int channel = 0;  ///< 0 to 3
  bool block_start = false;

  std::array<Word, user_words> words() const;
  static SdAudioSample parse(std::span<const Word> words);
};

struct AudioControlPacket {
  int frame_number = 0;  ///< in the sequence of frames that holds a whole number of samples; 0 for none
  int rate_code = 0;     ///< 0 is 48 kHz, 1 is 44.1 and 2 is 32
  bool asynchronous = false;
  int active_channels = 0;  ///< a bit for each

  bool add_to(PacketSpace& space, Word did, bool wide) const;
  static std::optional<AudioControlPacket> parse(const Packet& packet, bool wide);
  /// 48 kHz for the codes that state no rate.
  int rate_hz() const { return rate_code == 1 ? 44100 : rate_code == 2 ? 32000 : 48000; }
};

}  // namespace vboard::sdi
