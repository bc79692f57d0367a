#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

namespace vboard::hdmi {

/// The first header byte.
enum class PacketType : std::uint8_t {
  null = 0x00,
  clock_regeneration = 0x01,
  audio_sample = 0x02,
  general_control = 0x03,
  content_protection = 0x04,
  isrc1 = 0x05,
  isrc2 = 0x06,
  vendor = 0x81,
  avi = 0x82,
  product = 0x83,
  audio = 0x84,
  mpeg = 0x85,
};

struct Packet {
  static constexpr int subpackets = 4;
  static constexpr int subpacket_bytes = 7;

  std::array<std::uint8_t, 3> header{};
  std::array<std::uint8_t, subpackets * subpacket_bytes> body{};  ///< PB0 to PB27

  PacketType type() const { return static_cast<PacketType>(header[0]); }
  friend bool operator==(const Packet&, const Packet&) = default;
};

/// A packet with its parity, as five BCH blocks. Bit 0 of each is first on the wire.
struct CodedPacket {
  std::uint32_t header = 0;
  std::array<std::uint64_t, Packet::subpackets> subpackets{};

  /// What the three channels' TERC4 characters carry at `clock`, 0 to 31: one header bit and two nibbles.
  struct Slice {
    unsigned header_bit;
    unsigned even;
    unsigned odd;
  };
  Slice slice(int clock) const;
  /// Adds a slice to a packet that started empty.
  void add(int clock, Slice slice);

  friend bool operator==(const CodedPacket&, const CodedPacket&) = default;
};

/// The remainder by x^8 + x^7 + x^6 + 1 of the low `bytes` bytes: the parity of data, or the syndrome of a
/// block.
std::uint8_t bch_remainder(std::uint64_t block, int bytes);

enum class BchResult : std::uint8_t { intact, corrected, uncorrectable };

/// Checks a block of 4 or 8 bytes, parity included, and mends one wrong bit.
BchResult bch_correct(std::uint64_t& block, int bytes);

CodedPacket add_parity(const Packet& packet);

/// The worst result of the five blocks. `packet` is meaningless if that is `uncorrectable`.
BchResult remove_parity(const CodedPacket& coded, Packet& packet);

/// With the length and the checksum. `data` is PB1 on, at most 27 bytes.
Packet info_frame(PacketType type, std::uint8_t version, std::span<const std::uint8_t> data);
bool checksum_holds(const Packet& info_frame);

/// 128 x sample rate = TMDS clock x n / cts.
struct ClockRegeneration {
  std::uint32_t n = 0;
  std::uint32_t cts = 0;

  static ClockRegeneration of(const Packet& packet);
  Packet packet() const;
  friend bool operator==(ClockRegeneration, ClockRegeneration) = default;
};

Packet general_control(bool mute);
/// The mute state that a general control packet asks for, if any.
std::optional<bool> requested_mute(const Packet& general_control);

/// One sample time of up to eight channels. A subframe is slots 4 to 31 of IEC 60958: the sample in bits
/// 23:0, then V, U, C and P.
struct AudioFrame {
  std::array<std::uint32_t, 8> subframes{};
  std::uint8_t pairs = 0;         ///< bit k: channels 2k and 2k + 1 are present
  std::uint8_t block_starts = 0;  ///< bit k: that pair begins a channel status block
};

/// Up to four stereo frames (layout 0), or one frame of more channels (layout 1).
Packet audio_sample_packet(std::span<const AudioFrame> frames, bool multichannel);

/// Returns how many frames the packet held. Flat subpackets give silence.
int unpack_audio(const Packet& packet, std::array<AudioFrame, Packet::subpackets>& frames);

}  // namespace vboard::hdmi
