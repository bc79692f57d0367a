#include "vboard/chips/digitiser/analog_input.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "vboard/cores/support/exact_math.hpp"

namespace vboard::digitiser {
namespace {

using sync::Response;

/// Enough silence for a response to die away in, and to be the past of the next signal.
constexpr int padding = Response::reach_before + Response::reach_after;
/// Positions are worked out afresh at multiples of this cycle, so that rounding cannot pile up.
constexpr Cycle anchor_spacing = 1 << 16;
/// A slower stream is taken as held, since its look-ahead would be many lines.
constexpr double slowest_band_limited_hz = 1e6;

double period_of(const ClockSegment& clock) {
  return static_cast<double>(clock.period_num) / static_cast<double>(clock.period_den);
}

/// How late a sample may come, as it does after a step in an upstream PLL, before the signal has stopped.
Time patience(double hertz) { return std::min(static_cast<Time>(1e15 / 16 / hertz), 50 * nanosecond); }

sync::ActivityDetector detector_for(SyncInput::Kind kind) {
  if (kind == SyncInput::Kind::vertical) return {sync::longest_field, 8 * millisecond};
  return {2 * millisecond, 2 * millisecond};
}

}  // namespace

AnalogInput::AnalogInput(Part& chip, std::string name, std::string description)
    : port_(chip, std::move(name), Signal::analog, std::move(description)) {}

void AnalogInput::reset(Time /*at*/) {
  pieces_.clear();
  history_.assign(padding, 0);
  oldest_ = 0;
  newest_ = padding;
  view_ = {};
}

std::shared_ptr<const Response> AnalogInput::design(const Piece& piece) const {
  const bool smooth =
      piece.waveform.kind != Waveform::Kind::held && piece.design_hz >= slowest_band_limited_hz;
  return std::make_shared<Response>(piece.design_hz, smooth ? -1 : to_seconds(piece.waveform.rise),
                                    amplifier_);
}

void AnalogInput::set_amplifier(const sync::Amplifier& amplifier) {
  if (amplifier == amplifier_) return;
  amplifier_ = amplifier;
  const Piece* previous = nullptr;
  for (Piece& piece : pieces_) {
    const bool same = previous != nullptr && previous->signal_began == piece.signal_began;
    piece.response = same ? previous->response : design(piece);
    previous = &piece;
  }
  view_ = {};
}

void AnalogInput::receive(Time until, std::vector<LookAhead>& look_aheads) {
  if (silent()) return;
  while (const Burst<std::int16_t> burst = port_.take(until)) {
    if (pieces_.empty() || pieces_.back().silent_from != never || pieces_.back().clock != burst.clock ||
        pieces_.back().waveform != burst.waveform || next_cycle_ != burst.first) {
      begin_piece(burst, look_aheads);
    }
    append(burst.data);
  }
  close_if_overdue(until);
}

void AnalogInput::begin_piece(const Burst<std::int16_t>& burst, std::vector<LookAhead>& look_aheads) {
  const Time begins = burst.time_of(0);
  const double hertz = burst.clock.hertz();
  close_if_overdue(begins);
  Piece piece = pieces_.empty() ? Piece{} : pieces_.back();
  const bool alike = piece.waveform == burst.waveform && std::abs(hertz - piece.design_hz) < hertz / 100;
  if (!alike) {
    close_if_overdue(never);
    piece.waveform = burst.waveform;
    piece.design_hz = hertz;
    piece.response = design(piece);
  }
  if (!alike || piece.silent_from != never) {
    if (piece.design_hz != hertz) {  // what is left of an old signal must not matter
      piece.design_hz = hertz;
      piece.response = design(piece);
    }
    piece.signal_began = begins;
    const double samples = static_cast<double>(piece.response->look_ahead()) / dsp::one_sample;
    look_aheads.push_back({begins, static_cast<Time>(samples * 1.02e15 / hertz) + 2 * patience(hertz)});
  }
  piece.clock = burst.clock;
  piece.first = next_cycle_ = burst.first;
  piece.begins = begins;
  piece.silent_from = never;
  piece.index = newest_;
  pieces_.push_back(std::move(piece));
  view_ = {};
}

void AnalogInput::append(std::span<const std::int16_t> samples) {
  const std::size_t used = newest_ - oldest_;
  const std::size_t needed = used + samples.size() + Response::reach_after;
  if (history_.size() < needed) history_.resize(needed);
  std::copy(samples.begin(), samples.end(), &history_[used]);
  appended(pieces_.back(), next_cycle_, {&history_[used], samples.size()});
  newest_ += static_cast<std::int64_t>(samples.size());
  next_cycle_ += static_cast<Cycle>(samples.size());
}

void AnalogInput::close_if_overdue(Time time) {
  if (pieces_.empty() || pieces_.back().silent_from != never) return;
  Piece& piece = pieces_.back();
  if (!piece.clock.is_before(next_cycle_, time - patience(piece.design_hz))) return;
  static constexpr std::array<std::int16_t, padding> silence{};
  piece.silent_from = piece.clock.edge(next_cycle_ + Response::reach_before);
  append(silence);
  view_ = {};
}

void AnalogInput::forget_before(Time time) {
  if (pieces_.empty()) return;
  while (pieces_.size() > 1 && pieces_[1].begins <= time) pieces_.pop_front();
  const Piece& piece = pieces_.front();
  std::int64_t keep = newest_ - padding;
  if (pieces_.size() == 1 && piece.silent_from <= time) {
    pieces_.clear();
    view_ = {};
  } else if (newest_ - oldest_ < 8192) {
    return;
  } else {
    const Cycle passed =
        std::max<Cycle>(piece.clock.cycle_at(std::min(time, piece.silent_from)) - piece.first, 0);
    keep = std::min(keep, piece.index + passed - padding);
  }
  if (keep - oldest_ < newest_ - keep) return;
  std::copy_n(&history_[keep - oldest_], newest_ - keep, history_.begin());
  oldest_ = keep;
}

std::deque<AnalogInput::Piece>::const_iterator AnalogInput::piece_after(Time time) const {
  return std::upper_bound(pieces_.begin(), pieces_.end(), time,
                          [](Time at, const Piece& piece) { return at < piece.begins; });
}

AnalogInput::View AnalogInput::view_of(const ClockSegment& clock, Cycle cycle) const {
  View view{clock, cycle, (cycle / anchor_spacing + 1) * anchor_spacing};
  const Time time = clock.edge(cycle);
  const auto next = piece_after(time);
  if (next != pieces_.end()) view.end = std::min(view.end, clock.cycle_at(next->begins));
  if (next == pieces_.begin() || std::prev(next)->silent_from <= time) return view;

  const Piece& piece = *std::prev(next);
  if (piece.silent_from != never) view.end = std::min(view.end, clock.cycle_at(piece.silent_from));
  view.first = std::max(clock.first, cycle / anchor_spacing * anchor_spacing);
  if (clock.is_before(view.first, piece.begins)) view.first = clock.cycle_at(piece.begins);
  const Wide offset =
      Wide{piece.clock.period_den} * static_cast<std::uint64_t>(clock.edge(view.first) - piece.begins);
  const Wide whole = offset / piece.clock.period_num;
  view.response = piece.response.get();
  view.index = piece.index + static_cast<std::int64_t>(whole);
  view.fraction = static_cast<dsp::Position>(
      ((offset - whole * piece.clock.period_num) << dsp::position_bits) / piece.clock.period_num);
  view.step = exact::round(period_of(clock) / period_of(piece.clock) * dsp::one_sample);
  return view;
}

void AnalogInput::read(const View& view, Cycle first, std::span<std::int16_t> out) const {
  if (view.response == nullptr) return std::fill(out.begin(), out.end(), 0);
  const Wide position = Wide{static_cast<std::uint64_t>(view.step)} * (first - view.first) + view.fraction;
  const std::int64_t index = view.index + static_cast<std::int64_t>(position >> dsp::position_bits);
  view.response->resampler().sample(&history_[index - oldest_], static_cast<std::uint32_t>(position),
                                    view.step, out);
}

void AnalogInput::sample(const ClockSegment& clock, Cycle first, std::span<std::int16_t> out) const {
  if (pieces_.empty()) return std::fill(out.begin(), out.end(), 0);
  while (!out.empty()) {
    if (first < view_.first || first >= view_.end || clock != view_.clock) view_ = view_of(clock, first);
    const std::size_t count = std::min<std::size_t>(out.size(), view_.end - first);
    read(view_, first, out.first(count));
    first += static_cast<Cycle>(count);
    out = out.subspan(count);
  }
}

int AnalogInput::value_at(Time time) const {
  std::int16_t value = 0;
  read(view_of({.start = time, .period_num = nanosecond}, 0), 0, {&value, 1});
  return value;
}

std::pair<double, bool> AnalogInput::stream_at(Time time) const {
  const auto next = piece_after(time);
  if (next == pieces_.begin() || std::prev(next)->silent_from <= time) return {0, false};
  return {std::prev(next)->clock.hertz(), std::prev(next)->waveform.kind == Waveform::Kind::held};
}

SyncInput::SyncInput(Part& chip, std::string name, std::string description, Kind kind)
    : AnalogInput(chip, std::move(name), std::move(description)),
      kind_(kind),
      detector_(detector_for(kind)) {}

void SyncInput::reset(Time at) {
  AnalogInput::reset(at);
  slicer_ = {};
  edges_.clear();
  signal_began_ = -1;
  last_edge_ = at;
  detector_ = detector_for(kind_);
  regularity_ = {};
  tri_level_ = false;
}

void SyncInput::appended(const Piece& piece, Cycle first, std::span<const std::int16_t> samples) {
  if (piece.signal_began != signal_began_) {
    signal_began_ = piece.signal_began;
    slicer_.set_rate(piece.design_hz);
  }
  crossings_.clear();
  slicer_.process(settings_, *piece.response, samples, crossings_);
  for (const sync::Slicer::Crossing& crossing : crossings_) {
    const double fraction =
        static_cast<double>(static_cast<std::uint32_t>(crossing.position)) / dsp::one_sample;
    const Time at = piece.clock.edge(first + (crossing.position >> dsp::position_bits)) +
                    static_cast<Time>(fraction * period_of(piece.clock));
    last_edge_ = std::max({at, last_edge_ + 1, signal_began_});
    edges_.push_back({last_edge_, crossing.level, crossing.tri_level});
  }
}

bool SyncInput::run(Time at) {
  const std::pair before(active(), active_high());
  if (!edges_.empty() && edges_.front().at <= at) {
    const Edge edge = edges_.front();
    edges_.pop_front();
    detector_.edge(at, edge.level);
    regularity_.edge(at, !edge.level);
    tri_level_ = edge.tri_level;
  } else {
    detector_.expire(at);
  }
  return before != std::pair(active(), active_high());
}

}  // namespace vboard::digitiser
