#include "vboard/golden/vectors/core_set.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "vboard/golden/vectors/manifest.hpp"

namespace vboard::golden {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::string_view testbench_text =
    R"(// Self-checking testbench of the vector set {name} (fidelity: {fidelity}).
// {summary}.
//
//   iverilog -g2012 -o testbench testbench.sv YOUR_RTL.sv && vvp testbench
//
// Define DUT as your module's name if it is not {module}, and LATENCY if your pipeline has another
// depth. +vectors=FOLDER names the set's folder, and +vcd=FILE dumps the waveforms.
`ifndef DUT
`define DUT {module}
`endif
`ifndef LATENCY
`define LATENCY {latency}
`endif

module testbench;
  localparam int TB_ROWS = {rows};
  localparam int TB_LATENCY = `LATENCY;

  logic clk = 0;
  logic rst = 1;
{declarations}  logic [{last_output}:0] tb_checked[0:TB_ROWS-1];
  string tb_folder, tb_vcd;
  int tb_compared = 0, tb_errors = 0;

  `DUT dut (
      .clk(clk),
      .rst(rst){connections}
  );

  task automatic tb_compare(input string tb_case, input int tb_cycle, input string tb_port,
                            input logic [63:0] tb_actual, input logic [63:0] tb_expected);
    tb_compared++;
    if (tb_actual !== tb_expected) begin
      $display("case %s, cycle %0d: %s is 0x%0h, expected 0x%0h", tb_case, tb_cycle, tb_port, tb_actual,
               tb_expected);
      tb_errors++;
      if (tb_errors == 10) $fatal(1, "FAIL {name}: 10 values differ, so the run ends here");
    end
  endtask

  // Two clocks of reset, then a row a clock. The last row is held while the pipeline drains.
  task automatic tb_run(input string tb_case, input int tb_first, input int tb_count);
    int tb_row;
    rst = 1;
{clear_inputs}    repeat (2) begin
      #5 clk = 1;
      #5 clk = 0;
    end
    rst = 0;
    for (int tb_n = 0; tb_n < tb_count + TB_LATENCY; tb_n++) begin
      tb_row = tb_first + (tb_n < tb_count ? tb_n : tb_count - 1);
{drive_inputs}      #4;
      if (tb_n >= TB_LATENCY) begin
        tb_row = tb_first + tb_n - TB_LATENCY;
{compare_outputs}      end
      #1 clk = 1;
      #5 clk = 0;
    end
  endtask

  initial begin
    if (!$value$plusargs("vectors=%s", tb_folder)) tb_folder = ".";
    if ($value$plusargs("vcd=%s", tb_vcd)) begin
      $dumpfile(tb_vcd);
      $dumpvars(0, testbench);
    end
{read_files}    $readmemh($sformatf("%s/checked.hex", tb_folder), tb_checked);
{cases}
    if (tb_errors != 0) $fatal(1, "FAIL {name}: %0d of %0d values differ", tb_errors, tb_compared);
    if (tb_compared != {compared}) $fatal(1, "FAIL {name}: the vectors in %s were not all read", tb_folder);
    $display("PASS {name}: %0d values", tb_compared);
    $finish;
  end
endmodule
)";

void append_hex(std::string& text, std::uint64_t bits, int width) {
  for (int shift = (width - 1) / 4 * 4; shift >= 0; shift -= 4)
    text += "0123456789abcdef"[bits >> shift & 15];
  text += '\n';
}

std::string input_file(const Port& port) { return fmt::format("in_{}.hex", port.name); }
std::string output_file(const Port& port) { return fmt::format("out_{}.hex", port.name); }

/// The set's files, as they grow by a case at a time.
class CoreSet {
 public:
  explicit CoreSet(const Twin& twin)
      : twin_(twin), inputs_(twin.inputs.size()), outputs_(twin.outputs.size()) {}

  void add(const Trial& trial) {
    add_rows(trial);
    Json settings = Json::object();
    calls_ += '\n';
    settings_ += fmt::format("{} {} {}", trial.name, rows_, trial.size());
    for (const Port& port : twin_.settings) {
      const Value value = trial.settings[port.name];
      settings[std::string(port.name)] = value;
      calls_ += fmt::format("    {} = {}'h{:x};\n", port.name, port.width, port.bits(value));
      settings_ += fmt::format(" {}={:#x}", port.name, port.bits(value));
    }
    settings_ += '\n';
    calls_ += fmt::format("    tb_run(\"{}\", {}, {});\n", trial.name, rows_, trial.size());
    cases_.push_back(
        {{"name", trial.name}, {"first", rows_}, {"count", trial.size()}, {"settings", settings}});
    rows_ += trial.size();
  }

  void write(SetWriter& writer) const {
    for (std::size_t p = 0; p < inputs_.size(); ++p) writer.write(input_file(twin_.inputs[p]), inputs_[p]);
    for (std::size_t p = 0; p < outputs_.size(); ++p)
      writer.write(output_file(twin_.outputs[p]), outputs_[p]);
    writer.write("checked.hex", checked_);
    writer.write("settings.txt", settings_);
    writer.write("testbench.sv", testbench());
  }

  const Json& cases() const { return cases_; }

 private:
  void add_rows(const Trial& trial) {
    for (std::size_t n = 0; n < trial.size(); ++n) {
      for (std::size_t p = 0; p < inputs_.size(); ++p) {
        append_hex(inputs_[p], twin_.inputs[p].bits(trial.inputs[p][n]), twin_.inputs[p].width);
      }
      std::uint64_t checked = 0;
      for (std::size_t p = 0; p < outputs_.size(); ++p) {
        const Port& port = twin_.outputs[p];
        if (trial.outputs[p][n] == dont_care) {
          outputs_[p].append((port.width + 3) / 4, 'x') += '\n';
          continue;
        }
        append_hex(outputs_[p], port.bits(trial.outputs[p][n]), port.width);
        checked |= std::uint64_t{1} << p;
        ++compared_;
      }
      append_hex(checked_, checked, static_cast<int>(outputs_.size()));
    }
  }

  std::string testbench() const {
    std::string declarations, connections, clear_inputs, drive_inputs, compare_outputs, read_files;
    const auto declare = [&](const Port& port, const std::string& file) {
      declarations += fmt::format("  logic [{}:0] {};\n", port.width - 1, port.name);
      connections += fmt::format(",\n      .{0}({0})", port.name);
      if (file.empty()) return;
      declarations += fmt::format("  logic [{}:0] tb_rows_{}[0:TB_ROWS-1];\n", port.width - 1, port.name);
      read_files +=
          fmt::format("    $readmemh($sformatf(\"%s/{}\", tb_folder), tb_rows_{});\n", file, port.name);
    };
    for (const Port& port : twin_.settings) declare(port, "");
    for (const Port& port : twin_.inputs) {
      declare(port, input_file(port));
      clear_inputs += fmt::format("    {} = 0;\n", port.name);
      drive_inputs += fmt::format("      {0} = tb_rows_{0}[tb_row];\n", port.name);
    }
    for (std::size_t p = 0; p < twin_.outputs.size(); ++p) {
      declare(twin_.outputs[p], output_file(twin_.outputs[p]));
      compare_outputs += fmt::format(
          "        if (tb_checked[tb_row][{0}])\n"
          "          tb_compare(tb_case, tb_n - TB_LATENCY, \"{1}\", 64'({1}), 64'(tb_rows_{1}[tb_row]));\n",
          p, twin_.outputs[p].name);
    }
    using fmt::arg;
    return fmt::format(fmt::runtime(testbench_text), arg("name", twin_.name), arg("fidelity", twin_.fidelity),
                       arg("summary", twin_.summary), arg("module", twin_.module),
                       arg("latency", twin_.latency), arg("rows", rows_), arg("declarations", declarations),
                       arg("last_output", twin_.outputs.size() - 1), arg("connections", connections),
                       arg("clear_inputs", clear_inputs), arg("drive_inputs", drive_inputs),
                       arg("compare_outputs", compare_outputs), arg("read_files", read_files),
                       arg("cases", calls_), arg("compared", compared_));
  }

  const Twin& twin_;
  std::vector<std::string> inputs_, outputs_;
  std::string checked_;
  std::string settings_ = "# case, first row, rows, settings\n";
  std::string calls_;
  Json cases_ = Json::array();
  std::size_t rows_ = 0;
  std::size_t compared_ = 0;
};

Json describe_ports(const Twin& twin) {
  Json ports = Json::array();
  const auto add = [&](const Port& port, const char* direction) -> Json& {
    return ports.emplace_back(Json{{"name", port.name},
                                   {"direction", direction},
                                   {"width", port.width},
                                   {"signed", port.is_signed},
                                   {"description", port.description}});
  };
  for (const Port& port : twin.settings) add(port, "setting");
  for (const Port& port : twin.inputs) add(port, "input")["file"] = input_file(port);
  for (const Port& port : twin.outputs) add(port, "output")["file"] = output_file(port);
  return ports;
}

}  // namespace

void write_core_set(const Twin& twin, const std::string& folder, std::uint64_t seed, std::size_t cycles) {
  CoreSet set(twin);
  for (std::size_t index = 0; index < twin.cases.size(); ++index)
    set.add(make_trial(twin, index, seed, cycles));
  SetWriter writer(folder);
  set.write(writer);
  const Json clock{{"name", "clk"}, {"edge", "rising"}, {"reset", "rst"}, {"reset_cycles", 2}};
  writer.finish({{"name", twin.name},
                 {"kind", "core"},
                 {"summary", twin.summary},
                 {"fidelity", twin.fidelity},
                 {"specification", twin.page},
                 {"seed", seed},
                 {"cycles", cycles},
                 {"module", twin.module},
                 {"latency", twin.latency},
                 {"clocks", Json::array({clock})},
                 {"ports", describe_ports(twin)},
                 {"cases", set.cases()}});
}

}  // namespace vboard::golden
