#include "vboard/cores/hdmi/packet.hpp"

#include <algorithm>
#include <numeric>

namespace vboard::hdmi {
namespace {

constexpr std::uint8_t shift_once(std::uint8_t remainder) {
  return static_cast<std::uint8_t>(remainder >> 1 ^ (remainder & 1 ? 0x83 : 0));
}

constexpr auto byte_remainders = [] {
  std::array<std::uint8_t, 256> table{};
  for (int byte = 0; byte < 256; ++byte) {
    table[byte] = static_cast<std::uint8_t>(byte);
    for (int bit = 0; bit < 8; ++bit) table[byte] = shift_once(table[byte]);
  }
  return table;
}();

/// By syndrome: the one wrong bit that gives it, counted from 1 at the block's last; 0 if there is none.
constexpr auto error_distances = [] {
  std::array<std::uint8_t, 256> table{};
  std::uint8_t syndrome = 1;
  for (std::uint8_t distance = 1; distance <= 64; ++distance)
    table[syndrome = shift_once(syndrome)] = distance;
  return table;
}();

std::uint64_t load(const std::uint8_t* bytes, int count) {
  std::uint64_t value = 0;
  for (int byte = 0; byte < count; ++byte) value |= std::uint64_t{bytes[byte]} << (8 * byte);
  return value;
}

void store(std::uint64_t value, std::uint8_t* bytes, int count) {
  for (int byte = 0; byte < count; ++byte) bytes[byte] = static_cast<std::uint8_t>(value >> (8 * byte));
}

std::uint64_t with_parity(const std::uint8_t* bytes, int count) {
  const std::uint64_t data = load(bytes, count);
  return data | std::uint64_t{bch_remainder(data, count)} << (8 * count);
}

std::uint64_t subpacket(const Packet& packet, int index) {
  return load(&packet.body[index * Packet::subpacket_bytes], Packet::subpacket_bytes);
}

void set_subpacket(Packet& packet, int index, std::uint64_t bits) {
  store(bits, &packet.body[index * Packet::subpacket_bytes], Packet::subpacket_bytes);
}

/// For the packets that say the same thing in each subpacket.
Packet fourfold(PacketType type, std::uint64_t bits) {
  Packet packet{{static_cast<std::uint8_t>(type)}};
  for (int index = 0; index < Packet::subpackets; ++index) set_subpacket(packet, index, bits);
  return packet;
}

/// N and CTS go high byte first.
constexpr std::uint64_t swap_20_bits(std::uint64_t value) {
  return (value >> 16 & 0xFF) | (value & 0xFF00) | (value & 0xFF) << 16;
}

std::uint8_t byte_sum(const Packet& frame) {
  const std::size_t bytes = std::min<std::size_t>((frame.header[2] & 0x1F) + 1, frame.body.size());
  const int header = frame.header[0] + frame.header[1] + frame.header[2];
  return static_cast<std::uint8_t>(std::accumulate(frame.body.begin(), frame.body.begin() + bytes, header));
}

}  // namespace

CodedPacket::Slice CodedPacket::slice(int clock) const {
  Slice slice{header >> clock & 1, 0, 0};
  for (int index = 0; index < Packet::subpackets; ++index) {
    slice.even |= (subpackets[index] >> (2 * clock) & 1) << index;
    slice.odd |= (subpackets[index] >> (2 * clock + 1) & 1) << index;
  }
  return slice;
}

void CodedPacket::add(int clock, Slice slice) {
  header |= slice.header_bit << clock;
  for (int index = 0; index < Packet::subpackets; ++index) {
    subpackets[index] |= std::uint64_t{(slice.even >> index & 1) | (slice.odd >> index & 1) << 1}
                         << (2 * clock);
  }
}

std::uint8_t bch_remainder(std::uint64_t block, int bytes) {
  std::uint8_t remainder = 0;
  for (int byte = 0; byte < bytes; ++byte)
    remainder = byte_remainders[(remainder ^ block >> (8 * byte)) & 0xFF];
  return remainder;
}

BchResult bch_correct(std::uint64_t& block, int bytes) {
  const std::uint8_t syndrome = block == 0 ? 0 : bch_remainder(block, bytes);
  if (syndrome == 0) return BchResult::intact;
  const int distance = error_distances[syndrome];
  if (distance == 0 || distance > 8 * bytes) return BchResult::uncorrectable;
  block ^= std::uint64_t{1} << (8 * bytes - distance);
  return BchResult::corrected;
}

CodedPacket add_parity(const Packet& packet) {
  CodedPacket coded{static_cast<std::uint32_t>(with_parity(packet.header.data(), 3))};
  for (int index = 0; index < Packet::subpackets; ++index) {
    coded.subpackets[index] =
        with_parity(&packet.body[index * Packet::subpacket_bytes], Packet::subpacket_bytes);
  }
  return coded;
}

BchResult remove_parity(const CodedPacket& coded, Packet& packet) {
  std::uint64_t block = coded.header;
  BchResult worst = bch_correct(block, 4);
  store(block, packet.header.data(), 3);
  for (int index = 0; index < Packet::subpackets; ++index) {
    block = coded.subpackets[index];
    worst = std::max(worst, bch_correct(block, 8));
    set_subpacket(packet, index, block);
  }
  return worst;
}

Packet info_frame(PacketType type, std::uint8_t version, std::span<const std::uint8_t> data) {
  Packet frame{{static_cast<std::uint8_t>(type), version, static_cast<std::uint8_t>(data.size())}};
  std::copy(data.begin(), data.end(), frame.body.begin() + 1);
  frame.body[0] = static_cast<std::uint8_t>(-byte_sum(frame));
  return frame;
}

bool checksum_holds(const Packet& info_frame) { return byte_sum(info_frame) == 0; }

ClockRegeneration ClockRegeneration::of(const Packet& packet) {
  const std::uint64_t bits = subpacket(packet, 0);
  return {static_cast<std::uint32_t>(swap_20_bits(bits >> 32) & 0xFFFFF),
          static_cast<std::uint32_t>(swap_20_bits(bits >> 8) & 0xFFFFF)};
}

Packet ClockRegeneration::packet() const {
  return fourfold(PacketType::clock_regeneration, swap_20_bits(cts) << 8 | swap_20_bits(n) << 32);
}

Packet general_control(bool mute) { return fourfold(PacketType::general_control, mute ? 0x01 : 0x10); }

std::optional<bool> requested_mute(const Packet& general_control) {
  const int flags = general_control.body[0] & 0x11;
  if (flags == 0 || flags == 0x11) return std::nullopt;
  return flags == 0x01;
}

Packet audio_sample_packet(std::span<const AudioFrame> frames, bool multichannel) {
  Packet packet{
      {static_cast<std::uint8_t>(PacketType::audio_sample), static_cast<std::uint8_t>(multichannel << 4)}};
  for (int index = 0; index < (multichannel ? Packet::subpackets : static_cast<int>(frames.size()));
       ++index) {
    const AudioFrame& frame = frames[multichannel ? 0 : index];
    const int pair = multichannel ? index : 0;
    if ((frame.pairs >> pair & 1) == 0) continue;
    const std::uint64_t left = frame.subframes[2 * pair];
    const std::uint64_t right = frame.subframes[2 * pair + 1];
    set_subpacket(packet, index,
                  (left & 0xFFFFFF) | (right & 0xFFFFFF) << 24 | left >> 24 << 48 | right >> 24 << 52);
    packet.header[1] |= 1 << index;
    packet.header[2] |= (frame.block_starts >> pair & 1) << (4 + index);
  }
  return packet;
}

int unpack_audio(const Packet& packet, std::array<AudioFrame, Packet::subpackets>& frames) {
  const bool multichannel = (packet.header[1] & 0x10) != 0;
  int count = 0;
  for (int index = 0; index < Packet::subpackets; ++index) {
    if ((packet.header[1] >> index & 1) == 0) continue;
    if (!multichannel || count == 0) frames[count++] = {};
    AudioFrame& frame = frames[count - 1];
    const int pair = multichannel ? index : 0;
    const std::uint64_t bits = subpacket(packet, index);
    const std::uint64_t sample_mask = packet.header[2] >> index & 1 ? 0 : 0xFFFFFF;
    frame.subframes[2 * pair] = static_cast<std::uint32_t>((bits & sample_mask) | (bits >> 48 & 15) << 24);
    frame.subframes[2 * pair + 1] = static_cast<std::uint32_t>((bits >> 24 & sample_mask) | bits >> 52 << 24);
    frame.pairs |= 1 << pair;
    frame.block_starts |= (packet.header[2] >> (4 + index) & 1) << pair;
  }
  return count;
}

}  // namespace vboard::hdmi
