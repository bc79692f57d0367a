#include "vboard/cores/sdi/ancillary.hpp"

namespace vboard::sdi {
namespace {

// Where the first flag that starts before `limit` is, or `limit`.
std::size_t find_flag(std::span<const Word> stream, std::size_t from, std::size_t limit) {
  for (std::size_t index = from; index < limit && index + 2 < stream.size(); ++index) {
    if (stream[index] < 4 && stream[index + 1] >= 0x3FC && stream[index + 2] >= 0x3FC) return index;
  }
  return limit;
}

}  // namespace

bool PacketSpace::add_packet(Word did, Word secondary, std::span<const Word> user_words) {
  if (user_words.size() > 255 || user_words.size() + packet_overhead > room()) return false;
  const auto packet = std::span(words_).subspan(size_, user_words.size() + packet_overhead);
  const std::array header = {
      packet_flag[0], packet_flag[1], packet_flag[2], did, secondary, parity_word(user_words.size())};
  std::copy(user_words.begin(), user_words.end(), std::copy(header.begin(), header.end(), packet.begin()));
  packet.back() = nine_bit_word(did + secondary + header.back() + packet_checksum(user_words));
  size_ += packet.size();
  return true;
}

bool Packet::parity_good() const {
  const auto header = words.subspan(3, std::min<std::size_t>(3, words.size() - 3));
  return std::all_of(header.begin(), header.end(), [](Word word) { return word == parity_word(word); });
}

std::optional<Packet> next_packet(std::span<const Word> stream, std::size_t& offset) {
  const std::size_t start = find_flag(stream, offset, stream.size());
  offset = start;
  if (start == stream.size()) return std::nullopt;
  const std::size_t claimed = packet_overhead + (start + 5 < stream.size() ? stream[start + 5] & 0xFF : 0);
  // A damaged count must not swallow the packets that follow.
  offset = find_flag(stream, start + 3, std::min(start + claimed, stream.size()));
  return Packet{stream.subspan(start, offset - start), start, offset - start == claimed};
}

}  // namespace vboard::sdi
