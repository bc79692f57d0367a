// The sine of a 16-bit angle as an odd polynomial, in five stages. See docs/cores/composite-encoder.md.
module vboard_sine (
    input  logic               clk,
    input  logic        [15:0] angle,
    output logic signed [15:0] sine
);
  localparam logic signed [15:0] A = 16'sd18690, B = 16'sd21058, C = 16'sd2365;

  function automatic logic signed [15:0] times(input logic signed [15:0] a, input logic signed [15:0] b);
    times = 16'((a * b + 32'sd16384) >>> 15);
  endfunction

  // The second and third quadrants mirror the first and fourth.
  logic signed [15:0] doubled, folded;
  assign doubled = {angle[14:0], 1'b0};
  assign folded = doubled == 16'sh8000 ? (angle[15] ? -16'sd32767 : 16'sd32767)
                : angle[15] ^ angle[14] ? -doubled : doubled;

  logic signed [15:0] x1, x2, x3, x4, square2, square3, inner3, outer4;

  always_ff @(posedge clk) begin
    {x1, x2, x3, x4} <= {folded, x1, x2, x3};
    square2 <= times(x1, x1);
    square3 <= square2;
    inner3 <= B - times(square2, C);
    outer4 <= A - times(square3, inner3);
    sine <= x4 + times(x4, outer4);
  end
endmodule
