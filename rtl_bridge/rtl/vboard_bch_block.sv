// One BCH block of an HDMI packet, taken STEP bits a clock. The outputs hold for the clock after its last.
module vboard_bch_block #(
    parameter int STEP = 2
) (
    input  logic               clk,
    input  logic               start,
    input  logic [   STEP-1:0] bits,
    output logic [32*STEP-9:0] data,
    output logic               corrected,
    output logic               failed
);
  localparam int LENGTH = 32 * STEP;

  logic [LENGTH-1:0] block, wrong;
  logic [7:0] syndrome;

  // One step of the division by x^8 + x^7 + x^6 + 1.
  function automatic logic [7:0] divide(input logic [7:0] remainder, input logic next_bit);
    divide = (remainder >> 1) ^ (remainder[0] ^ next_bit ? 8'h83 : 8'h00);
  endfunction

  function automatic logic [7:0] absorb(input logic [7:0] remainder, input logic [STEP-1:0] next_bits);
    absorb = remainder;
    for (int i = 0; i < STEP; i++) absorb = divide(absorb, next_bits[i]);
  endfunction

  // Compares the syndrome with the constant that each position would give.
  function automatic logic [LENGTH-1:0] locate(input logic [7:0] found);
    logic [7:0] expected;
    expected = 8'h01;
    for (int i = LENGTH - 1; i >= 0; i--) begin
      expected  = divide(expected, 1'b0);
      locate[i] = found == expected;
    end
  endfunction

  always_ff @(posedge clk) begin
    block    <= {bits, block[LENGTH-1:STEP]};
    syndrome <= absorb(start ? 8'h00 : syndrome, bits);
  end

  assign wrong = locate(syndrome);
  assign data = block[LENGTH-9:0] ^ wrong[LENGTH-9:0];
  assign corrected = |wrong;
  assign failed = syndrome != 8'h00 && !corrected;
endmodule
