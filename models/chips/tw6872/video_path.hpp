#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "vboard/chips/tw6872/compressor.hpp"
#include "vboard/chips/tw6872/serializer.hpp"
#include "vboard/cores/sdi/formatter.hpp"
#include "vboard/cores/video/framer.hpp"

namespace vboard::tw6872 {

/// When a line passes the formatter. SDO carries it the FIFO's delay later.
struct LineTiming {
  ClockSegment clock;  ///< Of the formatter: a word a clock in SD, two in HD.
  Cycle eav = 0;       ///< The cycle of the line's first word.
  int clocks = 0;      ///< In the line, if it is as long as the last.

  Time start() const { return clock.edge(eav); }
  /// When a flag about this line rises: at its end, and not before the IRQ pin's latency allows.
  Time flag_time() const;
};

/// RP 219 bars, the RP 198 check field or 75 % bars, as BT.656 or BT.1120.
class PatternGenerator {
 public:
  void configure(const Settings& settings);
  void generate(std::span<std::uint32_t> bus);

 private:
  void draw();

  std::optional<video::Framer> framer_;  // Absent while it is stopped.
  unsigned pattern_ = 0;
  unsigned option_ = 0;
  std::vector<video::Picture> frames_;  // Drawn when first needed.
  std::size_t frame_ = 0;
};

/// All that runs on the video clock: source selection, compression and the formatter.
class VideoPath final : private sdi::PacketSource {
 public:
  using FillLine = std::function<void(const sdi::Line&, const LineTiming&, sdi::LineSpaces&)>;

  VideoPath(Serializer& serializer, FillLine fill_line)
      : serializer_(serializer), fill_line_(std::move(fill_line)) {}

  void reset();
  void configure(const Settings& settings);
  /// The video on the pins has ended, and the next may be of another kind.
  void forget_input();

  /// At most `Serializer::longest_run` clocks. `pins` is VD after SWAP, and may be empty if the pattern
  /// generator is selected.
  void process(const CycleRun& run, std::span<const std::uint32_t> pins);

 private:
  void fill(const sdi::Line& line, sdi::LineSpaces& spaces) override;
  void restart_formatter();

  Serializer& serializer_;
  FillLine fill_line_;
  Settings settings_;
  PatternGenerator generator_;
  std::array<std::uint32_t, Serializer::longest_run> generated_{};
  Compressor compressor_;
  sdi::Formatter formatter_;
  ClockSegment formatter_clock_;  // Numbered as the formatter counts.
};

}  // namespace vboard::tw6872
