#include "vboard/kernel/analog_sampler.hpp"

#include <algorithm>

#include "vboard/cores/support/exact_math.hpp"
#include "vboard/kernel/port.hpp"

namespace vboard {
namespace {

using dsp::one_sample;
using dsp::Position;
using dsp::Resampler;

/// With two samples in hand beyond the look-ahead, a segment may begin up to a period late without a gap,
/// and rounding never asks for a sample that is still to come.
constexpr int spare_samples = 2;
/// No interpolator can see across this many samples.
constexpr std::int64_t widest_view = 2 * Resampler::max_reach + 4 * spare_samples;

/// A place on a clock: whole cycles and 32 bits of the next.
struct Place {
  Cycle cycle = 0;
  Position fraction = 0;
};

Place place_of(Time time, const ClockSegment& clock) {
  const Cycle cycle = clock.cycle_at(time + 1) - 1;
  const auto beyond = static_cast<__int128_t>(time - clock.start) * clock.period_den - clock.start_fraction -
                      static_cast<__int128_t>(cycle - clock.first) * clock.period_num;
  // Edge times are rounded down, so `time` may fall just short of its edge.
  return {cycle, static_cast<Position>(std::max<__int128_t>(beyond, 0) * one_sample / clock.period_num)};
}

/// How many of `count` positions, from `position` in steps of `step`, lie below sample `limit`.
std::size_t count_below(std::int64_t limit, Position position, Position step, std::size_t count) {
  if (limit > (position + static_cast<Position>(count) * step) >> dsp::position_bits) return count;
  if (limit <= position >> dsp::position_bits) return 0;
  return (limit * one_sample - position + step - 1) / step;
}

}  // namespace

void AnalogSampler::receive(InputPort& input, Time until) {
  begin_step(until);
  while (const RawBurst burst = input.take_raw(until)) append(burst.as<std::int16_t>());
}

void AnalogSampler::begin_step(Time until) {
  if (until <= present_) return;
  if (!silent()) forget_before(present_ - options_.memory);
  present_ = until;
}

void AnalogSampler::append(const Burst<std::int16_t>& burst) {
  if (!burst) return;
  history_.resize(newest_ - oldest_);
  const Piece* last = silent() ? nullptr : &pieces_.back();
  if (last == nullptr || burst.clock != last->clock || burst.first != last->end ||
      burst.waveform != last->waveform || options_.bandwidth_hz != last->bandwidth_hz) {
    start_piece(burst);
  }
  Piece& piece = pieces_.back();
  piece.end = burst.end();
  history_.insert(history_.end(), burst.data.begin(), burst.data.end());
  newest_ = oldest_ + static_cast<std::int64_t>(history_.size());
  history_.resize(history_.size() + piece.resampler.before() + piece.resampler.after() + 1);
}

AnalogSampler::Piece AnalogSampler::make_piece(const Burst<std::int16_t>& burst) const {
  const double hertz = burst.clock.hertz();
  const double bandwidth = options_.bandwidth_hz / hertz;
  const auto resampler = [&] {
    if (burst.waveform.kind == Waveform::Kind::held) {
      const double rise = to_seconds(burst.waveform.rise) * hertz;
      const double own_rise = bandwidth > 0 ? 0.35 / bandwidth : 0;
      return Resampler::held(exact::sqrt(rise * rise + own_rise * own_rise));
    }
    const double cutoff = bandwidth > 0 ? bandwidth : 0.5;
    return options_.audio ? Resampler::audio(cutoff) : Resampler::band_limited(cutoff);
  }();
  const int lag = resampler.after() + spare_samples;
  const Time start = burst.time_of(0);
  const Time wait = std::max<Time>(0, options_.delay - (burst.time_of(lag) - start));
  return {burst.clock,           burst.first, burst.first, 0,    burst.waveform,
          options_.bandwidth_hz, resampler,   lag,         wait, start + wait};
}

void AnalogSampler::start_piece(const Burst<std::int16_t>& burst) {
  Piece piece = make_piece(burst);
  std::int64_t gap = widest_view;
  if (!silent()) {
    const Piece& last = pieces_.back();
    const bool unbroken = burst.clock == last.clock && burst.first == last.end;
    gap = unbroken ? 0 : std::min(gap, last.missing_at(piece.takes_over));
  }
  if (gap >= spare_samples) history_.resize(history_.size() + gap);
  piece.index = oldest_ + static_cast<std::int64_t>(history_.size());
  while (!silent() && pieces_.back().takes_over >= piece.takes_over) pieces_.pop_back();
  pieces_.push_back(piece);
}

void AnalogSampler::forget_before(Time time) {
  while (pieces_.size() > 1 && pieces_[1].takes_over <= time) pieces_.pop_front();
  const Piece& piece = pieces_.front();
  const Cycle missing = piece.missing_at(time);
  if (pieces_.size() == 1 && missing >= widest_view) {
    pieces_.clear();
    history_.clear();
    oldest_ = newest_ = 0;
    return;
  }
  const std::int64_t count = piece.end - piece.first;
  const std::int64_t spent =
      piece.index + std::clamp<std::int64_t>(count + missing, 0, count) - widest_view - oldest_;
  if (spent > 4 * widest_view && spent > (newest_ - oldest_) / 2) {
    history_.erase(history_.begin(), history_.begin() + spent);
    oldest_ += spent;
  }
}

void AnalogSampler::sample(const ClockSegment& clock, Cycle first, std::span<std::int16_t> out) const {
  while (!out.empty()) {
    const Time time = clock.edge(first);
    const auto next = std::partition_point(pieces_.begin(), pieces_.end(),
                                           [&](const Piece& piece) { return piece.takes_over <= time; });
    const std::size_t count =
        next == pieces_.end() ? out.size()
                              : std::min<std::size_t>(out.size(), clock.cycle_at(next->takes_over) - first);
    if (next == pieces_.begin()) {
      std::fill_n(out.begin(), count, 0);
    } else {
      sample_piece(*std::prev(next), clock, first, out.first(count));
    }
    first += static_cast<Cycle>(count);
    out = out.subspan(count);
  }
}

void AnalogSampler::sample(const CycleRun& run, std::vector<std::int16_t>& out) const {
  out.resize(run.count);
  sample(run.clock, run.first, out);
}

// Positions are exact at fixed cycles of the receiver's segment and stepped in between, so that rounding
// neither builds up nor depends on where a run begins.
void AnalogSampler::sample_piece(const Piece& piece, const ClockSegment& clock, Cycle first,
                                 std::span<std::int16_t> out) const {
  constexpr double largest_ratio = 0x1p16;
  const double ratio = piece.clock.hertz() / clock.hertz();
  const Cycle interval = ratio < largest_ratio ? 4096 : 1;
  const auto step = static_cast<Position>(std::min(ratio, largest_ratio) * one_sample);
  const int before = piece.resampler.before();
  const std::int64_t held_end = oldest_ + static_cast<std::int64_t>(history_.size());
  const std::int64_t end =
      std::min(piece.index + (piece.end - piece.first) + before, held_end - piece.resampler.after());

  while (!out.empty()) {
    const Cycle past_anchor = (first - clock.first) & (interval - 1);
    const Place anchor = place_of(clock.edge(first - past_anchor) - piece.wait, piece.clock);
    const std::int64_t origin = piece.index + (anchor.cycle - piece.first) - piece.lag;
    const Position position = anchor.fraction + past_anchor * step;
    const std::size_t count = std::min<std::size_t>(out.size(), interval - past_anchor);

    const std::size_t last = count_below(end - origin, position, step, count);
    const std::size_t begin = std::min(last, count_below(oldest_ + before - origin, position, step, count));
    std::fill_n(out.begin(), begin, 0);
    if (begin < last) {
      const Position start = position + static_cast<Position>(begin) * step;
      piece.resampler.sample(&history_[origin + (start >> dsp::position_bits) - oldest_],
                             start & (one_sample - 1), step, out.subspan(begin, last - begin));
    }
    std::fill_n(out.data() + last, count - last, 0);
    first += static_cast<Cycle>(count);
    out = out.subspan(count);
  }
}

Time AnalogSampler::delay() const {
  if (silent()) return options_.delay;
  const Piece& piece = pieces_.back();
  return piece.wait + piece.clock.edge(piece.first + piece.lag) - piece.clock.edge(piece.first);
}

}  // namespace vboard
