#include "vboard/golden/sdi/packet_log.hpp"

#include <fmt/core.h>

namespace vboard::golden {
namespace {

constexpr int first_numbered_did = 0x80;
constexpr std::size_t most_kinds = 200;
constexpr std::size_t bytes_shown = 24;

bool is_audio_data(int did) { return (did >= 0xE4 && did <= 0xE7) || (did >= 0xF8 && did % 2 == 1); }

std::string_view payload_name(int did, int secondary) {
  if (is_audio_data(did)) return "audio";
  if ((did >= 0xE0 && did <= 0xE3) || (did >= 0xEC && did <= 0xEF)) return "audio control";
  if (did == sdi::EdhChecks::did) return "EDH";
  switch (did << 8 | secondary) {
    case 0x4101: return "payload ID (ST 352)";
    case 0x4105: return "active format (ST 2016-3)";
    case 0x6060: return "time code (ST 12-2)";
    case 0x6101: return "captions (CEA-708)";
    case 0x6102: return "captions (CEA-608)";
    default: return "";
  }
}

std::string hex_bytes(std::span<const sdi::Word> words) {
  std::string text;
  for (const sdi::Word word : words) text += fmt::format("{}{:02X}", text.empty() ? "" : " ", word & 0xFF);
  return text;
}

std::string_view verdict(const sdi::Packet& packet) {
  return !packet.parity_good()    ? "parity"
         : !packet.whole          ? "cut"
         : packet.checksum_good() ? "good"
                                  : "checksum";
}

}  // namespace

PacketLog::PacketLog(Part& analyzer)
    : path_(analyzer, "packets", Parameter::Path::output, "A CSV file that lists every ancillary packet") {
  analyzer.add_metric("packets", "Sound ancillary packets, audio and EDH included",
                      [this] { return packets_; });
  analyzer.add_metric("checksum_errors", "Packets with a wrong checksum",
                      [this] { return checksum_errors_; });
  analyzer.add_metric("parity_errors", "Packets with wrong parity in DID, SDID or DC",
                      [this] { return parity_errors_; });
  analyzer.add_metric("cut_packets", "Packets that ended before their checksum",
                      [this] { return cut_packets_; });
  analyzer.add_metric("continuity_errors", "Jumps in the block numbers of a DID",
                      [this] { return continuity_errors_; });
  analyzer.add_metric("payload_id", "The four bytes of the latest ST 352 packet, the first highest; else 0",
                      [this] { return payload_id_; });
}

void PacketLog::start() {
  if (path_->empty()) return;
  file_.emplace(*path_);
  file_->write("frame,line,stream,space,did,sdid,count,status,data\n");
}

void PacketLog::packet(const sdi::ReceivedLine& line, const sdi::Packet& packet, PacketPlace place) {
  if (file_) {
    file_->write(fmt::format("{},{},{},{},0x{:02X},0x{:02X},{},{},{}\n", frame_, line.number,
                             !line.wide()   ? "SD"
                             : place.chroma ? "C"
                                            : "Y",
                             place.vertical ? "VANC" : "HANC", packet.did(), packet.secondary(),
                             packet.count(), verdict(packet), hex_bytes(packet.user_words())));
  }
  if (!packet.good()) {
    ++(!packet.parity_good() ? parity_errors_ : !packet.whole ? cut_packets_ : checksum_errors_);
    return;
  }
  ++packets_;
  const bool numbered = packet.did() >= first_numbered_did;
  if (numbered) check_continuity(packet);
  if (packet.did() == 0x41 && packet.secondary() == 0x01 && packet.count() == 4) {
    for (const sdi::Word word : packet.user_words()) payload_id_ = payload_id_ << 8 | (word & 0xFF);
  }
  const Kind kind{packet.did(), numbered ? 0 : packet.secondary(),
                  is_audio_data(packet.did()) ? 0 : line.number, place.chroma, place.vertical};
  if (kinds_.size() == most_kinds && !kinds_.contains(kind)) return;
  Tally& tally = kinds_[kind];
  ++tally.count;
  tally.latest.assign(packet.user_words().begin(), packet.user_words().end());
}

// Block numbers run from 1 to 255 and start again at 1; a sender that does not count sends 0.
void PacketLog::check_continuity(const sdi::Packet& packet) {
  std::uint8_t& last = block_numbers_[packet.did() % first_numbered_did];
  if (last != 0 && packet.secondary() != 0 && packet.secondary() != last % 255 + 1) ++continuity_errors_;
  last = packet.secondary();
}

void PacketLog::line(const sdi::ReceivedLine& line) {
  if (line.number == line.raster.total_lines) ++frame_;
}

void PacketLog::lock_lost() {
  block_numbers_ = {};
  payload_id_ = 0;
}

void PacketLog::exhibit(Exhibits& exhibits) const {
  if (kinds_.empty()) return;
  Exhibits::Table table{"Ancillary packets",
                        {"DID", "SDID", "Payload", "Line", "Space", "Packets", "Latest data"}};
  for (const auto& [kind, tally] : kinds_) {
    const auto [did, secondary, line, chroma, vertical] = kind;
    const auto shown = std::span(tally.latest).first(std::min(tally.latest.size(), bytes_shown));
    table.rows.push_back(
        {fmt::format("0x{:02X}", did), did < first_numbered_did ? fmt::format("0x{:02X}", secondary) : "",
         std::string(payload_name(did, secondary)), line != 0 ? std::to_string(line) : "any",
         fmt::format("{}{}", vertical ? "VANC" : "HANC", chroma ? ", C" : ""), std::to_string(tally.count),
         hex_bytes(shown) + (shown.size() < tally.latest.size() ? " ..." : "")});
  }
  exhibits.tables.push_back(std::move(table));
}

void PacketLog::finish() {
  if (file_) file_->commit();
}

}  // namespace vboard::golden
