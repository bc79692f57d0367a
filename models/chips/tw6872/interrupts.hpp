#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "vboard/kernel/port.hpp"
#include "vboard/kernel/register_file.hpp"

namespace vboard::tw6872 {

/// The sticky flags that can interrupt, and the IRQ pin.
class Interrupts {
 public:
  static constexpr int audio_blank = 0x1F0;
  static constexpr int ancillary_error = 0x1F1;
  /// No flag rises sooner after its cause. It is just short of the shortest line.
  static constexpr Time latency = 14 * microsecond;

  Interrupts(Part& chip, RegisterFile& registers)
      : registers_(registers),
        pin_(chip, "irq", "Interrupt request; INTPOL sets its polarity", true, latency) {}

  void reset(Time now) {
    pending_.clear();
    refresh(now);
  }

  /// Sets `bits` of one of the two registers at `at`, which is at least `latency` after the cause.
  void flag(int address, std::uint8_t bits, Time at) {
    pending_.push_back({address, bits, at});
    plan(pending_.back());
  }

  /// Puts the flags that are due into the registers.
  void settle(Time now) {
    std::erase_if(pending_, [&](const Flag& flag) {
      if (flag.at <= now) registers_.set_byte(flag.address, registers_.byte(flag.address) | flag.bits);
      return flag.at <= now;
    });
  }

  /// After a read or a write of any register.
  void refresh(Time now) {
    active_level_ = registers_.flag("INTPOL");
    const bool asserted = unmasked(audio_blank, registers_.byte(audio_blank)) ||
                          unmasked(ancillary_error, registers_.byte(ancillary_error));
    pin_.drive(asserted == active_level_, now);
    asserted_from_ = asserted ? now : never;
    for (const Flag& flag : pending_) plan(flag);
  }

 private:
  struct Flag {
    int address;
    std::uint8_t bits;
    Time at;
  };

  bool unmasked(int address, std::uint8_t bits) const {
    constexpr int to_mask = 0x1FE - audio_blank;
    return (bits & ~registers_.byte(address + to_mask)) != 0;
  }

  void plan(const Flag& flag) {
    if (flag.at >= asserted_from_ || !unmasked(flag.address, flag.bits)) return;
    asserted_from_ = flag.at;
    pin_.drive(active_level_, flag.at);
  }

  RegisterFile& registers_;
  OutputPin pin_;
  std::vector<Flag> pending_;
  bool active_level_ = false;
  Time asserted_from_ = never;
};

}  // namespace vboard::tw6872
