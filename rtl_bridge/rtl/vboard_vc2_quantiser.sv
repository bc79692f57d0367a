// The VC-2 dead-zone quantiser, 4 |c| / factor(index), as a multiplication by a reciprocal. Two clocks of latency.
module vboard_vc2_quantiser (
    input  logic               clk,
    input  logic signed [15:0] coefficient,
    input  logic        [ 6:0] index,
    output logic signed [15:0] quantised
);
  // A factor is below 2^(3 + index / 4), so with this many more bits the quotient of 17 is exact.
  localparam int SHIFT = 20;

  logic [18:0] reciprocals[64];
  for (genvar i = 0; i < 64; i++) begin : rom
    localparam logic [63:0] BASE = 64'd1 << (i / 4);
    localparam logic [63:0] FACTOR =
        i % 4 == 0 ? 4 * BASE :
        i % 4 == 1 ? (503829 * BASE + 52958) / 105917 :
        i % 4 == 2 ? (665857 * BASE + 58854) / 117708 : (440253 * BASE + 32722) / 65444;
    localparam logic [63:0] RECIPROCAL = ((BASE << SHIFT) + FACTOR - 1) / FACTOR;
    assign reciprocals[i] = RECIPROCAL[18:0];
  end

  logic [15:0] magnitude, quotient;
  logic [35:0] product;
  logic [3:0] octave;
  logic negative;

  assign magnitude = coefficient[15] ? -coefficient : coefficient;
  assign quotient  = 16'((product >> (SHIFT - 2)) >> octave);

  always_ff @(posedge clk) begin
    // From index 64 on, every coefficient lies in the dead zone.
    product   <= index[6] ? '0 : magnitude * reciprocals[index[5:0]];
    octave    <= index[5:2];
    negative  <= coefficient[15];
    quantised <= negative ? -quotient : quotient;
  end
endmodule
