#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "vboard/cores/sdi/ancillary.hpp"
#include "vboard/cores/sdi/crc.hpp"

namespace vboard::sdi {

/// The CRCs of one SD field (RP 165). One is absent if the field was not seen from its start.
struct EdhChecks {
  static constexpr std::uint8_t did = 0xF4;
  static constexpr std::size_t packet_words = 23;

  std::optional<std::uint16_t> active_picture;
  std::optional<std::uint16_t> full_field;

  /// The packet, which ends just before the SAV. It raises no error flags.
  std::array<Word, packet_words> packet() const;
  /// From the 16 user words of a packet.
  static EdhChecks parse(std::span<const Word> user_words);
};

/// Accumulates the CRCs of error detection and handling, for a transmitter or a receiver.
class Edh {
 public:
  /// Call at each line's EAV. On a line that carries an EDH packet, returns what the packet should hold.
  std::optional<EdhChecks> begin_line(int total_lines, int line, std::span<const Word> eav);
  /// The words after the EAV, to the end of the SAV.
  void add_blanking(std::span<const Word> words);
  /// The 1440 words after the SAV.
  void add_active(std::span<const Word> words);

 private:
  std::optional<EdhCrc> active_picture_;
  std::optional<EdhCrc> full_field_;
  bool in_picture_ = false;
};

}  // namespace vboard::sdi
