// Symmetric 7-tap FIR: pre-add, multiply, then sum, round and saturate. See docs/cores/dsp.md.
module vboard_fir (
    input  logic               clk,
    input  logic               rst,
    input  logic signed [13:0] tap0,
    input  logic signed [13:0] tap1,
    input  logic signed [13:0] tap2,
    input  logic signed [13:0] tap3,
    input  logic signed [15:0] sample,
    output logic signed [15:0] filtered
);
  localparam int SHIFT = 12;
  localparam int HALF = 1 << (SHIFT - 1);

  logic signed [15:0] past1, past2, past3, past4, past5, past6;
  logic signed [16:0] pair0, pair1, pair2, centre;
  logic signed [31:0] outer, inner, scaled;

  assign scaled = (outer + inner + HALF) >>> SHIFT;

  always_ff @(posedge clk) begin
    if (rst) {past1, past2, past3, past4, past5, past6} <= '0;
    else {past1, past2, past3, past4, past5, past6} <= {sample, past1, past2, past3, past4, past5};

    pair0  <= 17'(sample) + 17'(past6);
    pair1  <= 17'(past1) + 17'(past5);
    pair2  <= 17'(past2) + 17'(past4);
    centre <= 17'(past3);

    outer  <= pair0 * tap0 + pair1 * tap1;
    inner  <= pair2 * tap2 + centre * tap3;

    if (scaled > 32767) filtered <= 16'h7FFF;
    else if (scaled < -32768) filtered <= 16'h8000;
    else filtered <= scaled[15:0];
  end
endmodule
