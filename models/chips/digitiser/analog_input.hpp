#pragma once

#include <deque>
#include <memory>
#include <span>
#include <vector>

#include "vboard/cores/sync/detectors.hpp"
#include "vboard/cores/sync/slicer.hpp"
#include "vboard/kernel/port.hpp"

/// What the ISL98002 and the analog side of the AD9380 share.
namespace vboard::digitiser {

/// From `at` on, a signal is known only up to `span` before the present.
struct LookAhead {
  Time at = 0;
  Time span = 0;
};

/// An analog pin and its amplifier, with the signal's recent past. Where there is no signal the value is 0.
/// Unlike an `AnalogSampler` it adds no delay of its own: its owner stays behind by the longest look-ahead of
/// all its pins, which keeps sync and picture aligned at any mix of sample rates.
class AnalogInput {
 public:
  AnalogInput(Part& chip, std::string name, std::string description);
  virtual ~AnalogInput() = default;

  const InputPort& port() const { return port_; }
  virtual void reset(Time at);
  void set_amplifier(const sync::Amplifier& amplifier);

  /// Takes the samples before `until`, and notes the look-ahead of each signal that begins.
  void receive(Time until, std::vector<LookAhead>& look_aheads);
  void forget_before(Time time);
  /// No signal is remembered, and none arrives in this step.
  bool silent() const { return pieces_.empty() && port_.next_edge() == never; }

  /// The signal at the edges of cycles `first` to `first` + out.size() - 1.
  void sample(const ClockSegment& clock, Cycle first, std::span<std::int16_t> out) const;
  int value_at(Time time) const;
  /// The stream's sample rate, or 0, and whether it is held. For diagnostics only.
  std::pair<double, bool> stream_at(Time time) const;

 protected:
  /// Samples that follow one another on one clock segment.
  struct Piece {
    ClockSegment clock;
    Cycle first = 0;
    Time begins = 0;
    Time signal_began = 0;     ///< where the pieces that share its response began
    Time silent_from = never;  ///< once the signal has stopped
    std::int64_t index = 0;    ///< of its first sample in the history
    Waveform waveform;
    double design_hz = 0;
    std::shared_ptr<const sync::Response> response;
  };

  /// The samples from cycle `first` have joined the history, where they have their past before them.
  virtual void appended(const Piece& /*piece*/, Cycle /*first*/, std::span<const std::int16_t> /*samples*/) {}

 private:
  /// How the cycles from `first` to `end` of some clock lie among the samples.
  struct View {
    ClockSegment clock;
    Cycle first = 0;
    Cycle end = 0;
    const sync::Response* response = nullptr;  ///< null in silence
    std::int64_t index = 0;
    dsp::Position fraction = 0;
    dsp::Position step = 0;
  };

  std::shared_ptr<const sync::Response> design(const Piece& piece) const;
  void begin_piece(const Burst<std::int16_t>& burst, std::vector<LookAhead>& look_aheads);
  void append(std::span<const std::int16_t> samples);
  void close_if_overdue(Time time);
  std::deque<Piece>::const_iterator piece_after(Time time) const;
  View view_of(const ClockSegment& clock, Cycle cycle) const;
  void read(const View& view, Cycle first, std::span<std::int16_t> out) const;

  Input<std::int16_t> port_;
  sync::Amplifier amplifier_;
  std::deque<Piece> pieces_;
  Cycle next_cycle_ = 0;
  std::vector<std::int16_t> history_;  ///< from index `oldest_` to `newest_` - 1, then room to read ahead
  std::int64_t oldest_ = 0;
  std::int64_t newest_ = 0;
  mutable View view_;
};

/// A pin with a slicer and its detectors. Edges wait in a queue until their time is reached.
class SyncInput : public AnalogInput {
 public:
  enum class Kind { horizontal, vertical, green };

  SyncInput(Part& chip, std::string name, std::string description, Kind kind);

  void reset(Time at) override;
  void set_slicer(const sync::Slicer::Settings& settings) { settings_ = settings; }

  Time next_event() const {
    return std::min(edges_.empty() ? never : edges_.front().at, detector_.deadline());
  }
  /// Carries out what is due at `at`. Returns whether activity or polarity changed.
  bool run(Time at);

  bool level() const { return detector_.level(); }
  bool active() const { return detector_.active(); }
  /// Sync on green is always negative.
  bool active_high() const { return kind_ != Kind::green && detector_.active_high(); }
  bool regular(Time at) const { return active() && regularity_.regular(at); }
  bool tri_level() const { return active() && tri_level_; }

 private:
  struct Edge {
    Time at;
    bool level;
    bool tri_level;
  };

  void appended(const Piece& piece, Cycle first, std::span<const std::int16_t> samples) override;

  Kind kind_;
  sync::Slicer::Settings settings_;
  sync::Slicer slicer_;
  std::vector<sync::Slicer::Crossing> crossings_;
  std::deque<Edge> edges_;
  Time signal_began_ = -1;
  Time last_edge_ = 0;
  sync::ActivityDetector detector_;
  sync::RegularityDetector regularity_;
  bool tri_level_ = false;
};

}  // namespace vboard::digitiser
