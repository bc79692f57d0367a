#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "vboard/kernel/part.hpp"
#include "vboard/kernel/register_file.hpp"

namespace vboard::tw2960 {

/// The four video buses with their multiplexers, and the two clock pins.
class VideoOutputs {
 public:
  /// The most cycles that may be gathered before send().
  static constexpr int batch = 8192;

  explicit VideoOutputs(Part& chip);

  /// `system` is the decoders' clock, null if it is stopped. `fastest` is the highest multiple of it that
  /// the clock tree can make: 0, 1, 2 or 4.
  void configure(const RegisterFile& registers, const ClockSegment* system, int fastest, Time now);
  /// Looks which buses have a listener. Returns whether that has changed.
  bool find_listeners();
  bool any_listened() const { return listened_ != 0; }

  /// Whether anyone would see a channel's bytes.
  bool needs(int channel) const { return (needed_ >> channel & 1) != 0; }
  /// Where a channel puts the bytes of the next cycles; null if no one would see them.
  std::uint8_t* room(int channel) { return needs(channel) ? &bytes_[channel][gathered_] : nullptr; }
  void gathered(int count) { gathered_ += count; }
  int gathered() const { return gathered_; }
  /// Sends what has been gathered, up to but not including cycle `end`.
  void send(const ClockSegment& clock, Cycle end);

  /// Each is empty, or says what is wrong and what to write.
  std::string why_disabled(bool any_video) const;
  std::string why_misclocked() const;
  std::string why_anonymous() const;
  /// "VD1 carries channels 1, 2 at 72 MHz", for the buses that have listeners.
  std::string describe() const;

 private:
  struct Bus {
    Output port;
    std::vector<int> channels;
    bool three_stated = false;
  };

  struct ClockPin {
    ClockOutput port;
    int multiple = 0;  ///< of the system clock; 0 while it is off
    Time phase = 0;
  };

  void configure_clock(ClockPin& pin, const std::string& name, const RegisterFile& registers,
                       const ClockSegment* system, Time now);
  bool sends(const Bus& bus) const;
  bool listened(int bus) const { return (listened_ >> bus & 1) != 0; }
  void find_needed_channels();

  std::array<Bus, 4> buses_;
  std::array<ClockPin, 2> clocks_;
  bool enabled_ = false;
  int fastest_ = 4;
  std::optional<ClockSegment> system_;
  std::optional<std::array<int, 4>> ids_;
  unsigned listened_ = 0;
  unsigned needed_ = 0;
  int gathered_ = 0;
  std::array<std::vector<std::uint8_t>, 4> bytes_;
  std::vector<std::uint8_t> multiplexed_;
};

}  // namespace vboard::tw2960
