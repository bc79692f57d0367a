#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "vboard/cores/dsp/resampler.hpp"
#include "vboard/kernel/burst.hpp"

namespace vboard {

class InputPort;

/// Keeps the recent past of an analog input and gives its value at the edges of any clock. Where there is no
/// signal the value is 0. The result does not depend on how either side is cut into bursts.
///
///   sampler_.receive(vin_, until);
///   while (const CycleRun run = adc_clock_.next_run(from, until)) sampler_.sample(run, buffer);
class AnalogSampler {
 public:
  struct Options {
    /// An edge at time t sees the signal of t - delay; a held signal's steps are then centred on its own
    /// edges. The delay is never less than the interpolator's look-ahead, so 0 asks for just that: in source
    /// samples, 11 if band-limited, 4 if held and 26 for audio, and more under a narrow bandwidth.
    Time delay = 0;
    /// How far before the start of the present step `sample` may reach.
    Time memory = 0;
    /// A filter in front: the -6 dB cutoff of a band-limited signal, or the -3 dB point that slows a held
    /// signal's steps. 0 for none.
    double bandwidth_hz = 0;
    /// Uses the slow interpolator whose error is below -88 dB.
    bool audio = false;
  };

  AnalogSampler() = default;
  explicit AnalogSampler(const Options& options) : options_(options) {}

  /// Applies to the samples received from now on.
  void set_bandwidth(double hertz) { options_.bandwidth_hz = hertz; }

  /// Takes what `input` has before `until`. Call it in every step; a multiplexer passes its chosen input.
  void receive(InputPort& input, Time until);
  /// The same for a part that also looks at the bursts: `begin_step`, then `append` each.
  void begin_step(Time until);
  void append(const Burst<std::int16_t>& burst);

  /// The signal at the edges of cycles `first` to `first` + out.size() - 1, all before the step's end.
  void sample(const ClockSegment& clock, Cycle first, std::span<std::int16_t> out) const;
  /// Resizes `out` to the run.
  void sample(const CycleRun& run, std::vector<std::int16_t>& out) const;

  /// If true, every sample in reach is 0, and a part may take a shorter way to the same result.
  bool silent() const { return pieces_.empty(); }
  /// The true delay for the newest signal.
  Time delay() const;

 private:
  /// Samples that follow one another on one clock segment, with one interpolator.
  struct Piece {
    ClockSegment clock;
    Cycle first = 0;
    Cycle end = 0;
    std::int64_t index = 0;  ///< of its first sample in the history
    Waveform waveform;
    double bandwidth_hz = 0;
    dsp::Resampler resampler;
    int lag = 0;          ///< the part of the delay that is counted in samples
    Time wait = 0;        ///< the rest of it
    Time takes_over = 0;  ///< edges from this time on are its to answer

    /// How many of its clock's samples are due by `time` and never came.
    Cycle missing_at(Time time) const { return clock.cycle_at(time - wait) - end; }
  };

  Piece make_piece(const Burst<std::int16_t>& burst) const;
  void start_piece(const Burst<std::int16_t>& burst);
  void forget_before(Time time);
  void sample_piece(const Piece& piece, const ClockSegment& clock, Cycle first,
                    std::span<std::int16_t> out) const;

  Options options_;
  std::deque<Piece> pieces_;
  std::vector<std::int16_t> history_;  ///< from index `oldest_` to `newest_` - 1, then zeros
  std::int64_t oldest_ = 0;
  std::int64_t newest_ = 0;
  Time present_ = 0;
};

}  // namespace vboard
