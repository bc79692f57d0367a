// SDI channel coding, twenty bits a clock: x^9 + x^4 + 1 in the first stage, NRZI in the second.
module vboard_sdi_scrambler (
    input  logic        clk,
    input  logic        rst,
    input  logic [19:0] data,
    output logic [19:0] levels
);
  localparam int NEAR_DELAY = 5;
  localparam int FAR_DELAY = 9;

  function automatic logic [19:0] scramble(input logic [19:0] bits, input logic [8:0] history);
    logic [28:0] chain;
    chain = {20'd0, history};
    for (int n = 9; n < 29; n++) chain[n] = bits[n-9] ^ chain[n-NEAR_DELAY] ^ chain[n-FAR_DELAY];
    scramble = chain[28:9];
  endfunction

  // Each level is the parity of all bits so far, found by doubling.
  function automatic logic [19:0] nrzi(input logic [19:0] bits, input logic last_level);
    logic [19:0] parity;
    parity = bits;
    for (int span = 1; span < 20; span = span * 2) parity = parity ^ (parity << span);
    nrzi = parity ^ {20{last_level}};
  endfunction

  logic [19:0] scrambled;

  always_ff @(posedge clk) begin
    if (rst) begin
      scrambled <= '0;
      levels <= '0;
    end else begin
      scrambled <= scramble(data, scrambled[19:11]);
      levels <= nrzi(scrambled, levels[19]);
    end
  end
endmodule
