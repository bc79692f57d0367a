#include "vboard/cores/composite/vbi_inserter.hpp"

#include <algorithm>
#include <utility>

namespace vboard::composite {
namespace {

/// Writes elements of equal length, one after the other. Times are in 27 MHz clocks.
class ElementWriter {
 public:
  ElementWriter(LineShape& levels, int high, double start, double period, double edge)
      : edges_(levels, static_cast<std::int16_t>(high)), time_(start), period_(period), edge_(edge) {}

  void put(bool high) {
    edges_.edge(high, time_, edge_);
    time_ += period_;
  }
  void high_bit_first(std::uint32_t bits, int count) {
    while (count-- > 0) put((bits >> count & 1) != 0);
  }
  void low_bit_first(std::uint32_t bits, int count) {
    for (int n = 0; n < count; ++n) put((bits >> n & 1) != 0);
  }
  void change_timing(double period, double edge) {
    period_ = period;
    edge_ = edge;
  }

 private:
  EdgeWriter edges_;
  double time_, period_, edge_;
};

constexpr double five_megahertz = 5.4;

int level_of(const VbiSettings& settings, double percent) {
  return static_cast<int>(settings.white * 16 * percent / 100);
}

int teletext_bytes(int lines, bool nabts) { return lines == 625 ? 42 : nabts ? 33 : 34; }

void draw_wss(const VbiSettings& settings, LineShape& levels) {
  ElementWriter out(levels, level_of(settings, 71.4), 11.0 * 27, five_megahertz, five_megahertz);
  out.high_bit_first(0x1F1C71C7, 29);
  out.high_bit_first(0x1E3C1F, 24);
  for (int n = 0; n < 14; ++n) out.high_bit_first((settings.wss_bits >> n & 1) != 0 ? 0b111000 : 0b000111, 6);
  out.put(false);
}

void draw_vps(const VbiSettings& settings, LineShape& levels) {
  ElementWriter out(levels, level_of(settings, 71.4), 12.5 * 27, five_megahertz, five_megahertz);
  out.high_bit_first(0xAAAA8A99, 32);
  for (int number = 3; number <= 15; ++number) {
    const bool given = number == 5 || (number >= 11 && number <= 14);
    const int byte = given ? settings.vps_bytes[std::max(number - 10, 0)] : 0xFF;
    for (int n = 7; n >= 0; --n) out.high_bit_first((byte >> n & 1) != 0 ? 0b10 : 0b01, 2);
  }
  out.put(false);
}

void draw_cgms(const VbiSettings& settings, LineShape& levels) {
  ElementWriter out(levels, level_of(settings, 70), 11.2 * 27, 1716 * 8 / 227.5, 6.4);
  out.high_bit_first(0b10, 2);
  out.low_bit_first(settings.cgms_bits, 20);
  out.put(false);
}

void draw_caption(const VbiSettings& settings, const EncoderRaster& raster, LineShape& levels) {
  const double bit = raster.line_clocks() / 32.0;
  // Edges as long as the elements between them make the run-in a sine.
  ElementWriter out(levels, level_of(settings, 50), 10.5 * 27, bit / 2, bit / 2);
  out.high_bit_first(0b10'10'10'10'10'10'10'000, 17);
  out.change_timing(bit, 11);
  out.put(true);
  for (const int byte : settings.caption_bytes[raster.second_field() ? 1 : 0]) out.low_bit_first(byte, 8);
  out.put(false);
}

void draw_teletext(const VbiSettings& settings, int lines, std::span<const std::uint8_t> packet,
                   LineShape& levels) {
  const double bit = VbiSettings::teletext_period(lines);
  ElementWriter out(levels, level_of(settings, lines == 525 ? 70 : 66), settings.teletext_start, bit, bit);
  out.low_bit_first(0x5555, 16);
  out.low_bit_first(lines == 525 && settings.nabts ? 0xE7 : 0x27, 8);
  const std::size_t size = std::min<std::size_t>(packet.size(), teletext_bytes(lines, settings.nabts));
  for (const int byte : packet.last(size)) out.low_bit_first(byte, 8);
  out.put(false);
}

}  // namespace

bool VbiSettings::is_teletext_line(const EncoderRaster& raster) const {
  const int field = raster.second_field() ? 1 : 0;
  const int line = raster.field_line();
  return teletext && line >= teletext_first[field] && line <= teletext_last[field] &&
         (line > 31 || (teletext_skipped >> line & 1) == 0) && raster.pulse(true) == Pulse::none;
}

int VbiSettings::teletext_clocks(int lines, bool nabts) {
  return static_cast<int>(8 * (3 + teletext_bytes(lines, nabts)) * teletext_period(lines));
}

void VbiInserter::offer_teletext(bool second_field, int field_line, std::span<const std::uint8_t> packet) {
  auto& field = packets_[second_field ? 1 : 0];
  if (field_line < 0 || field_line >= static_cast<int>(field.size())) return;
  Packet& kept = field[field_line];
  kept.size = static_cast<std::uint8_t>(std::min(packet.size(), kept.bytes.size()));
  std::copy(packet.end() - kept.size, packet.end(), kept.bytes.begin());
}

VbiService VbiInserter::draw(const VbiSettings& settings, const EncoderRaster& raster, LineShape& levels) {
  const int field = raster.second_field() ? 1 : 0;
  const int line = raster.field_line();
  const int size = std::exchange(packets_[field][line].size, 0);
  if (raster.pulse(true) != Pulse::none) return VbiService::none;

  if (raster.lines == 625 && field == 0 && line == 23 && settings.wss) {
    draw_wss(settings, levels);
    return VbiService::wss;
  }
  if (raster.lines == 625 && field == 0 && line == 16 && settings.vps) {
    draw_vps(settings, levels);
    return VbiService::vps;
  }
  if (line == settings.caption_line && settings.captions[field]) {
    draw_caption(settings, raster, levels);
    return VbiService::caption;
  }
  if (raster.lines == 525 && line == 20 && settings.cgms) {
    draw_cgms(settings, levels);
    return VbiService::cgms;
  }
  if (size == 0 || !settings.is_teletext_line(raster)) return VbiService::none;
  draw_teletext(settings, raster.lines, std::span(packets_[field][line].bytes).first(size), levels);
  return VbiService::teletext;
}

}  // namespace vboard::composite
