#include "vboard/cores/sdi/edh.hpp"

namespace vboard::sdi {
namespace {

// The full field runs from its first line up to the line before the packet.
struct FieldLines {
  int field_first;
  int picture_first;
  int picture_last;
  int packet;
};

constexpr std::array<FieldLines, 2> fields_525 = {{{12, 21, 262, 272}, {275, 284, 525, 9}}};
constexpr std::array<FieldLines, 2> fields_625 = {{{8, 24, 310, 318}, {321, 336, 622, 5}}};

void write_crc(std::optional<std::uint16_t> crc, Word* words) {
  const unsigned value = crc.value_or(0);
  words[0] = parity_word((value & 0x3F) << 2);
  words[1] = parity_word((value >> 6 & 0x3F) << 2);
  words[2] = parity_word(value >> 12 << 2 | (crc ? 0x80 : 0));
}

std::optional<std::uint16_t> read_crc(const Word* words) {
  if ((words[2] & 0x80) == 0) return std::nullopt;
  return (words[0] >> 2 & 0x3F) | (words[1] >> 2 & 0x3F) << 6 | (words[2] >> 2 & 0xF) << 12;
}

std::optional<std::uint16_t> take(std::optional<EdhCrc>& crc) {
  if (!crc) return std::nullopt;
  const std::uint16_t value = crc->value();
  crc.reset();
  return value;
}

}  // namespace

std::array<Word, EdhChecks::packet_words> EdhChecks::packet() const {
  std::array<Word, packet_words> words = {0x000,          0x3FF,          0x3FF, parity_word(did),
                                          parity_word(0), parity_word(16)};
  std::fill(words.begin() + packet_header_words, words.end(), parity_word(0));
  write_crc(active_picture, &words[6]);
  write_crc(full_field, &words[9]);
  words.back() = packet_checksum(std::span(words).subspan(3, 19));
  return words;
}

EdhChecks EdhChecks::parse(std::span<const Word> user_words) {
  return {read_crc(user_words.data()), read_crc(&user_words[3])};
}

std::optional<EdhChecks> Edh::begin_line(int total_lines, int line, std::span<const Word> eav) {
  std::optional<EdhChecks> due;
  const auto& fields = total_lines == 625 ? fields_625 : fields_525;
  if (line == fields[0].packet || line == fields[1].packet) due = {take(active_picture_), take(full_field_)};
  add_blanking(eav);
  in_picture_ = false;
  for (const FieldLines& field : fields) {
    if (line == field.field_first) full_field_.emplace();
    if (line == field.picture_first) active_picture_.emplace();
    in_picture_ = in_picture_ || (line >= field.picture_first && line <= field.picture_last);
  }
  return due;
}

void Edh::add_blanking(std::span<const Word> words) {
  if (full_field_) full_field_->process(words);
}

void Edh::add_active(std::span<const Word> words) {
  add_blanking(words);
  if (active_picture_ && in_picture_) active_picture_->process(words);
}

}  // namespace vboard::sdi
