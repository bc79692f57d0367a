#pragma once

#include <tlm_utils/simple_target_socket.h>

#include <systemc>

#include "vboard/board/opencores_i2c.hpp"
#include "vboard/board/systemc/module.hpp"

/// Ways for a platform's own processor or RTL to be the master of one of the board's I²C buses.
namespace vboard::sc {

/// The open-drain wires, for a master that drives them edge by edge. It checks the timing of the chip that
/// is addressed. Nothing counts until the master has let go of both wires once, as after its reset.
class I2cPins : public Module {
 public:
  I2cPins(const sc_core::sc_module_name& name, Platform& platform, int bus = 0);

  /// From the master: false pulls the wire low.
  sc_core::sc_in<bool> scl_drive{"scl_drive"};
  sc_core::sc_in<bool> sda_drive{"sda_drive"};
  /// The levels on the wires. Either may be left unbound.
  PinOut scl{"scl"};
  PinOut sda{"sda"};

 private:
  class Wires;
  SC_HAS_PROCESS(I2cPins);

  void follow_master();
  void show_wires();

  Wires& wires_;
  bool released_ = false;
};

/// The OpenCores I²C master as a memory-mapped target. Its interrupt is `pin_out("irq")`.
class I2cController : public Module {
 public:
  /// The registers lie `stride` bytes apart, from address 0.
  I2cController(const sc_core::sc_module_name& name, Platform& platform, Ratio clock_hz, int stride = 4,
                int bus = 0);

  /// An access is of one register, in the first of its bytes. It waits for the annotated delay and one clock
  /// cycle, so it must come from a thread.
  tlm_utils::simple_target_socket<I2cController> socket{"socket"};

 private:
  tlm::tlm_response_status check(const tlm::tlm_generic_payload& payload) const;
  void transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay);
  unsigned debug(tlm::tlm_generic_payload& payload);

  OpenCoresI2c& core_;
  unsigned stride_;
  Time access_time_;
};

}  // namespace vboard::sc
