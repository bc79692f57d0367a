#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

/// A plain reader of 8-bit BT.656 that shares no code with the models.
namespace vboard::test {

struct Bt656Line {
  std::size_t start = 0;  ///< of its EAV in the stream
  int length = 0;
  int eav = 0;  ///< the codes' last bytes
  int sav = 0;
  std::span<const std::uint8_t> picture;

  bool second_field() const { return (eav & 0x40) != 0; }
  bool active() const { return (eav & 0x20) == 0; }
  int luma(int x) const { return picture[2 * x + 1]; }
  int cb(int x) const { return picture[x / 2 * 4]; }
  int cr(int x) const { return picture[x / 2 * 4 + 2]; }
};

inline std::vector<Bt656Line> bt656_lines(const std::vector<std::uint8_t>& bytes) {
  std::vector<Bt656Line> lines;
  Bt656Line line;
  std::size_t picture = 0;
  for (std::size_t at = 0; at + 4 < bytes.size(); at += 4) {
    const void* found = std::memchr(&bytes[at], 0xFF, bytes.size() - 4 - at);
    if (found == nullptr) break;
    at = static_cast<const std::uint8_t*>(found) - bytes.data();
    if ((bytes[at + 3] & 0x10) == 0) {
      line.sav = bytes[at + 3];
      picture = at + 4;
      continue;
    }
    if (line.eav != 0 && picture > line.start) {
      line.length = static_cast<int>(at - line.start);
      line.picture = {&bytes[picture], at - picture};
      lines.push_back(line);
    }
    line = {at, 0, bytes[at + 3]};
  }
  return lines;
}

/// The active lines of a field.
using Bt656Field = std::vector<Bt656Line>;

/// Only the fields that have blanking on both sides.
inline std::vector<Bt656Field> bt656_fields(const std::vector<std::uint8_t>& bytes) {
  std::vector<Bt656Field> fields;
  Bt656Field field;
  bool blanking_seen = false;
  for (const Bt656Line& line : bt656_lines(bytes)) {
    if (line.active() && blanking_seen) field.push_back(line);
    if (line.active()) continue;
    blanking_seen = true;
    if (!field.empty()) fields.push_back(field);
    field.clear();
  }
  return fields;
}

/// Every `count`th byte from `first` on.
inline std::vector<std::uint8_t> bus_slot(const std::vector<std::uint8_t>& bytes, std::size_t first,
                                          std::size_t count) {
  std::vector<std::uint8_t> slot(bytes.size() / count);
  const std::uint8_t* from = bytes.data() + first;
  for (std::uint8_t *to = slot.data(), *end = to + slot.size(); to != end; from += count) *to++ = *from;
  return slot;
}

}  // namespace vboard::test
