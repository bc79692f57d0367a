#pragma once

#include <cstdint>

#include "vboard/kernel/port.hpp"
#include "vboard/kernel/register_file.hpp"

namespace vboard::tw2960 {

/// The detection state registers and the IRQ pin.
class Interrupts {
 public:
  /// Sources: video channels 1 to 4, then audio inputs 1 to 5.
  static constexpr int first_video = 0;
  static constexpr int first_audio = 4;
  static constexpr int sources = 9;
  /// From an event to the pin.
  static constexpr Time latency = 64 * microsecond;

  explicit Interrupts(Part& chip);

  void reset(Time now);
  void configure(const RegisterFile& registers, Time now);
  /// Whether a source has a signal, from `at`. Only a change is an event.
  void report(int source, bool present, Time at);
  void refresh_status(RegisterFile& registers) const;
  void register_read(int address, Time now);

  bool requested() const { return requests_ != 0; }

 private:
  /// The sources whose mode has these bits, and no others.
  unsigned in_mode(int mode) const;
  void drive(Time now);

  OutputPin pin_;
  unsigned enabled_ = 0;
  int video_mode_ = 0;
  int audio_mode_ = 0;
  bool pin_enabled_ = false;
  bool active_level_ = false;
  unsigned present_ = 0;
  unsigned events_ = 0;
  unsigned requests_ = 0;
  Time asserted_at_ = never;
};

}  // namespace vboard::tw2960
