#include "vboard/chips/tw6872/serializer.hpp"

#include <algorithm>

namespace vboard::tw6872 {
namespace {

// The bit clock takes words a block at a time. It starts `slack` words behind that, and slips when the video
// clock has gained or lost so many.
struct Depth {
  std::size_t block;
  std::size_t slack;
};

constexpr Depth sd_depth{128, 16};
constexpr Depth hd_depth{512, 32};
constexpr std::size_t deepest = hd_depth.block + 2 * hd_depth.slack;

constexpr std::array<std::uint8_t, 5> ten_of_twenty_bits = {0xFF, 0x03, 0xF0, 0x3F, 0x00};

}  // namespace

void Serializer::reset(Time at) {
  time_ = at;
  read_ = written_;
  starved_ = true;
  unsent_ = {};
  scrambler_ = {};
  prbs_ = sdi::Prbs(prbs_.polynomial());
}

void Serializer::configure(const Settings& settings, bool misloaded) {
  const bool prbs = settings.mode == Mode::prbs;
  if (prbs && (settings_.mode != Mode::prbs || settings.prbs7 != settings_.prbs7)) {
    prbs_ = sdi::Prbs(settings.prbs7 ? sdi::prbs7 : sdi::prbs23);
  }
  if (settings.transmitter_reset || settings.carries_words() != settings_.carries_words()) reset(time_);
  half_empty_ =
      prbs ? settings.prbs_for_sd != (settings.link == Link::sd) : misloaded && settings.carries_words();
  settings_ = settings;
}

std::span<sdi::Word> Serializer::write(const CycleRun& run, const WordPace& pace) {
  run_until(run.time_of(0));
  const std::size_t count = pace.words(run.count);
  if (written_ - oldest_ + count > fifo_.size()) {
    std::copy_n(&fifo_[written_ - deepest - oldest_], deepest, fifo_.begin());
    oldest_ = written_ - deepest;
  }
  last_run_ = run;
  last_pace_ = pace;
  before_last_run_ = written_;
  written_ += count;
  return std::span(fifo_).subspan(before_last_run_ - oldest_, count);
}

std::uint64_t Serializer::written_before(Time time) const {
  if (!last_run_) return written_;
  const Cycle clocks = last_run_.clock.cycle_at(time) - last_run_.first;
  return before_last_run_ +
         last_pace_.words(std::clamp<Cycle>(clocks, 0, static_cast<Cycle>(last_run_.count)));
}

void Serializer::load(Time at) {
  const auto [block, slack] = settings_.link == Link::sd ? sd_depth : hd_depth;
  const std::uint64_t written = written_before(at);
  if (written - read_ > block + (starved_ ? 1 : 2) * slack) {
    if (!starved_) ++slips_;
    read_ = written - block - slack;
  }
  const std::size_t waiting = written - read_;
  const std::size_t count = std::min(block, starved_ ? waiting - std::min(waiting, slack) : waiting);
  std::span<const sdi::Word> words = std::span(fifo_).subspan(read_ - oldest_, count);
  read_ += count;
  std::array<sdi::Word, hd_depth.block> padded;
  if (count < block) {
    // Zeros go after the last words of a stream, and before the first.
    padded.fill(0);
    std::copy(words.begin(), words.end(), padded.begin() + (starved_ ? block - count : 0));
    words = std::span(padded).first(block);
    if (!starved_) ++slips_;
  }
  starved_ = count < (starved_ ? 1 : block);
  sdi::serialize(words, block_);
  unsent_ = std::span(block_).first(block / 4 * 5);
  if (half_empty_) {
    for (std::size_t index = 0; index < unsent_.size(); ++index)
      block_[index] &= ten_of_twenty_bits[index % 5];
  }
}

void Serializer::code(std::span<std::uint8_t> bytes, Cycle first) {
  if (settings_.transmitter_reset) {
    std::fill(bytes.begin(), bytes.end(), 0);
  } else if (settings_.mode == Mode::alternating) {
    std::fill(bytes.begin(), bytes.end(), 0x55);
  } else if (settings_.mode == Mode::prbs) {
    prbs_.generate(bytes);
    for (std::size_t index = 0; half_empty_ && index < bytes.size(); ++index) {
      bytes[index] &= ten_of_twenty_bits[(first + index) % 5];
    }
  } else if (settings_.mode == Mode::sdi) {
    scrambler_.process(bytes);
  }
}

void Serializer::run_until(Time until) {
  const bool from_fifo = settings_.carries_words() && !settings_.transmitter_reset;
  while (CycleRun run = byte_clock_.next_run(time_, until)) {
    while (run) {
      const auto bytes = std::span(bytes_).first(std::min(run.count, bytes_.size()));
      for (std::size_t done = 0; from_fifo && done < bytes.size();) {
        if (unsent_.empty()) load(run.time_of(done));
        const std::size_t count = std::min(unsent_.size(), bytes.size() - done);
        std::copy_n(unsent_.begin(), count, &bytes[done]);
        unsent_ = unsent_.subspan(count);
        done += count;
      }
      code(bytes, run.first);
      if (!settings_.driver_off) sdo_.send(run.clock, run.first, bytes);
      run.first += static_cast<Cycle>(bytes.size());
      run.count -= bytes.size();
    }
  }
}

}  // namespace vboard::tw6872
