#define SC_INCLUDE_DYNAMIC_PROCESSES
#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>

#include <catch2/catch.hpp>

#include "vboard/board/oscillator.hpp"
#include "vboard/board/systemc/i2c_masters.hpp"
#include "vboard/board/systemc/pins.hpp"
#include "vboard/chips/ad9380/ad9380.hpp"
#include "vboard/chips/isl98002/isl98002.hpp"
#include "vboard/chips/tw6872/tw6872.hpp"
#include "vboard/cores/support/random.hpp"
#include "vboard/testbenches/unit/support/stream_parts.hpp"

namespace vboard::sc {
namespace {

using Catch::Contains;
using Bytes = std::vector<std::uint8_t>;
using Times = std::vector<Time>;
using sc_core::sc_signal;
using I2c = OpenCoresI2c;

/// SystemC elaborates once for each context, so each test gets a new one. The old is never freed.
struct FreshContext {
  explicit FreshContext(sc_core::sc_time_unit resolution) {
    sc_core::sc_default_global_context = sc_core::sc_curr_simcontext = new sc_core::sc_simcontext;
    sc_core::sc_set_time_resolution(1, resolution);
    for (const auto severity : {sc_core::SC_INFO, sc_core::SC_WARNING})
      sc_core::sc_report_handler::set_actions(severity, sc_core::SC_DO_NOTHING);
  }
};

struct Simulation : FreshContext {
  explicit Simulation(sc_core::sc_time_unit resolution = sc_core::SC_PS) : FreshContext(resolution) {}

  /// Runs `thread` in a thread, which must end within `span`.
  void run(
      Time span, const std::function<void()>& thread = [] {}) {
    const sc_core::sc_process_handle process = sc_core::sc_spawn(thread);
    sc_core::sc_start(to_systemc(span));
    platform.board();
    CHECK(process.terminated());
  }

  std::string said() {
    std::string lines;
    for (const Diagnostic& each : platform.board().diagnostics()) lines += each.line() + "\n";
    return lines;
  }

  Platform platform{"platform"};
};

void pause(Time span) { sc_core::wait(to_systemc(span)); }

void on(const sc_core::sc_event& event, const std::function<void()>& action) {
  sc_core::sc_spawn_options options;
  options.spawn_method();
  options.dont_initialize();
  options.set_sensitivity(&event);
  sc_core::sc_spawn(action, nullptr, &options);
}

struct Initiator : sc_core::sc_module {
  explicit Initiator(const sc_core::sc_module_name& name) : sc_module(name) {}

  tlm::tlm_response_status send(tlm::tlm_command command, int address, Bytes& data, const Bytes& first = {}) {
    tlm::tlm_generic_payload payload;
    payload.set_command(command);
    payload.set_address(address);
    payload.set_data_ptr(data.data());
    payload.set_data_length(data.size());
    if (!first.empty()) {
      payload.set_extension(new RepeatedStart);
      payload.get_extension<RepeatedStart>()->first = first;
    }
    sc_core::sc_time delay;
    socket->b_transport(payload, delay);
    return payload.get_response_status();
  }
  tlm::tlm_response_status write(int address, Bytes data) {
    return send(tlm::TLM_WRITE_COMMAND, address, data);
  }
  int read(int address, const Bytes& first = {}) {
    Bytes data(1);
    return send(tlm::TLM_READ_COMMAND, address, data, first) == tlm::TLM_OK_RESPONSE ? data[0] : -1;
  }

  tlm_utils::simple_initiator_socket<Initiator> socket{"socket"};
};

template <class T>
std::vector<T> random_words(std::size_t count, std::uint32_t mask) {
  Random random(1);
  std::vector<T> words(count);
  for (T& word : words) word = static_cast<T>(random.next() & mask);
  return words;
}

// Apart from any simulation: once SystemC 2.3.4 has switched stacks, a throw misleads AddressSanitizer.
TEST_CASE("A module refuses a port that it lacks, or one of another kind", "[systemc]") {
  Simulation simulation;
  Model<tw6872::Tw6872> tx("tx", simulation.platform);
  CHECK_THROWS_WITH(tx.input("vdd"), Contains("did you mean 'vd'"));
  CHECK_THROWS_WITH(tx.pin_out("sdo"), Contains("not a control pin"));
}

TEST_CASE("A chip's I2C socket takes the time on the wire, and its pins are signals", "[systemc]") {
  Simulation simulation(GENERATE(sc_core::SC_FS, sc_core::SC_NS));
  Model<tw6872::Tw6872> tx("tx", simulation.platform);
  Initiator master("master");
  sc_signal<bool> rstb("rstb", true);
  sc_signal<bool> irq("irq");
  master.socket.bind(tx.i2c);
  tx.pin_in("rstb")(rstb);
  tx.pin_out("irq")(irq);
  Times changes;
  on(irq.value_changed_event(), [&] { changes.push_back(present() / microsecond); });

  simulation.run(2 * millisecond, [&] {
    CHECK(master.read(0x68, {0x00, 0xFF}) == 0x1A);
    CHECK(present() == 480 * microsecond);
    CHECK(master.write(0x68, {0x00, 0x13, 0x01}) == tlm::TLM_OK_RESPONSE);  // INTPOL
    pause(7 * microsecond);
    rstb.write(false);
    CHECK(master.write(0x68, {}) == tlm::TLM_ADDRESS_ERROR_RESPONSE);
  });
  CHECK(changes == Times{0, 480 + 370, 480 + 380 + 7});
}

TEST_CASE("A user's module may stand between two parts, and look at the board meanwhile", "[systemc]") {
  struct Inverter : sc_core::sc_module {
    Inverter(const sc_core::sc_module_name& name, Platform& on) : sc_module(name), platform(on) {
      in.register_b_transport(this, &Inverter::transport);
    }
    void transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
      const auto burst = burst_in(payload).as<std::uint8_t>();
      if (!burst) return out->b_transport(payload, delay);
      platform.board();
      Bytes inverted(burst.data.begin(), burst.data.end());
      for (std::uint8_t& byte : inverted) byte = ~byte;
      send_burst(*out[0], RawBurst::of(Burst<std::uint8_t>{burst.clock, burst.first, inverted}));
    }
    Platform& platform;
    tlm_utils::simple_target_socket<Inverter> in{"in"};
    tlm_utils::simple_initiator_socket<Inverter> out{"out"};
  };
  Simulation simulation;
  Model<test::Capture<std::uint8_t>> sink("sink", simulation.platform);
  Module feed("feed", simulation.platform,
              simulation.platform.board().add<test::Feed<std::uint8_t>>("feed", Layout::bus(8), 10'000,
                                                                        Bytes{1, 2, 3}));
  Inverter inverter("inverter", simulation.platform);
  feed.output("out").bind(inverter.in);
  inverter.out.bind(sink.input("in"));
  simulation.run(450 * microsecond);
  CHECK(sink.part().data == Bytes{0xFE, 0xFD, 0xFC, 0xFE, 0xFD});
}

TEST_CASE("The board runs from sc_main, but not before SystemC has bound its sockets", "[systemc]") {
  Simulation simulation;
  Model<tw6872::Tw6872> tx("tx", simulation.platform);
  Model<test::Capture<std::uint8_t>> sink("sink", simulation.platform);
  tx.output("sdo").bind(sink.input("in"));
  if (GENERATE(true, false)) {
    CHECK_THROWS_WITH(simulation.platform.board().run_for(microsecond), Contains("call sc_start"));
    return;
  }
  sc_core::sc_start(sc_core::SC_ZERO_TIME);
  CHECK(simulation.platform.board().transfer(0, {{0x68}}).status == I2cStatus::ok);
  CHECK(present() == 110 * microsecond);
}

/// Sends a stream out to pins and back in, and returns the times of the first rising edges of its clock.
template <class Element, class Pin>
Times round_trip(Layout layout, Ratio rate, const PinClock& clock, std::uint32_t mask,
                 sc_core::sc_time_unit resolution) {
  Simulation simulation(resolution);
  Board& board = simulation.platform.board();
  const auto words = random_words<Element>(1000, mask);
  auto& source = board.add<test::Feed<Element>>("feed", layout, rate, words);
  source.loop = false;
  if (clock.both_edges) source.waveform.kind = Waveform::Kind::both_edges;
  const auto& sink = board.add<test::Capture<Element>>("sink", layout);
  StreamToPins<Pin> out("out", simulation.platform);
  PinsToStream<Pin> in("in", simulation.platform, clock);
  sc_signal<bool> clk("clk");
  sc_signal<Pin> data("data");
  board.connect("feed.out", "out.in");
  board.connect("in.out", "sink.in");
  out.clk(clk);
  out.data(data);
  in.clk(clk);
  in.data(data);
  Times rises;
  on(clk.posedge_event(), [&] { rises.push_back(present()); });
  simulation.run(200 * microsecond);

  CHECK((sink.data == words));
  REQUIRE(sink.runs.size() == 1);
  CHECK(sink.runs[0].clock.rate() == rate);
  CHECK(simulation.said().empty());
  rises.resize(2);
  return rises;
}

TEST_CASE("Each kind of stream goes to pins and back, bit for bit and on time", "[systemc]") {
  const Ratio hd(74'250'000'000, 1001);
  CHECK(round_trip<std::uint32_t, std::uint32_t>(Layout::bus(20), hd, {hd}, 0xFFFFF, sc_core::SC_FS) ==
        Times{1'006'740'740, 1'020'222'222});
  CHECK(round_trip<std::uint8_t, bool>(Signal::serial, 33'750'000, {270'000'000}, 0xFF, sc_core::SC_PS) ==
        Times{1'001'852'000, 1'005'556'000});
  CHECK(round_trip<std::int16_t, std::int16_t>(Signal::analog, 10'000'000, {10'000'000}, 0xFFFF,
                                               sc_core::SC_NS) ==
        Times{1050 * nanosecond, 1150 * nanosecond});
  CHECK(round_trip<std::uint16_t, unsigned>(Layout::bus(10), 50'000'000, {25'000'000, true}, 0x3FF,
                                            sc_core::SC_PS) == Times{1010 * nanosecond, 1050 * nanosecond});
}

TEST_CASE("Clocks cross both ways, and one that is off its rate is named", "[systemc]") {
  Simulation simulation;
  Platform& platform = simulation.platform;
  Model<Oscillator> oscillator("osc", platform);
  StreamToPins<bool> shown("shown", platform, 100 * nanosecond);
  PinsToStream<unsigned> steady("steady", platform);
  PinsToStream<unsigned> wrong("wrong", platform, {10'000'000});
  Model<test::Capture<std::uint32_t>> sink("sink", platform);
  sc_core::sc_clock system_clock("system_clock", 40, sc_core::SC_NS);
  sc_signal<bool> clk("clk");
  sc_signal<unsigned> counter("counter");
  oscillator.set("rate", "12.5MHz");
  platform.board().connect("osc.out", "shown.clock");
  shown.clk(clk);
  steady.clk(system_clock);
  steady.data(counter);
  steady.out().bind(sink.input("in"));
  wrong.clk(clk);
  wrong.data(counter);
  Times edges;
  on(clk.value_changed_event(), [&] { edges.push_back(present() / nanosecond); });
  on(system_clock.posedge_event(), [&] { counter.write(counter.read() + 1); });

  simulation.run(290 * nanosecond);
  CHECK(edges == Times{100, 140, 180, 220, 260});
  CHECK(sink.part().data == std::vector<std::uint32_t>{0, 1, 2, 3, 4, 5, 6});
  CHECK(sink.part().runs.at(0).clock == ClockSegment::at_rate(25'000'000, 40 * nanosecond));
  CHECK_THAT(simulation.said(),
             Contains("260.000 ns wrong warning vboard.clock-off-rate") && !Contains("steady"));
}

/// A master that bangs bits on a bus with three chips. Each wait is in ns, and has the datasheets' name.
struct BitBanging : Simulation {
  BitBanging() {
    receiver.set("bus", "1");
    for (I2cPins* pins : {&bus0, &bus1}) {
      pins->scl_drive(scl);
      pins->sda_drive(sda);
    }
    bus0.sda(wire0);
    bus1.sda(wire1);
  }

  void hold(sc_signal<bool>& line, bool level, Time ns) {
    line.write(level);
    pause(ns * nanosecond);
  }
  void rise_with(bool bit, Time then_ns) {
    hold(scl, false, ns["tHD;DAT"]);
    hold(sda, !bit, ns["tLOW"] - ns["tHD;DAT"] - ns["tSU;DAT"]);
    hold(sda, bit, ns["tSU;DAT"]);
    hold(scl, true, then_ns);
  }
  /// Returns the nine bits on the wire.
  unsigned exchange(unsigned byte, bool ninth = true) {
    unsigned seen = 0;
    for (int n = 8; n >= 0; --n) {
      rise_with(n == 0 ? ninth : (byte >> (n - 1) & 1) != 0, ns["tHIGH"]);
      seen = seen << 1 | static_cast<unsigned>(wire0.read());
    }
    return seen;
  }
  /// -1 if the address goes unanswered.
  int read(int address, const Bytes& pointer) {
    sda.write(true);
    hold(scl, true, ns["tBUF"]);
    hold(sda, false, ns["tHD;STA"]);
    const bool answered = exchange(address << 1) % 2 == 0;
    for (const std::uint8_t byte : pointer) exchange(byte);
    rise_with(true, ns["tSU;STA"]);
    hold(sda, false, ns["tHD;STA"]);
    exchange(address << 1 | 1);
    const int value = static_cast<int>(exchange(0xFF) >> 1);
    rise_with(false, ns["tSU;STO"]);
    sda.write(true);
    return answered ? value : -1;
  }

  std::map<std::string, Time> ns = {{"tLOW", 5000},    {"tHIGH", 5000}, {"tSU;STA", 5000}, {"tHD;STA", 5000},
                                    {"tSU;STO", 5000}, {"tBUF", 5000},  {"tSU;DAT", 1000}, {"tHD;DAT", 1000}};
  Model<tw6872::Tw6872> tx{"tx", platform};
  Model<isl98002::Isl98002> adc{"adc", platform};
  Model<ad9380::Ad9380> receiver{"receiver", platform};
  I2cPins bus0{"bus0", platform};
  I2cPins bus1{"bus1", platform, 1};
  sc_signal<bool> scl{"scl"}, sda{"sda"}, wire0{"wire0"}, wire1{"wire1"};
};

TEST_CASE("A master on open-drain wires reads a chip, and sees a NACK and a stuck bus", "[systemc]") {
  BitBanging master;
  master.run(3 * millisecond, [&] {
    CHECK(master.read(0x68, {0x00, 0xFF}) == 0x1A);
    CHECK(master.read(0x4C, {0x06}) == 0x55);
    CHECK(master.read(0x69, {0x00}) == -1);
    pause(microsecond);
    CHECK(master.wire0.read());
    master.platform.board().bus(0).set("stuck", "true");
    pause(nanosecond);
    CHECK_FALSE(master.wire0.read());
    CHECK(master.wire1.read());
  });
  CHECK(std::get<std::int64_t>(master.platform.board().bus(0).metric("transfers").read()) == 3);
  CHECK(master.said().empty());
}

TEST_CASE("Each I2C time is checked against the datasheet of the chip that is addressed", "[systemc]") {
  // The least times of the TW6872, the ISL98002 and the AD9380; 0 where there is none.
  const std::pair<std::string, std::array<Time, 3>> datasheets[] = {
      {"tLOW", {0, 1300, 4700}},    {"tHIGH", {0, 600, 4000}},     {"tSU;STA", {370, 600, 4700}},
      {"tHD;STA", {74, 600, 4000}}, {"tSU;STO", {370, 600, 4000}}, {"tBUF", {740, 1300, 4700}},
      {"tSU;DAT", {74, 100, 250}},  {"tHD;DAT", {50, 0, 0}}};
  const std::size_t chip = GENERATE(0, 1, 2);
  const std::string name = std::array{"tx", "adc", "receiver"}[chip];
  for (const auto& entry : datasheets) {
    const Time least = entry.second[chip];
    if (least == 0) continue;
    BitBanging master;
    master.ns["tHD;DAT"] = 100;
    const auto complaints_at = [&](Time span) {
      master.ns[entry.first] = span;
      for (int twice = 0; twice < 2; ++twice)
        master.read(chip == 0 ? 0x68 : 0x4C, chip == 0 ? Bytes{0, 1} : Bytes{1});
      std::string lines;
      for (const Diagnostic& each : master.platform.board().diagnostics()) {
        if (each.message.find(name + " needs") != std::string::npos)
          lines += each.message.substr(0, each.message.find(' '));
      }
      return lines;
    };
    master.run(5 * millisecond, [&] {
      CHECK(complaints_at(least).empty());
      CHECK(complaints_at(least - 1) == entry.first);
    });
  }
}

struct Soc : Simulation {
  Soc() {
    cpu.socket.bind(controller.socket);
    controller.pin_out("irq")(irq);
  }

  int get(int index) { return cpu.read(4 * index); }
  void put(int index, int value) { cpu.write(4 * index, {static_cast<std::uint8_t>(value), 0, 0, 0}); }
  /// 400 kHz.
  void enable(int control) {
    put(I2c::prescale_low, 24);
    put(I2c::prescale_high, 0);
    put(I2c::control, control);
  }
  /// Returns the status once the interrupt has come.
  int command(int bits, int byte = 0) {
    put(I2c::data, byte);
    put(I2c::command, bits);
    sc_core::wait(irq.posedge_event());
    return get(I2c::status);
  }

  Model<tw6872::Tw6872> tx{"tx", platform};
  I2cController controller{"i2c", platform, 50'000'000};
  Initiator cpu{"cpu"};
  sc_signal<bool> irq{"irq"};
};

// The numbers are those of the core's specification, as Linux's i2c-ocores uses them.
TEST_CASE("The OpenCores controller writes and reads a chip by interrupts", "[systemc]") {
  Soc soc;
  soc.run(millisecond, [&] {
    for (const int index : {0, 1, 2, 3, 4}) CHECK(soc.get(index) == (index < 2 ? 0xFF : 0));
    soc.enable(0xC0);
    const Time began = present();
    CHECK(soc.command(0x91, 0xD0) == 0x41);
    CHECK(present() - began == 25 * microsecond + 3 * 20 * nanosecond);
    for (const int byte : {0x00, 0x10, 0x30}) CHECK(soc.command(0x11, byte) == 0x41);
    CHECK(soc.command(0x51, 0x02) == 0x01);
    CHECK(soc.tx.part().registers().get("FORMAT") == 3);

    soc.command(0x91, 0xD0);
    for (const int byte : {0x00, 0x10}) soc.command(0x11, byte);
    soc.command(0x91, 0xD1);
    soc.command(0x21);
    CHECK(soc.get(3) == 0x30);
    soc.command(0x29);
    CHECK(soc.get(3) == 0x02);
    CHECK((soc.command(0x41) & 0x43) == 0x01);
    soc.put(4, 0x01);
    CHECK((soc.get(4) & 0x01) == 0);
    CHECK_FALSE(soc.irq.read());
  });
  CHECK(std::get<std::int64_t>(soc.platform.board().bus(0).metric("transfers").read()) == 2);
  CHECK(soc.said().empty());
}

TEST_CASE("The OpenCores controller can be polled, and tells of a NACK, a stuck bus and misuse",
          "[systemc]") {
  Soc soc;
  soc.run(millisecond, [&] {
    soc.put(4, 0x90);
    CHECK(soc.get(4) == 0);
    soc.enable(0x80);
    soc.put(3, 0xA0);
    soc.put(4, 0x90);
    CHECK(soc.get(4) == 0x42);
    soc.put(4, 0x10);
    while ((soc.get(4) & 0x02) != 0) continue;
    CHECK(soc.get(4) == 0xC1);
    CHECK_FALSE(soc.irq.read());

    soc.enable(0xC0);
    soc.command(0x41);
    CHECK(soc.command(0x11) == 0x81);
    soc.platform.board().bus(0).set("stuck", "true");
    CHECK((soc.command(0x91, 0xD0) & 0x63) == 0x21);
    soc.platform.board().bus(0).set("stuck", "false");
    CHECK(soc.command(0x91, 0xD0) == 0x41);

    CHECK(soc.cpu.write(2, {0}) == tlm::TLM_ADDRESS_ERROR_RESPONSE);
    CHECK(soc.cpu.write(32, {0}) == tlm::TLM_ADDRESS_ERROR_RESPONSE);
    CHECK(soc.cpu.write(0, Bytes(8)) == tlm::TLM_BURST_ERROR_RESPONSE);
  });
  CHECK_THAT(soc.said(), Contains("set EN") && Contains("the last has not ended") && Contains("no START"));
}

}  // namespace
}  // namespace vboard::sc
