#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "vboard/cores/composite/decoder/settings.hpp"
#include "vboard/cores/dsp/resampler.hpp"

namespace vboard::decoder {

using dsp::Position;

/// Input samples around one line, and their sums in blocks.
struct SampleWindow {
  static constexpr int block = 16;
  /// A line's window reaches at least this far before its sync edge, and after its end.
  static constexpr int history = 512;
  static constexpr int margin = 192;

  const std::int16_t* samples;
  std::span<const int> block_sums;
  std::int64_t origin;  ///< the number of samples[0] in the whole stream

  /// The mean of `count` samples, times 16. All measured levels have this scale.
  int level(int first, int count) const {
    int sum = 0;
    for (int n = 0; n < count; ++n) sum += samples[first + n];
    return sum * block / count;
  }
  /// The same over windows half a cycle of either subcarrier apart, so that burst does not count.
  int level_under_burst(int first, int count) const {
    return (level(first, count) + level(first + 4, count) + level(first + 5, count) +
            level(first + 9, count)) /
           4;
  }
};

/// What the slicer found on one line.
struct SlicedLine {
  Position start = 0;  ///< the sync edge, as the line PLL has it
  Position period = 0;
  bool sync_seen = false;
  bool has_porch = false;  ///< it starts with a line sync or an equalising pulse
  bool broad_first_half = false;
  bool broad_second_half = false;
  int extra_pulses = 0;  ///< at sync level in the first half of the line
};

/// The sync slicer and line PLL. It follows the edge nearest to its prediction, and while edges are missing
/// it searches whole lines for a train of pulses of the right width and spacing.
class LineSync {
 public:
  /// Takes the line predicted at start(), then predicts the next.
  SlicedLine slice(const SampleWindow& window, const SyncSettings& settings, int free_run_period);
  /// The same, while there is no video and the input is flat.
  SlicedLine free_run(int period);
  /// The caller dropped `count` samples from the front of the window.
  void slide(int count) { start_ -= count * dsp::one_sample; }

  Position start() const { return start_; }
  Position period() const { return period_; }
  bool present() const { return present_; }
  bool locked() const { return locked_; }
  /// Sync edges have jumped lately, as they do at a tape machine's head switch.
  bool tape() const { return tape_lines_ > 0; }
  int tip() const { return tip_; }
  int amplitude() const { return amplitude_; }
  /// Noise on the sync tip; 128 would be as large as sync itself.
  int noise() const { return noise_ >> 12; }

 private:
  struct Pulse {
    Position edge;
    int tip;
    int amplitude;
  };

  std::optional<Pulse> pulse_near_prediction(const SampleWindow& window, int eighths) const;
  std::optional<Pulse> deepest_pulse(const SampleWindow& window) const;
  void follow(const SampleWindow& window, const Pulse& pulse, const SyncSettings& settings, SlicedLine& line);
  void steer(Position error, const SyncSettings& settings);
  void miss(const SyncSettings& settings);
  void search(const SampleWindow& window);
  void jump_to(const Pulse& pulse);
  void classify(const SampleWindow& window, int slice, SlicedLine& line) const;

  Position start_ = SampleWindow::history * dsp::one_sample;
  Position period_ = 2288 * dsp::one_sample;
  bool present_ = false;
  bool locked_ = false;
  int tip_ = 0;
  int amplitude_ = 0;
  int noise_ = 0;
  int misses_ = 0;
  int confidence_ = 0;
  int steady_lines_ = 0;
  int tape_lines_ = 0;

  /// The train of pulses that the search has found so far.
  struct Train {
    std::int64_t last_sample = 0;
    Position last_fraction = 0;
    Position span = 0;
    int lines = 0;
  } train_;
};

}  // namespace vboard::decoder
