#include <catch2/catch.hpp>

#include "vboard/board/board.hpp"
#include "vboard/cores/support/random.hpp"
#include "vboard/kernel/chip.hpp"
#include "vboard/kernel/i2c_bus.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/testbenches/unit/support/stream_parts.hpp"

namespace vboard {
namespace {

using Catch::Contains;
using Bytes = std::vector<std::uint8_t>;
using Times = std::vector<Time>;
using namespace register_table;

// clang-format off
constexpr RegisterRow rows[] = {
    reg(0x00, "IDENTITY"), field("ID", 7, 0, ro, 0x5A, datasheet),
    reg(0x01, "LEVEL"),    field("OFFSET", 7, 0, rw, 0, datasheet),
    reg(0x02, "MIXED"),    field("GO", 7, 7, self_clearing, 0, datasheet), field("KEY", 6, 4, wo, 0, datasheet),
                           field("FIXED", 3, 3, ro, 1, datasheet), field("MODE", 1, 0, rw, 2, datasheet, "", "0=off, 2=on"),
    reg(0x03, "EVENTS"),   field("SEEN", 7, 4, clear_on_read, 0, datasheet), field("HELD", 3, 0, write_1_to_clear, 0, datasheet),
    reg(0x04, "HIGH"),     field("WIDE[11:8]", 5, 2, rw, 0xA, datasheet),
    reg(0x05, "LOW"),      field("WIDE[7:0]", 7, 0, rw, 0xBC, datasheet),
};
// clang-format on

/// Adds OFFSET to a bus, and turns its pin over a microsecond after each 0xFF that arrives.
struct Adder : Chip {
  explicit Adder(std::string name, int address_bytes = 1)
      : Chip(std::move(name), "adder", {0x20, 0x21}), map(RegisterMap("adder", address_bytes).add(rows)) {}

  void reset() override {}
  void register_written(RegisterBank& /*bank*/, int /*address*/, std::uint8_t /*value*/) override {
    goes += registers.get("GO");
    written_at.push_back(now());
  }
  bool refuses_register(const RegisterBank& /*bank*/, int address) const override { return address == 0x77; }
  void advance(Time /*from*/, Time until) override {
    while (const auto burst = in.take(until)) {
      Bytes sums(burst.data.begin(), burst.data.end());
      for (std::size_t index = 0; index < sums.size(); ++index) {
        if (sums[index] == 0xFF) pin.drive(level = !level, burst.time_of(index) + microsecond);
        sums[index] += registers.get("OFFSET");
      }
      out.send(burst.clock.delayed(3 * microsecond), burst.first, sums);
    }
  }

  RegisterMap map;
  RegisterBank registers{*this, map};
  Input<std::uint8_t> in{*this, "in", Layout::bus(8), ""};
  Output out{*this, "out", Layout::bus(8), ""};
  OutputPin pin{*this, "pin", "", false, microsecond};
  InputPin rstb{*this, "rstb", "", [this] { hold_in_reset(rstb.is(false)); }};
  Fault fault{*this, "adder.wrong", ""};
  Times written_at;
  unsigned goes = 0;
  bool level = false;
};

struct Rig {
  explicit Rig(int address_bytes = 1) : chip(board.add<Adder>("chip", address_bytes)) {}

  I2cStatus write(const Bytes& bytes, int address = 0x20) {
    return board.transfer(0, {{address, false, bytes}}).status;
  }
  Bytes read(const Bytes& pointer, std::size_t count = 1) {
    return board.transfer(0, {{0x20, false, pointer}, {0x20, true, Bytes(count)}}).messages.back().data;
  }
  std::string said() const {
    std::string lines;
    for (const Diagnostic& each : board.diagnostics()) lines += each.line() + "\n";
    return lines;
  }

  Board board;
  Adder& chip;
};

const Ratio hd_1001(74'250'000'000, 1001);

TEST_CASE("A clock of 74.25 MHz / 1.001 has not drifted after an hour", "[kernel]") {
  const ClockSegment clock = ClockSegment::at_rate(hd_1001);
  // 30000 frames of 2200 x 1125 take 1001 s exactly.
  constexpr Cycle cycles = Cycle{3} * 30'000 * 2200 * 1125;
  CHECK(clock.edge(cycles) == 3003 * second);
  CHECK(clock.edge(1) == 13'481'481);
  CHECK(clock.edge(-1) == -13'481'482);
  CHECK(clock.rate() == hd_1001);

  const ClockSegment bits = clock.scaled(20, 7, 0);
  Random random(1);
  int faults = 0;
  for (int trial = 0; trial < 10'000; ++trial) {
    const auto cycle = static_cast<Cycle>(random.next() % cycles);
    const Time edge = clock.edge(cycle);
    faults += clock.cycle_at(edge) != cycle || clock.cycle_at(edge + 1) != cycle + 1 ||
              clock.is_before(cycle, edge) || !clock.is_before(cycle, edge + 1) ||
              bits.edge(20 * (cycle - 7)) != edge;
  }
  CHECK(faults == 0);
}

TEST_CASE("A clock changes rate on an edge, and numbers its cycles on through a stop", "[kernel]") {
  Clock clock;
  clock.start(0, 100'000'000);
  clock.set_rate(25 * nanosecond, 50'000'000);
  clock.stop(75 * nanosecond);
  clock.start(101 * nanosecond, 200'000'000);
  const Time step = GENERATE(1, 7, 1000) * nanosecond;
  Times edges;
  for (Time from = 0; from < 112 * nanosecond;) {
    const Time until = std::min(from + step, 112 * nanosecond);
    while (const CycleRun run = clock.next_run(from, until)) {
      CHECK(run.first == static_cast<Cycle>(edges.size()));
      for (std::size_t index = 0; index < run.count; ++index)
        edges.push_back(run.time_of(index) / nanosecond);
    }
    clock.forget_before(until);
  }
  CHECK(edges == Times{0, 10, 20, 30, 50, 70, 101, 106, 111});
}

TEST_CASE("Times, rates and numbers are read exactly as people write them", "[kernel]") {
  CHECK(parse_time("1.5 µs") == 1500 * nanosecond);
  CHECK(parse_time("999.999999999999999S") == 1000 * second - 1);
  CHECK(parse_time("1e-3s") == millisecond);
  CHECK(parse_rate("74.25 mhz / 1.001") == hd_1001);
  CHECK(parse_rate("1.485Gb/s/1.001") == hd_1001 * 20);
  CHECK(parse_integer("0X1a") + parse_integer("0b11") + parse_integer("-010") == 19);
  CHECK(parse_number("700 mV", "V") == 0.7);
  CHECK_THROWS_WITH(parse_time("1,5ms"), Contains("unit"));
  CHECK_THROWS_WITH(parse_time("3601s"), Contains("limit of 3600 s"));
  CHECK_THROWS_WITH(parse_rate("1MHz/0"), Contains("not between"));
  CHECK_THROWS_WITH(parse_integer("99999999999999999999"), Contains("too large"));
  CHECK_THROWS_WITH(parse_number("nan"), Contains("not a number"));
}

TEST_CASE("A write acts from the edge after its acknowledge, and a pin on its cycle, at any quantum",
          "[kernel]") {
  Rig rig;
  Bytes words(5000);
  words[1234] = 0xFF;
  rig.board.add<test::Feed<std::uint8_t>>("feed", Layout::bus(8), hd_1001, words);
  const auto& sink = rig.board.add<test::Capture<std::uint8_t>>("sink");
  rig.board.connect("chip.out", "sink.in");
  rig.board.connect("feed.out", "chip.in");
  rig.board.set_quantum(GENERATE(as<Time>{}, nanosecond, 777 * nanosecond, 10 * millisecond));
  Times reached;
  rig.chip.pin.listen([&](Time /*at*/, bool /*level*/) { reached.push_back(rig.board.now()); });
  rig.board.watch(rig.chip.pin);

  rig.write({0x01, 3});
  // A START and three bytes of nine bits take 280 us, in which 20769.2 cycles pass.
  CHECK(rig.chip.written_at == Times{280 * microsecond});
  CHECK(std::find(sink.data.begin(), sink.data.end(), 3) - sink.data.begin() == 20'770);
  CHECK(sink.data.size() == 21'289);  // up to 290 us, less the delay
  CHECK(sink.runs.size() == 1);
  Times expected;
  for (Time cycle = 1234; cycle < 21'400; cycle += 5000)
    expected.push_back(cycle * 364'000'000 / 27 + microsecond);
  CHECK(reached == expected);
  CHECK(rig.said().empty());
}

TEST_CASE("Each kind of register access does what its name says", "[kernel]") {
  Rig rig;
  CHECK(rig.read({0x00}, 7) == Bytes{0x5A, 0x00, 0x0A, 0x00, 0x28, 0xBC, 0x00});
  rig.write({0x00, 0x11, 0x22, 0xF1});
  CHECK(rig.read({0x00}, 3) == Bytes{0x5A, 0x22, 0x09});
  CHECK(rig.chip.goes == 1);
  CHECK(rig.chip.registers.get("KEY") == 7);
  CHECK(rig.chip.registers.get_signed("WIDE") == 0xABC - 0x1000);

  rig.chip.registers.set_byte(0x03, 0xFF);
  rig.write({0x03, 0x05});
  CHECK(rig.chip.registers.peek(0x03) == 0xFA);
  CHECK(rig.read({0x03}) == Bytes{0xFA});
  CHECK(rig.read({0x03}) == Bytes{0x0A});

  rig.write({0x04, 0x01, 0x00, 0x99});
  CHECK(rig.read({0x04}, 3) == Bytes{0x01, 0x00, 0x00});
  CHECK_THAT(rig.said(), Contains("adder.read-only-register: 0x00") &&
                             Contains("adder.reserved-bits: 0x04") &&
                             Contains("adder.unlisted-register: 0x06"));
  CHECK(rig.chip.map.decode(0x02, 0x0A) == "GO=0 KEY=0 FIXED=1 MODE=2 (on)");
}

TEST_CASE("A register table with overlapping or overfull fields is refused", "[kernel]") {
  const RegisterRow overlap[] = {reg(0, "R"), field("A", 3, 0, rw, 0, model), field("B", 4, 3, rw, 0, model)};
  const RegisterRow overfull[] = {reg(0, "R"), field("A", 1, 0, rw, 4, model)};
  CHECK_THROWS_WITH(RegisterMap("m").add(overlap), Contains("overlaps"));
  CHECK_THROWS_WITH(RegisterMap("m").add(overfull), Contains("too wide"));
}

TEST_CASE("I2C takes its time on the wire, and the pointer runs on between transfers", "[kernel]") {
  Rig rig(2);
  const int kilohertz = GENERATE(100, 400);
  rig.board.bus(0).set("rate", std::to_string(kilohertz) + "kHz");
  Times ends;
  std::string kinds;
  rig.board.bus(0).listen([&](const I2cEvent& event) {
    ends.push_back(event.end * kilohertz / millisecond);
    kinds += (event.acknowledged ? "AWRP" : "awrp")[static_cast<int>(event.kind)];
  });
  CHECK(rig.read({0x00, 0x00}, 2) == Bytes{0x5A, 0x00});
  CHECK(kinds == "AWWARrP");
  CHECK(ends == Times{10, 19, 28, 38, 47, 56, 57});
  CHECK(rig.board.transfer(0, {{0x20, true, Bytes(1)}}).messages[0].data == Bytes{0x0A});
  CHECK(rig.read({0xFF, 0xFF}, 2) == Bytes{0x00, 0x5A});
  CHECK(rig.said().empty());

  rig.write({0x01});
  rig.board.bus(0).set("rate", "1MHz");
  rig.write({});
  CHECK_THAT(rig.said(), Contains("adder.short-register-address") && Contains("i2c.too-fast"));
}

TEST_CASE("A NACK ends a transfer, and two chips at one address share it", "[kernel]") {
  Rig rig;
  auto& twin = rig.board.add<Adder>("twin");
  twin.set("powered", "false");
  CHECK(rig.write({0x01, 0x01}, 0x30) == I2cStatus::address_nack);
  CHECK(rig.board.now() == 110 * microsecond);
  CHECK(rig.write({0x77, 0x01}) == I2cStatus::data_nack);
  CHECK(rig.board.now() == 310 * microsecond);
  CHECK(rig.chip.written_at.empty());
  CHECK(rig.said().empty());

  rig.write({0x05, 0x0F});
  twin.set("powered", "true");
  CHECK(rig.read({0x05}) == Bytes{0x0C});
  rig.write({0x01, 0x42});
  CHECK(twin.registers.get("OFFSET") + rig.chip.registers.get("OFFSET") == 0x84);
  CHECK_THAT(rig.said(), Contains("i2c.address-clash: chip and twin"));
}

TEST_CASE("One chip's pin resets another on its exact cycle", "[kernel]") {
  Rig rig;
  auto& other = rig.board.add<Adder>("other");
  other.set("address", "0x21");
  rig.board.connect("chip.pin", "other.rstb");
  CHECK(rig.write({}, 0x21) == I2cStatus::address_nack);
  rig.chip.pin.drive(true, 200 * microsecond + 1);
  CHECK(rig.board.run_until(second, [&] { return other.why_off().empty(); }));
  CHECK(rig.board.now() == 200 * microsecond + 1);
  CHECK(rig.write({0x01, 0x01}, 0x21) == I2cStatus::ok);
}

TEST_CASE("A fault is told once, and not while the firmware is still at work", "[kernel]") {
  Rig rig;
  rig.write({0x01, 0x01});
  rig.chip.fault.raise(rig.board.now(), "passing");
  for (int count = 0; count < 20; ++count) rig.write({0x01, 0x01});
  rig.chip.fault.clear(rig.board.now());
  rig.board.run_until(10 * millisecond);
  for (int count = 0; count < 2; ++count) {
    rig.chip.fault.raise(rig.board.now(), "standing");
    rig.board.run_for(5 * millisecond);
    rig.chip.fault.clear(rig.board.now());
  }
  CHECK(rig.said() == "12.000 ms chip warning adder.wrong: standing\n");
}

TEST_CASE("The board refuses wiring that cannot work", "[kernel]") {
  Rig rig;
  rig.board.add<Adder>("next");
  rig.board.add<test::Feed<std::uint16_t>>("wide", Layout::bus(10), 1'000'000, std::vector<std::uint16_t>(1));
  rig.board.connect("chip.out", "next.in");
  CHECK_THROWS_WITH(rig.board.connect("next.out", "chip.in"), Contains("loop"));
  CHECK_THROWS_WITH(rig.board.connect("wide.out", "next.in"), Contains("already fed by chip.out"));
  CHECK_THROWS_WITH(rig.board.connect("wide.out", "chip.in"), Contains("10-pin") && Contains("8-pin"));
  CHECK_THROWS_WITH(rig.board.connect("next.pin", "chip.in"), Contains("mismatched"));
  CHECK_THROWS_WITH(rig.board.connect("next.in", "chip.in"), Contains("is an input"));
  CHECK_THROWS_WITH(rig.board.add<Adder>("NEXT"), Contains("already a part"));
}

}  // namespace
}  // namespace vboard
