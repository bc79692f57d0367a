#pragma once

#include <array>
#include <cstdint>

#include "vboard/cores/hdmi/tmds.hpp"

namespace vboard::hdmi {

/// Finds each channel's character boundary from a run of control characters, and the skew between the
/// channels from the clocks on which they end a control period.
class Aligner {
 public:
  static constexpr int max_skew_clocks = 6;

  enum class Result : std::uint8_t { searching, aligned, too_much_skew };

  /// Takes the next word off the wire. On `aligned`, the word that `delays()` make of it is the first after
  /// a control period.
  Result push(std::uint32_t word);

  BitDelays delays() const;
  /// Clocks between the earliest and the latest channel, when `push` last decided.
  int skew_clocks() const;
  /// A channel's newest character by the boundary found so far, without de-skew.
  const Character& latest(int channel) const { return characters[channels_[channel].latest]; }

 private:
  static constexpr int long_ago = 1000;

  struct Channel {
    std::uint32_t raw = 0;
    std::uint32_t latest = 0;
    int repeats = 0;
    int shift = 0;
    int control_run = 0;
    int since_edge = long_ago;
    bool found = false;

    void push(std::uint32_t next);
  };

  std::array<Channel, channels> channels_{};
  BitDelays last_delays_{};
  int sightings_ = 0;
};

}  // namespace vboard::hdmi
