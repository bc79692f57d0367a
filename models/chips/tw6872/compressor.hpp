#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "vboard/chips/tw6872/serializer.hpp"
#include "vboard/cores/sdi/formatter.hpp"
#include "vboard/cores/vc2/carriage.hpp"

namespace vboard::tw6872 {

/// The VC-2 encoder's place in the video path: HD video in, the BT.656 of an SD raster out.
class Compressor {
 public:
  struct Output {
    std::span<const std::uint32_t> bus;
    WordPace pace;       ///< As it stood before these words.
    ClockSegment clock;  ///< Of the words, counted from the last restart.
  };

  /// Restart it with the formatter, so that both count words from the same one.
  void restart() { transmitter_.reset(); }
  void configure(const Settings& settings);

  /// Nothing if FORMAT is one that it cannot code.
  std::optional<Output> process(const CycleRun& run, std::span<const std::uint32_t> bus);
  /// Adds the payload identifier, by which a receiver knows the stream, on its lines.
  void fill(const sdi::Line& line, sdi::LineSpaces& spaces) const;

 private:
  void follow_clock(const ClockSegment& video_clock, Cycle origin);

  std::optional<vc2::Carriage> carriage_;
  bool held_ = false;
  std::optional<vc2::Transmitter> transmitter_;  // Made when first needed.
  Ratio words_per_clock_;
  std::optional<ClockSegment> video_clock_;  // Counted from the last restart.
  ClockSegment word_clock_;
  std::array<std::uint32_t, Serializer::longest_run> words_{};
};

}  // namespace vboard::tw6872
