#include "vboard/chips/ad9380/packet_store.hpp"

#include <fmt/core.h>

#include "vboard/chips/ad9380/registers.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard::ad9380 {
namespace {

using hdmi::PacketType;

constexpr int detected_address = 0x5A;
constexpr int channel_status_address = 0x5E;
constexpr int new_data_address = 0x87;

/// Where a kind of packet lies: its second header byte, if it keeps that, then its body.
struct Place {
  PacketType type;
  std::string_view title;
  int first_address;
  int last_address;
  bool keeps_header;
  int first_body_byte;
};

/// In the order of the flags.
constexpr std::array<Place, 7> places = {{
    {PacketType::avi, "AVI InfoFrame", 0x80, 0x8E, true, 1},
    {PacketType::audio, "Audio InfoFrame", 0x90, 0x96, true, 1},
    {PacketType::product, "SPD InfoFrame", 0x98, 0xB4, true, 1},
    {PacketType::mpeg, "MPEG source InfoFrame", 0xB8, 0xBE, true, 1},
    {PacketType::content_protection, "ACP packet", 0xC0, 0xC6, true, 0},
    {PacketType::isrc1, "ISRC1 packet", 0xC8, 0xDB, true, 0},
    {PacketType::isrc2, "ISRC2 packet", 0xDC, 0xEE, false, 0},
}};

constexpr unsigned reversed(unsigned value, int bits) {
  unsigned result = 0;
  for (int bit = 0; bit < bits; ++bit) result = result << 1 | (value >> bit & 1);
  return result;
}

}  // namespace

void PacketStore::store(const hdmi::Packet& packet) {
  for (std::size_t kind = 0; kind < places.size(); ++kind) {
    const Place& place = places[kind];
    if (place.type != packet.type()) continue;
    const auto flag = static_cast<std::uint8_t>(1 << kind);
    bool changed = (registers_.byte(detected_address) & flag) == 0;
    int body_byte = place.first_body_byte;
    for (int address = place.first_address; address <= place.last_address; ++address) {
      if (holds_new_data_flags(address)) continue;
      const bool is_header = place.keeps_header && address == place.first_address;
      const std::uint8_t value = (is_header ? packet.header[1] : packet.body[body_byte++]) &
                                 ~registers_.map().at(address)->reserved_bits;
      changed = changed || value != registers_.byte(address);
      registers_.set_byte(address, value);
    }
    registers_.set_byte(detected_address, registers_.byte(detected_address) | flag);
    if (changed) set_new_data(registers_.byte(new_data_address) | flag);
  }
}

void PacketStore::store_channel_status(const audio::ChannelStatus& status) {
  for (int byte = 0; byte < 3; ++byte) registers_.set_byte(channel_status_address + byte, status[byte]);
  registers_.set("CS_RATE", status[3]);
  registers_.set("CS_ACCURACY", reversed(status[3] >> 4, 2));
  registers_.set("CS_WORD_LENGTH", reversed(status[4], 4));
}

void PacketStore::forget() { registers_.set_byte(detected_address, 0); }

void PacketStore::set_new_data(std::uint8_t flags) {
  for (int address = new_data_address; address <= 0xFF; address += 8) registers_.set_byte(address, flags);
}

std::string PacketStore::describe(int first_address, int last_address) const {
  std::vector<std::string> items;
  for (const Field& field : registers_.map().fields()) {
    const int address = field.pieces.front().address;
    if (address < first_address || address > last_address || holds_new_data_flags(address)) continue;
    const std::uint32_t value = registers_.get(field);
    const std::string_view name = field.value_name(value);
    if (!name.empty()) items.push_back(fmt::format("{} = {}", field.name, name));
    if (name.empty() && value != 0) items.push_back(fmt::format("{} = {}", field.name, value));
  }
  return join(items, ", ");
}

std::string PacketStore::text(int first_address, int last_address) const {
  std::string characters;
  for (int address = first_address; address <= last_address; ++address) {
    if (holds_new_data_flags(address)) continue;
    if (registers_.byte(address) == 0) break;
    characters += static_cast<char>(registers_.byte(address));
  }
  return quoted_text(characters);
}

Exhibits::Table PacketStore::table() const {
  Exhibits::Table table{
      "InfoFrames and packets received", {"Packet", "Contents (unnamed zeros left out)"}, {}};
  for (std::size_t kind = 0; kind < places.size(); ++kind) {
    const Place& place = places[kind];
    if ((registers_.byte(detected_address) >> kind & 1) == 0) continue;
    table.rows.push_back(
        {std::string(place.title), place.type == PacketType::product
                                       ? fmt::format("vendor {}, product {}, {}", text(0x99, 0xA1),
                                                     text(0xA2, 0xB3), describe(0xB4, 0xB4))
                                       : describe(place.first_address, place.last_address)});
  }
  if (registers_.get("CTS") != 0) {
    table.rows.push_back({"Audio clock regeneration", describe(0x7B, 0x7F)});
    table.rows.push_back({"Audio channel status", describe(channel_status_address, 0x62)});
  }
  return table;
}

}  // namespace vboard::ad9380
