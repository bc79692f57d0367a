#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "vboard/cores/composite/encoder_raster.hpp"

namespace vboard::composite {

/// Arrays of two are for the first and the second field; lines count within their field.
struct VbiSettings {
  int white = 618;  ///< codes above blanking: the data levels are percentages of it

  bool wss = false;
  std::uint16_t wss_bits = 0;
  bool vps = false;
  std::array<std::uint8_t, 5> vps_bytes{};  ///< bytes 5 and 11 to 14
  bool cgms = false;
  std::uint32_t cgms_bits = 0;  ///< with the CRC; bit 0 is sent first
  std::array<bool, 2> captions{};
  int caption_line = 21;
  std::array<std::array<std::uint8_t, 2>, 2> caption_bytes{};

  bool teletext = false;
  bool nabts = false;  ///< with 525 lines: NABTS rather than teletext B
  std::array<int, 2> teletext_first{}, teletext_last{};
  std::uint32_t teletext_skipped = 0;  ///< bit n leaves out line n
  int teletext_start = 275;            ///< clocks after 0H

  bool any() const { return wss || vps || cgms || captions[0] || captions[1] || teletext; }
  bool is_teletext_line(const EncoderRaster& raster) const;
  /// The length of a teletext bit in clocks.
  static constexpr double teletext_period(int lines) { return lines == 525 ? 33.0 / 7 : 144.0 / 37; }
  /// The length of a teletext line's data in clocks, run-in included.
  static int teletext_clocks(int lines, bool nabts);
};

enum class VbiService { none, wss, vps, cgms, caption, teletext };

/// Draws the data lines of the vertical interval, and keeps teletext packets until their lines come.
class VbiInserter {
 public:
  /// Sent once. Of a packet that is too long, as one that begins with its framing code, the end is used.
  void offer_teletext(bool second_field, int field_line, std::span<const std::uint8_t> packet);

  /// Fills `levels` if the raster's line has a service.
  VbiService draw(const VbiSettings& settings, const EncoderRaster& raster, LineShape& levels);

 private:
  struct Packet {
    std::uint8_t size = 0;
    std::array<std::uint8_t, 42> bytes{};
  };
  std::array<std::array<Packet, 314>, 2> packets_{};
};

}  // namespace vboard::composite
