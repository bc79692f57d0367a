#include "vboard/chips/tw6872/compressor.hpp"

#include <algorithm>

namespace vboard::tw6872 {

void Compressor::configure(const Settings& settings) {
  carriage_ = settings.vc2 && settings.format != nullptr ? vc2::Carriage::of(*settings.format) : std::nullopt;
  held_ = settings.vc2_reset;
  if (transmitter_) transmitter_->hold(held_);
}

// The two clocks coincide every few cycles from the restart; the word clock hangs on one of those edges.
void Compressor::follow_clock(const ClockSegment& video_clock, Cycle origin) {
  const ClockSegment counted = video_clock.renumbered(-origin);
  if (video_clock_ == counted) return;
  video_clock_ = counted;
  const auto clocks = static_cast<Cycle>(words_per_clock_.den);
  const Cycle periods = (std::max<Cycle>(counted.first, 0) + clocks - 1) / clocks;
  word_clock_ =
      counted.scaled(words_per_clock_, periods * clocks, periods * static_cast<Cycle>(words_per_clock_.num));
}

std::optional<Compressor::Output> Compressor::process(const CycleRun& run,
                                                      std::span<const std::uint32_t> bus) {
  if (!carriage_) return std::nullopt;
  if (!transmitter_) {
    transmitter_.emplace(*carriage_).hold(held_);
    words_per_clock_ = carriage_->words_per_clock();
    video_clock_.reset();
  }
  const WordPace pace{words_per_clock_, transmitter_->clocks()};
  follow_clock(run.clock, run.first - static_cast<Cycle>(pace.clocks_so_far));
  return Output{std::span(words_).first(transmitter_->process(bus, words_)), pace, word_clock_};
}

void Compressor::fill(const sdi::Line& line, sdi::LineSpaces& spaces) const {
  if (!transmitter_ || !transmitter_->announces_at(line.start)) return;
  spaces.luma.add_packet(sdi::parity_word(vc2::payload_identifier_did),
                         sdi::parity_word(vc2::payload_identifier_sdid),
                         transmitter_->carriage().payload_identifier());
}

}  // namespace vboard::tw6872
