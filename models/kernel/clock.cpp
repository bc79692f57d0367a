#include "vboard/kernel/clock.hpp"

#include <algorithm>

namespace vboard {
namespace {

__extension__ using SignedWide = __int128;

SignedWide floor_divide(SignedWide value, std::uint64_t divisor) {
  if (value >= 0) return static_cast<SignedWide>(static_cast<Wide>(value) / divisor);
  return -static_cast<SignedWide>((static_cast<Wide>(-value) + divisor - 1) / divisor);
}

/// From `start` to an edge, and to a time, in units of 1 / period_den femtoseconds.
SignedWide offset_of_edge(const ClockSegment& segment, Cycle cycle) {
  return SignedWide{cycle - segment.first} * segment.period_num + segment.start_fraction;
}

SignedWide offset_of_time(const ClockSegment& segment, Time time) {
  return (SignedWide{time} - segment.start) * segment.period_den;
}

}  // namespace

ClockSegment ClockSegment::at_rate(Ratio hertz, Time start, Cycle first) {
  const Ratio period = Ratio(second) / hertz;
  return {first, start, 0, period.num, period.den};
}

Time ClockSegment::edge(Cycle cycle) const {
  return start + static_cast<Time>(floor_divide(offset_of_edge(*this, cycle), period_den));
}

Cycle ClockSegment::cycle_at(Time time) const {
  return first - static_cast<Cycle>(floor_divide(start_fraction - offset_of_time(*this, time), period_num));
}

bool ClockSegment::is_before(Cycle cycle, Time time) const {
  return offset_of_edge(*this, cycle) < offset_of_time(*this, time);
}

Ratio ClockSegment::rate() const { return Ratio::nearest(Wide{second} * period_den, period_num); }

ClockSegment ClockSegment::scaled(Ratio factor, Cycle cycle, Cycle new_first) const {
  const Time new_start = edge(cycle);
  const auto remainder =
      static_cast<std::uint64_t>(offset_of_edge(*this, cycle) - offset_of_time(*this, new_start));
  const Ratio fraction(remainder, period_den);
  const Ratio period = Ratio(period_num, period_den) / factor;
  const std::uint64_t widening = fraction.den / std::gcd(fraction.den, period.den);
  if (Wide{std::max(period.num, period.den)} * widening >> 62 != 0) {
    // No common denominator fits: the first edge moves by less than a femtosecond.
    return {new_first, new_start, 0, period.num, period.den};
  }
  const std::uint64_t den = period.den * widening;
  return {new_first, new_start, fraction.num * (den / fraction.den), period.num * widening, den};
}

void Clock::start(const ClockSegment& segment) {
  stop(segment.start);
  const Cycle next =
      stretches_.empty() ? forgotten_cycles_ : stretches_.back().segment.cycle_at(stretches_.back().end);
  stretches_.push_back({segment.renumbered(next - segment.first)});
}

void Clock::set_rate(Time at, Ratio hertz) {
  const ClockSegment* running = segment_at(at);
  if (running == nullptr) return start(at, hertz);
  const ClockSegment old = *running;
  if (old.rate() == hertz) {
    stop(at + 1);
    stretches_.back().end = never;
    return;
  }
  // A segment planned to begin before the next edge must not survive.
  stop(at);
  start(old.scaled(hertz / old.rate(), old.cycle_at(at), 0));
  if (stretches_.size() > 1 && stretches_[stretches_.size() - 2].end == at) {
    stretches_[stretches_.size() - 2].end = stretches_.back().segment.start;
  }
}

void Clock::stop(Time at) {
  while (!stretches_.empty() && stretches_.back().segment.start >= at) stretches_.pop_back();
  if (!stretches_.empty()) stretches_.back().end = std::min(stretches_.back().end, at);
}

const ClockSegment* Clock::segment_at(Time time) const {
  for (const Stretch& stretch : stretches_) {
    if (stretch.segment.start <= time && time < stretch.end) return &stretch.segment;
  }
  return nullptr;
}

double Clock::hertz_at(Time time) const {
  const ClockSegment* segment = segment_at(time);
  return segment == nullptr ? 0 : segment->hertz();
}

Time Clock::next_change(Time time) const {
  for (const Stretch& stretch : stretches_) {
    if (stretch.segment.start > time) return stretch.segment.start;
    if (stretch.end > time) return stretch.end;
  }
  return never;
}

CycleRun Clock::next_run(Time& from, Time until) const {
  if (from >= until) return {};
  auto stretch = std::partition_point(stretches_.begin(), stretches_.end(),
                                      [&](const Stretch& each) { return each.end <= from; });
  for (; stretch != stretches_.end() && stretch->segment.start < until; ++stretch) {
    const ClockSegment& segment = stretch->segment;
    const Cycle first = segment.cycle_at(std::max(from, segment.start));
    from = std::min(until, stretch->end);
    if (segment.is_before(first, from)) {
      return {segment, first, static_cast<std::size_t>(segment.cycle_at(from) - first)};
    }
  }
  from = until;
  return {};
}

void Clock::forget_before(Time time) {
  auto kept = stretches_.begin();
  for (; kept != stretches_.end() && kept->end <= time; ++kept) {
    forgotten_cycles_ = kept->segment.cycle_at(kept->end);
  }
  stretches_.erase(stretches_.begin(), kept);
}

}  // namespace vboard
