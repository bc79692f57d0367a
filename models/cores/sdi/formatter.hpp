#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "vboard/cores/sdi/ancillary.hpp"
#include "vboard/cores/sdi/crc.hpp"
#include "vboard/cores/sdi/edh.hpp"
#include "vboard/cores/sdi/line_counter.hpp"

namespace vboard::sdi {

/// Where packets can go on one line. Words that no packet takes pass through from the input.
struct LineSpaces {
  PacketSpace luma;      ///< HANC of the Y stream, or of the one stream of SD, short of any EDH packet.
  PacketSpace chroma;    ///< HANC of the C stream. It has no room in SD.
  PacketSpace vertical;  ///< After the SAV, in the Y stream or the one stream.
};

/// Supplies a line's packets.
class PacketSource {
 public:
  /// Called on the last clock of each EAV, with the spaces empty.
  virtual void fill(const Line& line, LineSpaces& spaces) = 0;

 protected:
  ~PacketSource() = default;
};

/// Turns BT.656 or BT.1120 into the words of SDI, with no delay: multiplexes, and inserts line numbers, CRCs,
/// packets and EDH.
class Formatter {
 public:
  struct Options {
    bool wide = true;  ///< HD or 3G: Y on pins 9:0 and C on 19:10. Otherwise SD on pins 9:0.
    bool line_numbers = true;
    bool crc = true;
    bool edh = false;
    bool assume_interlaced = false;  ///< See `LineCounter`.
  };

  void configure(const Options& options);

  /// Writes two words for each clock of `bus` if wide, otherwise one.
  void process(std::span<const std::uint32_t> bus, std::span<Word> words, PacketSource* packets = nullptr);

  const LineCounter& counter() const { return counter_; }

 private:
  enum class Region : std::uint8_t { unknown, after_eav, after_sav };

  void finish_wide(std::span<Word> words);
  void finish_narrow(std::span<Word> words);
  void overlay(std::span<Word> words, std::span<const Word> insert, std::size_t at, std::size_t stream) const;
  void begin_line(PacketSource* packets);

  Options options_;
  LineCounter counter_;
  Region region_ = Region::unknown;
  std::size_t position_ = 0;  // Clocks since the last XYZ word.
  int number_ = 0;
  std::size_t edh_position_ = 0;
  LineCrc crc_;
  Edh edh_;
  std::optional<std::array<Word, EdhChecks::packet_words>> edh_packet_;
  LineSpaces spaces_;
};

}  // namespace vboard::sdi
