#define SC_INCLUDE_DYNAMIC_PROCESSES
#include "vboard/board/systemc/i2c_masters.hpp"

#include <algorithm>
#include <utility>

#include "vboard/board/i2c_wires.hpp"
#include "vboard/kernel/error.hpp"

namespace vboard::sc {

class I2cPins::Wires : public Part, public I2cWires {
 public:
  Wires(std::string name, I2cBus& bus)
      : Part(std::move(name), "i2c_pins"), I2cWires(static_cast<Part&>(*this)) {
    join(bus);
  }

 private:
  void advance(Time /*from*/, Time /*until*/) override {}
};

I2cPins::I2cPins(const sc_core::sc_module_name& name, Platform& platform, int bus)
    : Module(name, platform,
             platform.board().add<Wires>(static_cast<const char*>(name), platform.board().bus(bus))),
      wires_(static_cast<Wires&>(caught_up_part())) {
  SC_METHOD(follow_master);
  sensitive << scl_drive << sda_drive;
  SC_METHOD(show_wires);
  sensitive << platform.board_event();
}

void I2cPins::follow_master() {
  released_ = released_ || (scl_drive.read() && sda_drive.read());
  if (!released_) return;
  caught_up_part();
  wires_.drive(scl_drive.read(), sda_drive.read());
}

void I2cPins::show_wires() {
  if (scl.size() != 0) scl->write(wires_.scl());
  if (sda.size() != 0) sda->write(wires_.sda());
}

I2cController::I2cController(const sc_core::sc_module_name& name, Platform& platform, Ratio clock_hz,
                             int stride, int bus)
    : Module(name, platform,
             platform.board().add<OpenCoresI2c>(static_cast<const char*>(name), platform.board().bus(bus),
                                                clock_hz)),
      core_(static_cast<OpenCoresI2c&>(caught_up_part())),
      stride_(stride),
      access_time_(ClockSegment::at_rate(clock_hz).edge(1)) {
  if (stride < 1) throw Error(core_.name() + ": the stride must be 1 or more");
  socket.register_b_transport(this, &I2cController::transport);
  socket.register_transport_dbg(this, &I2cController::debug);
}

tlm::tlm_response_status I2cController::check(const tlm::tlm_generic_payload& payload) const {
  if (payload.get_address() % stride_ != 0 || payload.get_address() / stride_ >= OpenCoresI2c::addresses)
    return tlm::TLM_ADDRESS_ERROR_RESPONSE;
  if (payload.get_data_length() == 0 || payload.get_data_length() > stride_)
    return tlm::TLM_BURST_ERROR_RESPONSE;
  const unsigned char* enables = payload.get_byte_enable_ptr();
  return enables == nullptr || *enables == TLM_BYTE_ENABLED ? tlm::TLM_OK_RESPONSE
                                                            : tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE;
}

void I2cController::transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
  payload.set_response_status(check(payload));
  if (!payload.is_response_ok()) return;
  sc_core::wait(std::exchange(delay, sc_core::SC_ZERO_TIME) + to_systemc(access_time_));
  // The platform carries out the core's events on time, so a polling loop need not step the board.
  debug(payload);
  if (!payload.is_write()) return;
  caught_up_part();
  core_.write(static_cast<int>(payload.get_address() / stride_), *payload.get_data_ptr());
}

unsigned I2cController::debug(tlm::tlm_generic_payload& payload) {
  if (!payload.is_read() || check(payload) != tlm::TLM_OK_RESPONSE) return 0;
  std::fill_n(payload.get_data_ptr(), payload.get_data_length(), 0);
  *payload.get_data_ptr() = core_.read(static_cast<int>(payload.get_address() / stride_));
  return payload.get_data_length();
}

}  // namespace vboard::sc
