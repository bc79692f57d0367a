#include "vboard/cores/sdi/embedded_audio.hpp"

#include <algorithm>
#include <bit>

namespace vboard::sdi {
namespace {

constexpr std::size_t hd_control_words = 11;
constexpr std::size_t sd_control_words = 18;
constexpr std::size_t hd_first_sample_word = 2;
constexpr std::size_t hd_first_ecc_word = 18;

// The code is linear in each bit plane, so a word adds its low byte to those ECC words that a 1 in its place
// would set. Unlike the shift register's steps, these products do not wait for one another.
constexpr auto ecc_weights = [] {
  std::array<std::uint64_t, AudioEcc::covered_words> weights{};
  for (std::size_t place = 0; place < weights.size(); ++place) {
    AudioEcc ecc;
    for (std::size_t index = place; index < weights.size(); ++index) ecc.add(index == place ? 1 : 0);
    for (std::size_t index = 0; index < AudioEcc::words; ++index)
      weights[place] |= std::uint64_t{ecc.word(index) & 1U} << 8 * index;
  }
  return weights;
}();

/// The four words of an HD channel as one number: 4 bits with Z at the top, then time slots 4 to 31.
std::uint32_t hd_channel_bits(std::span<const Word> user_words, std::size_t channel) {
  std::uint32_t bits = 0;
  for (std::size_t byte = 0; byte < 4; ++byte)
    bits |= (user_words[hd_first_sample_word + 4 * channel + byte] & 0xFFU) << (8 * byte);
  return bits;
}

}  // namespace

std::optional<AudioDid> AudioDid::of(std::uint8_t did) {
  if (did >= 0xE4 && did <= 0xE7) return AudioDid{true, Kind::data, 0xE7 - did};
  if (did >= 0xE0 && did <= 0xE3) return AudioDid{true, Kind::control, 0xE3 - did};
  if (did >= 0xF9 && did % 2 == 1) return AudioDid{false, Kind::data, (0xFF - did) / 2};
  if (did >= 0xEC && did <= 0xEF) return AudioDid{false, Kind::control, 0xEF - did};
  return std::nullopt;
}

Word AudioDid::word() const {
  if (kind == Kind::control) return parity_word((wide ? 0xE3 : 0xEF) - group);
  return parity_word(wide ? 0xE7 - group : 0xFF - 2 * group);
}

bool HdAudioPacket::add_to(PacketSpace& space, Word did, Word block_number) const {
  std::array<Word, user_words> words{};
  words[0] = parity_word(clock_phase);
  words[1] = parity_word((clock_phase >> 8 & 15) | late << 4 | (clock_phase >> 12 & 1) << 5);
  for (std::size_t channel = 0; channel < channels.size(); ++channel) {
    const bool z = channel % 2 == 0 && block_start[channel / 2];
    const std::uint32_t bits = channels[channel].slots() << 4 | z << 3;
    for (std::size_t byte = 0; byte < 4; ++byte)
      words[hd_first_sample_word + 4 * channel + byte] = parity_word(bits >> (8 * byte));
  }
  const std::array header = {packet_flag[0], packet_flag[1],         packet_flag[2], did,
                             block_number,   parity_word(user_words)};
  std::uint64_t ecc = 0;
  for (std::size_t place = 0; place < ecc_weights.size(); ++place)
    ecc ^=
        ((place < header.size() ? header[place] : words[place - header.size()]) & 0xFF) * ecc_weights[place];
  for (std::size_t index = 0; index < AudioEcc::words; ++index)
    words[hd_first_ecc_word + index] = parity_word(ecc >> 8 * index);
  return space.add_packet(did, block_number, words);
}

HdAudioPacket HdAudioPacket::parse(const Packet& packet) {
  const std::span<const Word> words = packet.user_words();
  HdAudioPacket parsed;
  parsed.clock_phase = (words[0] & 0xFF) | (words[1] & 15) << 8 | (words[1] >> 5 & 1) << 12;
  parsed.late = (words[1] & 0x10) != 0;
  for (std::size_t channel = 0; channel < parsed.channels.size(); ++channel) {
    const std::uint32_t bits = hd_channel_bits(words, channel);
    parsed.channels[channel] = audio::Subframe::from_slots(bits >> 4);
    if (channel % 2 == 0) parsed.block_start[channel / 2] = (bits & 8) != 0;
  }
  return parsed;
}

bool HdAudioPacket::ecc_holds(const Packet& packet) {
  AudioEcc ecc;
  for (const Word word : packet.words.first(AudioEcc::covered_words)) ecc.add(promoted(word));
  for (std::size_t index = 0; index < AudioEcc::words; ++index)
    if (((packet.words[AudioEcc::covered_words + index] ^ ecc.word(index)) & 0xFF) != 0) return false;
  return true;
}

bool HdAudioPacket::parity_holds(const Packet& packet) {
  const std::span<const Word> words = packet.user_words();
  for (std::size_t channel = 0; channel < 4; ++channel)
    if (!audio::Subframe::parity_holds(hd_channel_bits(words, channel) >> 4)) return false;
  return std::all_of(words.begin(), words.end(), [](Word word) { return word == parity_word(word); });
}

std::array<Word, SdAudioSample::user_words> SdAudioSample::words() const {
  constexpr std::uint32_t twenty_bits_and_vuc = (1 << 23) - 1;
  std::uint32_t bits =
      (subframe.slots() >> 4 & twenty_bits_and_vuc) << 3 | channel << 1 | (block_start ? 1 : 0);
  bits |= (std::popcount(bits) & 1) << 26;
  return {nine_bit_word(bits), nine_bit_word(bits >> 9), nine_bit_word(bits >> 18)};
}

SdAudioSample SdAudioSample::parse(std::span<const Word> words) {
  const std::uint32_t bits = (words[0] & 0x1FFU) | (words[1] & 0x1FFU) << 9 | (words[2] & 0x1FFU) << 18;
  return {audio::Subframe::from_slots(bits >> 3 << 4), static_cast<int>(bits >> 1 & 3), (bits & 1) != 0};
}

bool AudioControlPacket::add_to(PacketSpace& space, Word did, bool wide) const {
  std::array<Word, sd_control_words> words;
  words.fill(nine_bit_word(0));
  const unsigned rate = rate_code << 1 | (asynchronous ? 1 : 0);
  // SD has a frame number and a rate for each pair.
  const std::size_t rate_word = wide ? 1 : 2;
  std::fill_n(words.begin(), rate_word, nine_bit_word(frame_number));
  words[rate_word] = nine_bit_word(wide ? rate : rate | rate << 4);
  words[rate_word + 1] = parity_word(active_channels);
  return space.add_packet(did, parity_word(0),
                          std::span(words).first(wide ? hd_control_words : sd_control_words));
}

std::optional<AudioControlPacket> AudioControlPacket::parse(const Packet& packet, bool wide) {
  const std::span<const Word> words = packet.user_words();
  if (words.size() != (wide ? hd_control_words : sd_control_words)) return std::nullopt;
  const std::size_t rate_word = wide ? 1 : 2;
  return AudioControlPacket{words[0] & 0x1FF, words[rate_word] >> 1 & 7, (words[rate_word] & 1) != 0,
                            words[rate_word + 1] & 15};
}

}  // namespace vboard::sdi
