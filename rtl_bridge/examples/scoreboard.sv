// A scoreboard that checks RTL against the C++ core through DPI-C, on stimulus of its own.
module scoreboard;
  import vboard_pkg::*;

  localparam int CYCLES = 10000;

  logic clk = 0, rst = 1;
  logic signed [13:0] tap0 = -100, tap1 = 300, tap2 = 1100, tap3 = 1496;
  logic signed [15:0] sample = 0;
  logic [15:0] filtered;

  vboard_fir dut (.*);

  vboard_core model;
  longint expected[$];
  longint oldest;

  initial begin
    model = new("fir");
    model.set("tap0", longint'(tap0));
    model.set("tap1", longint'(tap1));
    model.set("tap2", longint'(tap2));
    model.set("tap3", longint'(tap3));
    repeat (4) #5 clk = !clk;
    rst = 0;

    for (int cycle = 0; cycle < CYCLES; cycle++) begin
      sample = 16'($urandom);
      model.set("sample", longint'(sample));
      model.step();
      expected.push_back(model.get("filtered"));
      #5;
      if (expected.size() > model.latency()) begin
        oldest = expected.pop_front();
        if (longint'(filtered) != oldest) $fatal(1, "FAIL in cycle %0d: %0h, expected %0h", cycle, filtered, oldest);
      end
      clk = 1;
      #5 clk = 0;
    end
    model.close();
    $display("PASS scoreboard");
    $finish;
  end
endmodule
