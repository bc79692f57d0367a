#include <fmt/core.h>

#include <algorithm>

#include "vboard/golden/vectors/pin_set.hpp"

namespace vboard::golden {
namespace {

constexpr std::string_view testbench_text =
    R"(// Self-checking testbench of the vector set {name}: a {module} at its pins.
// Fidelity: model. The latencies, and any arithmetic that the datasheet leaves open, are the model's own.
//
//   iverilog -g2012 -o testbench testbench.sv YOUR_RTL.sv && vvp testbench
//
// stand_in.sv shows the module's ports, and passes. Define DUT as your module's name if it is not {module}.
// Define I2C_PINS if it takes its registers through scl, sda and sda_out, and not through the reg_ ports.
// +vectors=FOLDER names the set's folder. With +actual=FOLDER the run goes on after a difference, and the
// outputs are written there for vboard diff. +vcd=FILE dumps the waveforms.
`timescale 1fs / 1fs
`ifndef DUT
`define DUT {module}
`endif
// The set's time 0 falls here, which leaves the first clock edges their set-up time.
`define TB_START 64'd1000000000
`define TB_WAIT_UNTIL(at) if ((at) + `TB_START > $time) #((at) + `TB_START - $time);

// Plays a stream: each element is set up after the last one's falling edge, and clocked at its exact time.
module tb_player #(parameter WIDTH = 1, COUNT = 1, RUNS = 1, HAS_DATA = 1, STEM = "", OPTION = "vectors=%s") (
    output logic clk = 0,
    output logic [WIDTH-1:0] data = 0
);
  logic [31:0] elements[0:COUNT-1];
  logic [319:0] runs[0:RUNS-1];
  logic [63:0] count, at, fraction, period_num, period_den, whole, part;
  string folder;
  int index = 0;

  initial begin
    if (!$value$plusargs(OPTION, folder))
      if (!$value$plusargs("vectors=%s", folder)) folder = ".";
    if (HAS_DATA) $readmemh($sformatf("%s/%s.hex", folder, STEM), elements);
    $readmemh($sformatf("%s/%s.clock.hex", folder, STEM), runs);
    for (int run = 0; run < RUNS; run++) begin
      {{count, at, fraction, period_num, period_den}} = runs[run];
      whole = period_num / period_den;
      part = period_num % period_den;
      for (longint n = 0; n < count; n++) begin
        if (HAS_DATA) data = elements[index][WIDTH-1:0];
        index++;
        `TB_WAIT_UNTIL(at)
        clk = 1;
        #(n + 1 < count ? whole / 2 : 64'd1000) clk = 0;
        fraction += part;
        at += whole + 64'(fraction >= period_den);
        if (fraction >= period_den) fraction -= period_den;
      end
    end
  end
endmodule

// Compares an output with the expected elements, in order, on its own clock.
module tb_checker #(parameter WIDTH = 1, COUNT = 1, STEM = "") (
    input logic clk,
    input logic [WIDTH-1:0] data,
    output int seen = 0,
    output int wrong = 0
);
  logic [31:0] elements[0:COUNT-1];
  string folder;
  int actual = 0;

  initial begin
    if (!$value$plusargs("vectors=%s", folder)) folder = ".";
    $readmemh($sformatf("%s/%s.hex", folder, STEM), elements);
    if ($value$plusargs("actual=%s", folder)) begin
      actual = $fopen($sformatf("%s/%s.hex", folder, STEM), "w");
      if (actual == 0) $fatal(1, "FAIL {name}: cannot write in %s", folder);
    end
  end

  always @(posedge clk) begin
    if (actual != 0) $fdisplay(actual, "%h", data);
    if (seen < COUNT && data !== elements[seen][WIDTH-1:0]) begin
      if (wrong == 0) $display("%s, cycle %0d: 0x%0h, expected 0x%0h", STEM, seen, data, elements[seen]);
      if (actual == 0) $fatal(1, "FAIL {name}: an output differs");
      wrong <= wrong + 1;
    end
    seen <= seen + 1;
  end
endmodule

module testbench;
  // A register access, at the moment when it takes effect on the I2C bus: a rising edge of a strobe.
  logic reg_write = 0, reg_read = 0;
  logic [6:0] reg_device = 0;
  logic [15:0] reg_address = 0;
  logic [7:0] reg_write_data = 0, reg_read_data;
  // The same accesses on the wires. The module pulls SDA low with sda_out at 0.
  logic scl = 1, tb_sda = 1;
  wire sda_out;
`ifdef I2C_PINS
  localparam bit TB_I2C_PINS = 1;
`else
  localparam bit TB_I2C_PINS = 0;
`endif
  wire sda = tb_sda & (sda_out | !TB_I2C_PINS);
{declarations}
  `DUT dut (.*);

  logic [103:0] tb_events[0:{events}];
  logic [63:0] tb_time;
  logic [7:0] tb_kind, tb_unit, tb_value;
  logic [15:0] tb_address;
  string tb_folder, tb_vcd;
  int tb_wrong = 0;

  task automatic tb_require(input string tb_what, input logic [7:0] tb_actual);
    if (tb_actual !== tb_value) begin
      $display("%s at %0d fs is 0x%0h, expected 0x%0h", tb_what, tb_time, tb_actual, tb_value);
      if (!$test$plusargs("actual")) $fatal(1, "FAIL {name}: %s differs", tb_what);
      tb_wrong++;
    end
  endtask

  initial begin
    if (!$value$plusargs("vectors=%s", tb_folder)) tb_folder = ".";
    if ($value$plusargs("vcd=%s", tb_vcd)) begin
      $dumpfile(tb_vcd);
      $dumpvars(0, testbench);
    end
    $readmemh($sformatf("%s/events.hex", tb_folder), tb_events);
    if (&tb_events[{events}][103:32] !== 1) $fatal(1, "FAIL {name}: cannot read the vectors in %s", tb_folder);
    for (int tb_n = 0; tb_n < {events}; tb_n++) begin
      {{tb_time, tb_kind, tb_unit, tb_address, tb_value}} = tb_events[tb_n];
      `TB_WAIT_UNTIL(tb_time - 64'd2)
      if (tb_kind <= 1 && !TB_I2C_PINS) begin
        {{reg_device, reg_address, reg_write_data}} = {{tb_unit[6:0], tb_address, tb_kind == 0 ? tb_value : 8'h0}};
        #1 {{reg_write, reg_read}} = tb_kind == 0 ? 2'b10 : 2'b01;
        #1000 if (reg_read) tb_require($sformatf("register 0x%0h", tb_address), reg_read_data);
        {{reg_write, reg_read}} = 0;
      end
      if (tb_kind == 4) {{scl, tb_sda}} = tb_value[1:0];
      if (tb_kind == 5 && TB_I2C_PINS) tb_require("sda_out", 8'(sda_out));
{pin_events}    end
    `TB_WAIT_UNTIL(64'd{length} + 64'd2000)
{closings}{final_checks}    if (tb_wrong != 0) $fatal(1, "FAIL {name}: %0d values differ", tb_wrong);
    $display("PASS {name}");
    $finish;
  end
endmodule
)";

constexpr std::string_view stand_in_text =
    R"(// The ports that testbench.sv expects of a {module}. This module computes nothing: it plays the expected
// answers back, from the folder +stand_in=FOLDER if that is given. Compile it after testbench.sv.
`timescale 1fs / 1fs
module {module} (
    input logic reg_write,
    input logic reg_read,
    input logic [6:0] reg_device,
    input logic [15:0] reg_address,
    input logic [7:0] reg_write_data,
    output logic [7:0] reg_read_data,
    input logic scl,
    input logic sda,
    output logic sda_out = 1{ports}
);
{players}
  logic [103:0] tb_events[0:{events}];
  string tb_folder;
  int tb_next;

  initial begin
    if (!$value$plusargs("stand_in=%s", tb_folder))
      if (!$value$plusargs("vectors=%s", tb_folder)) tb_folder = ".";
    $readmemh($sformatf("%s/events.hex", tb_folder), tb_events);
    for (int tb_n = 0; tb_n < {events}; tb_n++) begin
      `TB_WAIT_UNTIL(tb_events[tb_n][103:40] - 64'd3)
      if (tb_events[tb_n][39:32] == 1) reg_read_data = tb_events[tb_n][7:0];
      // While SCL is low, SDA takes the level that is checked next.
      if (tb_events[tb_n][39:32] == 4 && tb_events[tb_n][1:0] <= 1) begin
        tb_next = tb_n;
        while (tb_next < {events} && tb_events[tb_next][39:32] != 5) tb_next++;
        sda_out = tb_next == {events} || tb_events[tb_next][0];
      end
{pin_events}    end
  end
endmodule
)";

/// Users' text goes into comments and strings only with its harmless characters.
std::string harmless(std::string text) {
  const auto risky = [](char c) {
    return c < ' ' || c > '~' || std::string_view("\"\\%`").find(c) != std::string::npos;
  };
  std::replace_if(text.begin(), text.end(), risky, '_');
  return text;
}

std::string player(const PinSetOutline::Stream& stream, std::string_view option) {
  return fmt::format("  tb_player #({}, {}, {}, {:d}, \"{}\", \"{}=%s\") tb_play_{}({}_clk, {});\n",
                     std::max(stream.width, 1), stream.width != 0 ? stream.count : 1, stream.runs,
                     stream.width != 0, stream.stem(), option, stream.name, stream.name,
                     stream.width != 0 ? stream.name : "");
}

/// A pin that works both ways appears twice.
std::string output_pin_name(const PinSetOutline& outline, std::size_t index) {
  const std::string& name = outline.output_pins[index];
  return std::count(outline.input_pins.begin(), outline.input_pins.end(), name) != 0 ? name + "_out" : name;
}

}  // namespace

std::string PinSetOutline::testbench() const {
  std::string declarations, pin_events, closings, final_checks;
  for (const Stream& stream : streams) {
    declarations += fmt::format("  wire {}_clk;\n", stream.name);
    if (stream.width != 0) declarations += fmt::format("  wire [{}:0] {};\n", stream.width - 1, stream.name);
    if (stream.is_input) {
      declarations += player(stream, "vectors");
      continue;
    }
    declarations += fmt::format(
        "  wire [31:0] tb_seen_{0}, tb_wrong_{0};\n"
        "  tb_checker #({1}, {2}, \"{3}\") tb_check_{0}({0}_clk, {0}, tb_seen_{0}, tb_wrong_{0});\n",
        stream.name, stream.width, stream.count, stream.stem());
    closings += fmt::format("    if (tb_check_{0}.actual != 0) $fclose(tb_check_{0}.actual);\n", stream.name);
    final_checks += fmt::format("    tb_wrong += tb_wrong_{};\n", stream.name);
    final_checks += fmt::format(
        "    if (tb_seen_{0} < {1}) $fatal(1, \"FAIL {2}: {0} gave %0d of {1} elements\", tb_seen_{0});\n",
        stream.name, stream.count, harmless(name));
  }
  for (std::size_t n = 0; n < input_pins.size(); ++n) {
    declarations += fmt::format("  logic {};\n", input_pins[n]);
    pin_events +=
        fmt::format("      if (tb_kind == 2 && tb_unit == {}) {} = tb_value[0];\n", n, input_pins[n]);
  }
  for (std::size_t n = 0; n < output_pins.size(); ++n) {
    declarations += fmt::format("  wire {};\n", output_pin_name(*this, n));
    pin_events += fmt::format("      if (tb_kind == 3 && tb_unit == {0}) tb_require(\"{1}\", 8'({1}));\n", n,
                              output_pin_name(*this, n));
  }
  using fmt::arg;
  return fmt::format(fmt::runtime(testbench_text), arg("name", harmless(name)), arg("module", module),
                     arg("declarations", declarations), arg("events", events), arg("pin_events", pin_events),
                     arg("length", length), arg("closings", closings), arg("final_checks", final_checks));
}

std::string PinSetOutline::stand_in() const {
  std::string ports, players, pin_events;
  for (const Stream& stream : streams) {
    const char* direction = stream.is_input ? "input" : "output";
    ports += fmt::format(",\n    {} wire {}_clk", direction, stream.name);
    if (stream.width != 0)
      ports += fmt::format(",\n    {} wire [{}:0] {}", direction, stream.width - 1, stream.name);
    if (!stream.is_input) players += player(stream, "stand_in");
  }
  for (const std::string& pin : input_pins) ports += fmt::format(",\n    input logic {}", pin);
  for (std::size_t n = 0; n < output_pins.size(); ++n) {
    ports += fmt::format(",\n    output logic {}", output_pin_name(*this, n));
    pin_events += fmt::format("      if (tb_events[tb_n][39:24] == 16'h03{:02x}) {} = tb_events[tb_n][0];\n",
                              n, output_pin_name(*this, n));
  }
  using fmt::arg;
  return fmt::format(fmt::runtime(stand_in_text), arg("module", module), arg("ports", ports),
                     arg("players", players), arg("events", events), arg("pin_events", pin_events));
}

}  // namespace vboard::golden
