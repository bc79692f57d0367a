#include "vboard/board/opencores_i2c.hpp"

#include "vboard/kernel/error.hpp"

namespace vboard {

OpenCoresI2c::OpenCoresI2c(std::string name, I2cBus& bus, Ratio clock_hz)
    : Part(std::move(name), "opencores_i2c"), bus_(bus) {
  if (clock_hz < Ratio(100'000)) throw Error(this->name() + ": the clock must be 100 kHz or more");
  clock_ = ClockSegment::at_rate(clock_hz);
}

std::uint8_t OpenCoresI2c::read(int address) const {
  switch (address) {
    case prescale_low: return prescale_ & 0xFF;
    case prescale_high: return prescale_ >> 8;
    case control: return control_;
    case data: return received_;
    case status: return status_;
    default: return 0;
  }
}

void OpenCoresI2c::write(int address, std::uint8_t value) {
  switch (address) {
    case prescale_low: prescale_ = (prescale_ & 0xFF00) | value; break;
    case prescale_high: prescale_ = (prescale_ & 0x00FF) | value << 8; break;
    case control: control_ = value; break;
    case data: to_send_ = value; break;
    case command: take_command(value); break;
    default: break;
  }
  set_status(interrupt, (status_ & interrupt) != 0);
}

void OpenCoresI2c::set_status(Status bit, bool set) {
  status_ = set ? status_ | bit : status_ & ~bit;
  irq_.drive((status_ & interrupt) != 0 && (control_ & interrupt_enable) != 0, now());
}

void OpenCoresI2c::take_command(std::uint8_t value) {
  const bool acts = (value & (rd | wr | sto)) != 0;
  if ((control_ & enable) == 0) {
    if (acts)
      misuse_.report(now(), "a command was ignored, since the core is off: set EN in the control register");
    return;
  }
  if ((value & iack) != 0) set_status(interrupt, false);
  if (!acts) return;
  if (command_ != 0) {
    return misuse_.report(now(),
                          "a command was ignored, since the last has not ended: wait for the interrupt flag");
  }
  command_ = value;
  if ((value & sta) != 0) set_status(arbitration_lost, false);
  if ((value & (rd | wr)) == 0) return send_stop();
  set_status(in_progress, true);
  if (!bus_.stuck()) return send_byte();
  after_periods(1, [this](Time /*begin*/) {
    set_status(arbitration_lost, true);
    end_command();
  });
}

void OpenCoresI2c::after_periods(int periods, const std::function<void(Time)>& action) {
  const Time span = clock_.edge(Cycle{5} * periods * (prescale_ + 1));
  host().schedule(now() + span, [action, begin = now()] { action(begin); });
}

void OpenCoresI2c::send_byte() {
  const bool starts = (command_ & sta) != 0;
  const bool reads = (command_ & rd) != 0;
  const bool heard = starts || phase_ == (reads ? Phase::reading : Phase::writing);
  if (starts) set_status(busy, true);
  if ((status_ & busy) == 0)
    misuse_.report(now(), "a byte was sent with no START before it: set STA with the address");
  const std::uint8_t byte = !reads ? to_send_ : heard && !starts ? bus_.read() : 0xFF;
  after_periods(starts ? 10 : 9, [=, this](Time begin) {
    bool acknowledged = reads && (command_ & nack) == 0;
    if (starts) {
      acknowledged = bus_.address(byte, begin);
      phase_ = !acknowledged ? Phase::nothing : (byte & 1) != 0 ? Phase::reading : Phase::writing;
    } else if (heard && reads) {
      bus_.end_read(byte, acknowledged, begin);
      if (!acknowledged) phase_ = Phase::nothing;
    } else if (heard) {
      acknowledged = bus_.write(byte, begin);
    }
    received_ = byte;
    set_status(no_acknowledge, !acknowledged);
    (command_ & sto) != 0 ? send_stop() : end_command();
  });
}

void OpenCoresI2c::send_stop() {
  after_periods(1, [this](Time begin) {
    if ((status_ & busy) != 0) bus_.stop(begin);
    phase_ = Phase::nothing;
    set_status(busy, false);
    end_command();
  });
}

void OpenCoresI2c::end_command() {
  command_ = 0;
  set_status(in_progress, false);
  set_status(interrupt, true);
}

}  // namespace vboard
