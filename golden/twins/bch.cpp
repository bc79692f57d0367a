#include "vboard/cores/hdmi/packet.hpp"
#include "vboard/cores/hdmi/tmds.hpp"
#include "vboard/golden/twin.hpp"

namespace vboard::golden::twins {
namespace {

enum Input : std::uint8_t { start, header_bit, even, odd };
enum Output : std::uint8_t { done, result, header, first_subpacket };

constexpr int packet_bits = 32 + 4 * 64;

Value little_endian(const std::uint8_t* bytes, int count) {
  Value value = 0;
  while (count-- > 0) value = value << 8 | bytes[count];
  return value;
}

void put_packet(const hdmi::CodedPacket& coded, const Block& block, std::size_t n) {
  hdmi::Packet packet;
  const hdmi::BchResult verdict = hdmi::remove_parity(coded, packet);
  block.out[done][n] = 1;
  block.out[result][n] = static_cast<Value>(verdict);
  if (verdict == hdmi::BchResult::uncorrectable) return;
  block.out[header][n] = little_endian(packet.header.data(), 3);
  for (int index = 0; index < 4; ++index)
    block.out[first_subpacket + index][n] = little_endian(&packet.body[7 * index], 7);
}

Reference reference(const Settings& /*settings*/) {
  return [coded = hdmi::CodedPacket{}, clock = hdmi::packet_clocks](const Block& block) mutable {
    for (std::size_t n = 0; n < block.size; ++n) {
      for (const auto& column : block.out) column[n] = dont_care;
      block.out[done][n] = 0;
      if (block.in[start][n] != 0) {
        coded = {};
        clock = 0;
      }
      if (clock == hdmi::packet_clocks) continue;
      const auto bits = [&](Input port) { return static_cast<unsigned>(block.in[port][n]); };
      coded.add(clock, {bits(header_bit), bits(even), bits(odd)});
      if (++clock == hdmi::packet_clocks) put_packet(coded, block, n);
    }
  };
}

void send(Stimulus& stimulus, const std::vector<int>& wrong_bits) {
  hdmi::Packet packet;
  for (auto& byte : packet.header) byte = stimulus.random.below(256);
  for (auto& byte : packet.body) byte = stimulus.random.below(256);
  hdmi::CodedPacket coded = hdmi::add_parity(packet);
  for (const int bit : wrong_bits) {
    if (bit < 256) coded.subpackets[bit / 64] ^= std::uint64_t{1} << bit % 64;
    if (bit >= 256) coded.header ^= 1U << bit % 32;
  }
  for (int clock = 0; clock < hdmi::packet_clocks; ++clock) {
    const hdmi::CodedPacket::Slice slice = coded.slice(clock);
    stimulus.add({clock == 0, slice.header_bit, slice.even, slice.odd});
  }
}

void every_single_error(Stimulus& stimulus) {
  send(stimulus, {});
  for (int bit = 0; bit < packet_bits; ++bit) send(stimulus, {bit});
}

void random_errors(Stimulus& stimulus) {
  Random& random = stimulus.random;
  while (stimulus.wants_more()) {
    std::vector<int> wrong_bits(random.below(5));
    for (int& bit : wrong_bits) bit = random.between(0, packet_bits - 1);
    send(stimulus, wrong_bits);
    while (random.one_in(3))
      stimulus.add({random.one_in(8), 1, random.next() & 15, 0});  // idle, or a false start
  }
}

}  // namespace

Twin bch() {
  return {
      .summary = "BCH check of HDMI packets as they arrive, mending one bit in each of the five blocks",
      .fidelity = "standard",
      .page = "docs/cores/hdmi.md",
      .latency = 2,
      .inputs = {{"start", 1, "High in the first of a packet's 32 clocks"},
                 {"header_bit", 1, "Bit 2 of channel 0's nibble"},
                 {"even", 4, "Channel 1's nibble: an even bit of each subpacket"},
                 {"odd", 4, "Channel 2's nibble: the odd bit after it"}},
      .outputs = {{"done", 1, "High for the packet's last clock; the rest is valid only then"},
                  {"result", 2, "0 intact, 1 corrected, 2 beyond correction"},
                  {"header", 24, "HB0 in bits 7:0"},
                  {"subpacket0", 56, "PB0 in bits 7:0"},
                  {"subpacket1", 56, "PB7 in bits 7:0"},
                  {"subpacket2", 56, "PB14 in bits 7:0"},
                  {"subpacket3", 56, "PB21 in bits 7:0"}},
      .reference = reference,
      .cases = {{"every-single-error", every_single_error}, {"random-errors", random_errors}},
      .faults = {{"|failed ? 2'd2", "&failed ? 2'd2"}},
  };
}

}  // namespace vboard::golden::twins
