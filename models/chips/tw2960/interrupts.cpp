#include "vboard/chips/tw2960/interrupts.hpp"

#include <algorithm>

namespace vboard::tw2960 {
namespace {

constexpr int on_arrival = 1;
constexpr int on_loss = 2;
constexpr int state_address = 0xFD;
constexpr int fifth_state_address = 0x74;

}  // namespace

Interrupts::Interrupts(Part& chip)
    : pin_(chip, "irq", "Video or audio has come or gone; active low unless IRQPOL is set", true, latency) {}

void Interrupts::reset(Time now) {
  present_ = events_ = requests_ = 0;
  active_level_ = false;
  drive(now);
}

void Interrupts::configure(const RegisterFile& registers, Time now) {
  enabled_ = registers.get("AVDET_ENA") | registers.get("A5DET_ENA") << 8;
  video_mode_ = static_cast<int>(registers.get("VDET_MODE"));
  audio_mode_ = static_cast<int>(registers.get("ADET_MODE"));
  pin_enabled_ = registers.flag("IRQENA");
  active_level_ = registers.flag("IRQPOL");
  if (!pin_enabled_) requests_ = 0;
  drive(now);
}

void Interrupts::drive(Time now) {
  if (requests_ == 0) asserted_at_ = never;
  if (asserted_at_ > now) pin_.drive(!active_level_, now);
  if (asserted_at_ != never) pin_.drive(active_level_, std::max(asserted_at_, now));
}

unsigned Interrupts::in_mode(int mode) const {
  return (video_mode_ == mode ? 0x00FU : 0) | (audio_mode_ == mode ? 0x1F0U : 0);
}

void Interrupts::report(int source, bool present, Time at) {
  const unsigned bit = 1U << source;
  if (((present_ & bit) != 0) == present) return;
  present_ ^= bit;
  const int mode = source < first_audio ? video_mode_ : audio_mode_;
  if ((enabled_ & bit) == 0 || (mode & (present ? on_arrival : on_loss)) == 0) return;
  if (mode != (on_arrival | on_loss)) events_ |= bit;
  if (!pin_enabled_) return;
  requests_ |= bit;
  if (at + latency >= asserted_at_) return;
  asserted_at_ = at + latency;
  pin_.drive(active_level_, asserted_at_);
}

void Interrupts::refresh_status(RegisterFile& registers) const {
  const unsigned live = in_mode(on_arrival | on_loss);
  const unsigned state = (present_ & enabled_ & live) | (events_ & ~live);
  registers.set_byte(state_address, state & 0xFF);
  registers.set_byte(fifth_state_address, state >> 8);
}

void Interrupts::register_read(int address, Time now) {
  if (address != state_address && address != fifth_state_address) return;
  const unsigned kept = address == state_address ? 0x100 : 0x0FF;
  events_ &= kept;
  requests_ &= kept;
  drive(now);
}

}  // namespace vboard::tw2960
