#include "vboard/cores/vc2/stream.hpp"

#include <bit>

namespace vboard::vc2 {
namespace {

constexpr std::uint8_t sequence_header_code = 0x00;
constexpr std::uint8_t end_of_sequence_code = 0x10;
constexpr std::uint8_t low_delay_picture_code = 0xC8;

void append_word(std::uint32_t word, std::vector<std::uint8_t>& out) {
  for (int shift = 24; shift >= 0; shift -= 8) out.push_back(word >> shift);
}

// Flags and interleaved exp-Golomb numbers, padded with zeros to a whole byte.
class Header {
 public:
  void flag(bool bit) {
    if (bits_ % 8 == 0) bytes_.push_back(0);
    bytes_.back() |= (bit ? 0x80 : 0) >> bits_++ % 8;
  }

  void number(std::uint64_t value) {
    for (int place = static_cast<int>(std::bit_width(value + 1)) - 2; place >= 0; --place) {
      flag(false);
      flag(((value + 1) >> place & 1) != 0);
    }
    flag(true);
  }

  const std::vector<std::uint8_t>& bytes() const { return bytes_; }

 private:
  std::vector<std::uint8_t> bytes_;
  int bits_ = 0;
};

Header sequence_header(const Format& format) {
  constexpr int major_version = 2;
  constexpr int minor_version = 0;
  constexpr int low_delay_profile = 0;
  constexpr int level = 65;
  constexpr int override_flags = 8;
  Header header;
  for (const int value : {major_version, minor_version, low_delay_profile, level, format.base_video_format})
    header.number(value);
  for (int flag = 0; flag < override_flags; ++flag) header.flag(false);
  header.number(format.fields ? 1 : 0);
  return header;
}

Header transform_parameters(const Format& format) {
  constexpr int le_gall_5_3 = 1;
  Header header;
  for (const int value : {le_gall_5_3, wavelet_depth, format.slices_x(), format.slices_y()})
    header.number(value);
  header.number(format.slice_bytes.num);
  header.number(format.slice_bytes.den);
  header.flag(false);  // The default quantisation matrix.
  return header;
}

}  // namespace

std::optional<Format> level_65(const video::Raster& raster) {
  if (raster.name == "720p59.94") return Format{1280, 720, {243, 5}, 9, false};
  if (raster.name == "720p50") return Format{1280, 720, {288, 5}, 10, false};
  if (raster.name == "1080p29.97") return Format{1920, 540, {729, 17}, 11, true};
  if (raster.name == "1080p25") return Format{1920, 540, {864, 17}, 12, true};
  return std::nullopt;
}

void StreamWriter::parse_info(std::uint8_t code, std::size_t body_bytes, std::vector<std::uint8_t>& out) {
  constexpr std::uint32_t prefix = 0x42424344;
  constexpr std::size_t parse_info_bytes = 13;
  const std::uint32_t next_offset = code == end_of_sequence_code ? 0 : parse_info_bytes + body_bytes;
  append_word(prefix, out);
  out.push_back(code);
  append_word(next_offset, out);
  append_word(previous_offset_, out);
  previous_offset_ = next_offset;
}

void StreamWriter::picture(const Format& format, std::span<const std::uint8_t> slices,
                           std::vector<std::uint8_t>& out) {
  const auto append = [&](std::span<const std::uint8_t> bytes) {
    out.insert(out.end(), bytes.begin(), bytes.end());
  };
  const Header sequence = sequence_header(format);
  parse_info(sequence_header_code, sequence.bytes().size(), out);
  append(sequence.bytes());

  const Header parameters = transform_parameters(format);
  parse_info(low_delay_picture_code, sizeof picture_number_ + parameters.bytes().size() + slices.size(), out);
  append_word(picture_number_++, out);
  append(parameters.bytes());
  append(slices);
}

void StreamWriter::end_sequence(std::vector<std::uint8_t>& out) {
  if (previous_offset_ != 0) parse_info(end_of_sequence_code, 0, out);
  picture_number_ = 0;
}

}  // namespace vboard::vc2
