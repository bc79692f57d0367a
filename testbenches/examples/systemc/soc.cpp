// A processor sets up a TW2960 through a memory-mapped I²C controller and its interrupt, while a block of
// clocked logic watches the decoder's BT.656 pins. The signals go into soc.vcd.
#include <tlm_utils/simple_initiator_socket.h>

#include "vboard/board/systemc/i2c_masters.hpp"
#include "vboard/board/systemc/pins.hpp"
#include "vboard/chips/tw2960/tw2960.hpp"

using namespace sc_core;
using I2c = vboard::OpenCoresI2c;

struct Processor : sc_module {
  tlm_utils::simple_initiator_socket<Processor> bus{"bus"};
  sc_in<bool> interrupt{"interrupt"};
  std::uint32_t chip_id = 0;

  SC_CTOR(Processor) { SC_THREAD(firmware); }

  std::uint32_t access(tlm::tlm_command command, int index, std::uint32_t value = 0) {
    tlm::tlm_generic_payload payload;
    payload.set_command(command);
    payload.set_address(4 * index);
    payload.set_data_ptr(reinterpret_cast<unsigned char*>(&value));
    payload.set_data_length(sizeof value);
    sc_time delay;
    bus->b_transport(payload, delay);
    return value;
  }

  void write(int index, std::uint32_t value) { access(tlm::TLM_WRITE_COMMAND, index, value); }

  std::uint32_t exchange(int command, int byte = 0) {
    write(I2c::data, byte);
    write(I2c::command, command | I2c::iack);
    wait(interrupt.posedge_event());
    return access(tlm::TLM_READ_COMMAND, I2c::data);
  }

  void firmware() {
    write(I2c::prescale_low, 50'000 / (5 * 100) - 1);  // 100 kHz from 50 MHz
    write(I2c::prescale_high, 0);
    write(I2c::control, I2c::enable | I2c::interrupt_enable);
    exchange(I2c::sta | I2c::wr, 0x28 << 1);
    exchange(I2c::wr, 0xFF);
    exchange(I2c::sta | I2c::wr, 0x28 << 1 | 1);
    chip_id = exchange(I2c::rd | I2c::nack | I2c::sto) >> 3;

    exchange(I2c::sta | I2c::wr, 0x28 << 1);
    exchange(I2c::wr, 0xFA);
    exchange(I2c::wr | I2c::sto, 0x40);  // OE: drives the video buses
  }
};

/// Stands for your RTL: it measures the clocks from one EAV to the next.
struct LineMeter : sc_module {
  sc_in<bool> clk{"clk"};
  sc_in<std::uint32_t> data{"data"};
  std::uint32_t last_bytes = 0;
  int clocks = 0;
  int line_length = 0;

  SC_CTOR(LineMeter) {
    SC_METHOD(tick);
    sensitive << clk.pos();
  }

  void tick() {
    last_bytes = last_bytes << 8 | data.read();
    ++clocks;
    if ((last_bytes & 0xFFFFFF10) == 0xFF000010) line_length = std::exchange(clocks, 0);
  }
};

int sc_main(int /*argc*/, char** /*argv*/) {
  vboard::sc::Platform platform("platform");
  vboard::sc::Model<vboard::tw2960::Tw2960> decoder("decoder", platform);
  vboard::sc::I2cController i2c("i2c", platform, 50'000'000);
  vboard::sc::StreamToPins<std::uint32_t> video("video", platform);
  Processor processor("processor");
  LineMeter meter("meter");
  sc_signal<bool> interrupt("interrupt");
  sc_signal<bool> clk("clk");
  sc_signal<std::uint32_t> data("data");

  processor.bus.bind(i2c.socket);
  processor.interrupt(interrupt);
  i2c.pin_out("irq")(interrupt);
  decoder.output("vd1").bind(video.in());
  video.clk(clk);
  video.data(data);
  meter.clk(clk);
  meter.data(data);

  sc_trace_file* vcd = sc_create_vcd_trace_file("soc");
  sc_trace(vcd, clk, "clk");
  sc_trace(vcd, data, "data");
  sc_trace(vcd, interrupt, "interrupt");
  sc_start(1, SC_MS);
  sc_close_vcd_trace_file(vcd);
  std::cout << "Device ID 0x" << std::hex << processor.chip_id << ", " << std::dec << meter.line_length
            << " clocks a line\n";
  return processor.chip_id == 0x1C && meter.line_length == 2288 ? 0 : 1;
}
