#include <catch2/catch.hpp>

#include "vboard/board/board.hpp"
#include "vboard/board/i2c_wires.hpp"
#include "vboard/rtl_bridge/compile.hpp"
#include "vboard/rtl_bridge/lockstep.hpp"
#include "vboard/rtl_bridge/rtl_part.hpp"
#include "vboard/testbenches/unit/support/environment.hpp"
#include "vboard/testbenches/unit/support/stream_parts.hpp"

namespace vboard::rtl {
namespace {

using Catch::Contains;

/// A target that answers with what was last written to it, and a master that bangs bits.
struct BitBanger : Part, I2cTarget {
  explicit BitBanger(Board& on) : Part("master", "test"), board(on) {}

  void start() override {
    host().attach(*this, 0);
    wires.join(host().bus(0));
  }
  void advance(Time /*from*/, Time /*until*/) override {}
  std::string i2c_name() const override { return "target"; }
  int i2c_address() const override { return 0x50; }
  void i2c_start(bool /*read*/) override {}
  void i2c_write(std::uint8_t byte) override { stored = byte; }
  std::uint8_t i2c_read() override { return stored++; }

  void hold(bool scl, bool sda) {
    wires.drive(scl, sda);
    board.run_for(pause);
  }
  void send_start() {
    for (const int levels : {1, 3, 2}) hold((levels & 2) != 0, (levels & 1) != 0);
  }
  /// Clocks nine bits out, and returns the nine on the wire.
  unsigned exchange(unsigned bits) {
    unsigned seen = 0;
    for (int n = 8; n >= 0; --n) {
      for (const bool scl : {false, true}) hold(scl, (bits >> n & 1) != 0);
      seen = seen << 1 | static_cast<unsigned>(wires.sda());
    }
    return seen;
  }

  Board& board;
  I2cWires wires{*this};
  Time pause = 2 * microsecond;
  std::uint8_t stored = 0;
};

TEST_CASE("A bit-banged master writes, reads, sees a NACK and is told of bad timing", "[rtl]") {
  Board board;
  auto& master = board.add<BitBanger>(board);
  board.start();
  master.send_start();
  CHECK(master.exchange(0xA0 << 1 | 1) == 0xA0 << 1);
  CHECK(master.exchange(0x5C << 1 | 1) == 0x5C << 1);
  master.send_start();
  CHECK(master.exchange(0xA1 << 1 | 1) == 0xA1 << 1);
  CHECK(master.exchange(0x1FE) == 0x5C << 1);
  CHECK(master.exchange(0x1FF) == (0x5D << 1 | 1));
  master.send_start();
  CHECK(master.exchange(0xA2 << 1 | 1) == (0xA2 << 1 | 1));
  for (const int levels : {0, 2, 3}) master.hold((levels & 2) != 0, (levels & 1) != 0);
  CHECK(std::get<std::int64_t>(board.bus(0).metric("transfers").read()) == 1);
  CHECK(board.diagnostics().empty());

  master.pause = microsecond;
  master.send_start();
  master.exchange(0xA0 << 1 | 1);
  master.hold(false, true);
  REQUIRE_FALSE(board.diagnostics().empty());
  CHECK_THAT(board.diagnostics().front().message, Contains("tLOW"));
}

TEST_CASE("Lockstep names the first cycle at which a user's faulty module differs", "[rtl]") {
  if (!test::available("verilator")) return;
  const golden::Twin& twin = golden::twin_named("fir");
  std::string source = test::read_file(test::source_path("rtl_bridge/rtl/vboard_fir.sv"));
  source.replace(source.find("16'h7FFF"), 8, "16'h7FFE");
  const test::Scratch scratch;
  const auto module = compile_module({scratch.write("my filter.sv", source)}, "vboard_fir");

  const LockstepResult result = run_lockstep(twin, *module, 1, 100);
  REQUIRE(result.mismatch);
  // The first overload: 0.75 of the impulse of 32767 at cycle 120, plus 2.5 times the 4096 before it.
  CHECK(result.mismatch->describe() ==
        "case impulses-and-overload, cycle 122: filtered is 0x7ffe, expected 0x7fff");
  CHECK_THROWS_WITH(run_lockstep(golden::twin_named("sdi-scrambler"), *module, 1, 100),
                    Contains("the module has no such port"));
  CHECK_THROWS_WITH(compile_module({scratch.write("broken.sv", "module broken(;")}), Contains("broken.sv:1"));
}

TEST_CASE("A user's module processes a stream on the board, and may stop the run", "[rtl]") {
  if (!test::available("verilator")) return;
  const test::Scratch scratch;
  Board board;
  board.add<test::Feed<std::uint8_t>>("feed", Layout::bus(8), 1'000'000, std::vector<std::uint8_t>{1, 2, 3});
  auto& part = board.add<RtlPart>("sum");
  auto& capture = board.add<test::Capture<std::uint16_t>>("capture", Layout::bus(12));
  part.set("file", scratch.write("sum.sv", R"(
    module sum(input clk, rst, input [7:0] data_in, output logic [11:0] data_out, output pin_out);
      always_ff @(posedge clk) data_out <= rst ? 0 : data_out + 12'(data_in);
      assign pin_out = data_out > 5;
      always @(posedge clk) if (data_out > 100) begin $finish; $finish; end
    endmodule)"));
  board.connect("feed.out", "sum.in");
  board.connect("sum.out", "capture.in");
  Time rose = 0;
  part.output_pins().front()->listen([&](Time at, bool /*level*/) { rose = at; });
  board.run_for(8 * microsecond);
  CHECK(capture.data == std::vector<std::uint16_t>{0, 0, 0, 3, 4, 6, 9, 10});
  CHECK(rose == 4 * microsecond + RtlPart::pin_latency);
  CHECK_THROWS_WITH(board.run_for(millisecond), Contains("stopped the simulation"));
}

}  // namespace
}  // namespace vboard::rtl
