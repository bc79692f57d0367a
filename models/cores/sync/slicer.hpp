#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "vboard/cores/sync/response.hpp"

namespace vboard::sync {

/// A comparator with hysteresis. It looks at the signal once a sample, and then finds each crossing on the
/// curve between the samples.
class Slicer {
 public:
  /// After so many edges in one window of 70 us it holds its output for the rest: that is picture or noise.
  static constexpr int most_edges = 128;

  struct Settings {
    int falling = 0;  ///< thresholds, in counts of 1/8 mV
    int rising = 0;
    bool from_tip = false;  ///< the thresholds lie above the signal's negative peak, as for sync on green
    int blind_ns = 0;       ///< it ignores the input for so long after an edge
  };

  struct Crossing {
    dsp::Position position = 0;  ///< from the first sample of the call; negative if before it
    bool level = false;
    bool tri_level = false;  ///< most recent pulses were followed at once by one above blanking
  };

  /// For a signal at a new rate.
  void set_rate(double sample_hz);
  /// Appends the crossings that `in` reveals. The `Response::reach_before` samples before it must be the
  /// signal's past, and the `Response::reach_after` after it readable.
  void process(const Settings& settings, const Response& response, std::span<const std::int16_t> in,
               std::vector<Crossing>& crossings);

 private:
  std::int64_t samples_in(int nanoseconds) const { return nanoseconds * samples_per_ms_ / 1'000'000; }
  int threshold(const Settings& settings) const;
  void turn(const Settings& settings, std::int64_t index);
  void check_tri_level(std::span<const std::int16_t> probes, std::int64_t before);
  void end_window();

  std::int64_t samples_per_ms_ = 0;
  std::int64_t done_ = 0;  ///< the other counts of samples are on this scale
  std::int64_t window_end_ = 1;
  std::int64_t blind_until_ = 0;
  std::int64_t fell_at_ = 0;
  std::int64_t check_at_ = -1;
  int edges_ = 0;
  int tip_ = 0;  ///< with 4 fraction bits
  int lowest_ = INT16_MAX;
  int lowest_before_ = INT16_MAX;
  int tri_level_votes_ = 0;
  bool level_ = false;
};

}  // namespace vboard::sync
