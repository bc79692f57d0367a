// A TW6872 in a plain SystemC program: a thread sets it up over I²C, and a target of our own takes its SDI.
#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>

#include "vboard/board/systemc/module.hpp"
#include "vboard/chips/tw6872/tw6872.hpp"
#include "vboard/stimuli/video/video_source.hpp"

using namespace sc_core;

struct Testbench : sc_module {
  tlm_utils::simple_initiator_socket<Testbench> i2c{"i2c"};
  tlm_utils::simple_target_socket<Testbench> sdi{"sdi"};
  std::size_t bits = 0;

  SC_CTOR(Testbench) {
    sdi.register_b_transport(this, &Testbench::receive);
    SC_THREAD(run);
  }

  void receive(tlm::tlm_generic_payload& payload, sc_time& /*delay*/) {
    bits += 8 * vboard::sc::burst_in(payload).count;
    payload.set_response_status(tlm::TLM_OK_RESPONSE);
  }

  /// Two bytes of register address, then the values.
  void write(std::vector<unsigned char> bytes) {
    tlm::tlm_generic_payload payload;
    payload.set_write();
    payload.set_address(0x68);
    payload.set_data_ptr(bytes.data());
    payload.set_data_length(bytes.size());
    sc_time delay;
    i2c->b_transport(payload, delay);
    if (!payload.is_response_ok()) SC_REPORT_ERROR("testbench", "the chip did not acknowledge");
  }

  void run() {
    write({0x00, 0x10, 0x90, 0x01, 0x13});                             // 625i, SD-SDI, datapath in reset
    write({0x00, 0x80, 0x69, 110, 11, 22, 0x80, 0x07, 110, 110, 11});  // PLLs: 270 Mb/s from VD_CLK
    write({0x00, 0x89, 0x00});
    write({0x00, 0x8D, 0x00});
    wait(1, SC_MS);
    write({0x00, 0x12, 0x00});
    wait(1, SC_MS);
  }
};

int sc_main(int /*argc*/, char** /*argv*/) {
  vboard::sc::Platform platform("platform");
  vboard::sc::Model<vboard::stimuli::VideoSource> cam("cam", platform);
  vboard::sc::Model<vboard::tw6872::Tw6872> tx("tx", platform);
  Testbench testbench("testbench");

  cam.set("format", "625i");
  cam.output("out").bind(tx.input("vd"));
  tx.output("sdo").bind(testbench.sdi);
  testbench.i2c.bind(tx.i2c);

  sc_start(10, SC_MS);
  platform.board();  // catches up, which sends the last burst
  testbench.bits = 0;
  sc_start(1, SC_MS);
  platform.board().finish();
  std::cout << testbench.bits << " bits in 1 ms; " << tx.part().condition().state << '\n';
  return testbench.bits == 270'000 && platform.board().diagnostics().empty() ? 0 : 1;
}
