#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "vboard/kernel/part.hpp"

namespace vboard::tw2960 {

/// The samples of one instant in a cascade, as one chip knows them: stage 0 is its own.
struct CascadeSamples {
  struct Stage {
    std::array<int, 5> inputs{};
    int playback = 0;
  };

  std::array<Stage, 4> stages{};
  int mix = 0;  ///< of every stage, not yet clipped

  /// By the numbers of MIX_OUTSEL and I2SO_LSEL.
  int select(int source) const;
};

/// ALINKI and ALINKO. The real line code is not published; docs/chips/tw2960-audio.md gives ours.
class AudioLink {
 public:
  explicit AudioLink(Part& chip);

  void reset();
  /// A rate of 0 turns the link off.
  void configure(Ratio bit_rate, bool drives, Time now);

  /// Carries the bits of both directions up to `until`.
  void advance(Time until);
  /// The last that came from the next chip, moved on by one stage; silence if that was long ago.
  CascadeSamples received(Time now) const;
  /// Begins a packet, cutting off any that is under way.
  void send(const CascadeSamples& samples);

  /// Whether packets are sent faster than the link can carry them.
  static bool too_slow(double bit_rate, double sample_rate) {
    return bit_rate < 8 * packet_bytes * sample_rate;
  }

 private:
  static constexpr int value_bytes = 4;
  static constexpr int values = 3 * 6 + 1;
  static constexpr int packet_bytes = 1 + values * value_bytes;

  void receive(const Burst<std::uint8_t>& burst);

  Input<std::uint8_t> in_;
  Output out_;
  Fault wrong_rate_;
  Ratio byte_rate_;
  bool drives_ = false;
  Clock clock_;
  Time sent_until_ = 0;
  std::array<std::uint8_t, packet_bytes> outgoing_{};
  std::array<std::uint8_t, packet_bytes> incoming_{};
  int sent_ = packet_bytes;
  int gathered_ = packet_bytes;
  CascadeSamples received_;
  Time received_at_ = 0;
  std::vector<std::uint8_t> bytes_;
};

}  // namespace vboard::tw2960
