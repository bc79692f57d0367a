#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "vboard/chips/tw6872/settings.hpp"
#include "vboard/cores/sdi/prbs.hpp"
#include "vboard/cores/sdi/scrambler.hpp"
#include "vboard/kernel/port.hpp"

namespace vboard::tw6872 {

/// How many words the video path makes of its clocks: 1 or 2 of each, or fewer when it compresses.
struct WordPace {
  Ratio words_per_clock = 1;
  std::uint64_t clocks_so_far = 0;

  /// Of the next `clocks`.
  std::size_t words(std::uint64_t clocks) const {
    if (words_per_clock.den == 1) return clocks * words_per_clock.num;
    const std::uint64_t phase =
        clocks_so_far % words_per_clock.den * words_per_clock.num % words_per_clock.den;
    return (phase + clocks * words_per_clock.num) / words_per_clock.den;
  }
};

/// All that runs on the bit clock: the FIFO from the video clock, the test sequences, the scrambler and SDO.
class Serializer {
 public:
  static constexpr std::size_t longest_run = 4096;

  Serializer(Output& sdo, Clock& byte_clock) : sdo_(sdo), byte_clock_(byte_clock) {}

  void reset(Time at);
  /// `misloaded` is for a bit clock or word clock that does not suit RATE.
  void configure(const Settings& settings, bool misloaded);

  /// Room in the FIFO for the words of these video clocks, at most `longest_run` of them. Fill it at once.
  std::span<sdi::Word> write(const CycleRun& run, const WordPace& pace);
  /// Sends the bytes before `until`. Every video clock before that time has been written.
  void run_until(Time until);

  /// How often the FIFO has lost its place, and dropped words or sent zeros.
  std::uint64_t slips() const { return slips_; }

 private:
  std::uint64_t written_before(Time time) const;
  void load(Time at);
  void code(std::span<std::uint8_t> bytes, Cycle first);

  Output& sdo_;
  Clock& byte_clock_;
  Settings settings_;
  bool half_empty_ = false;
  Time time_ = 0;

  std::vector<sdi::Word> fifo_ = std::vector<sdi::Word>(2 * longest_run + 2048);
  std::uint64_t oldest_ = 0;  // The number of the word at the front of `fifo_`.
  std::uint64_t written_ = 0;
  std::uint64_t read_ = 0;
  CycleRun last_run_;
  WordPace last_pace_;
  std::uint64_t before_last_run_ = 0;
  bool starved_ = true;
  std::uint64_t slips_ = 0;

  std::array<std::uint8_t, 640> block_{};
  std::span<const std::uint8_t> unsent_;
  std::array<std::uint8_t, 8192> bytes_{};
  sdi::Scrambler scrambler_;
  sdi::Prbs prbs_;
};

}  // namespace vboard::tw6872
