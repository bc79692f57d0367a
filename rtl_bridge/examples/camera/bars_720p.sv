// 75 % colour bars as 720p60 on a BT.1120 bus. A line begins with its EAV.
module bars_720p (
    input  logic       clk,
    input  logic       rst,
    output logic [9:0] luma,
    output logic [9:0] chroma
);
  localparam logic [10:0] CLOCKS = 1650, ACTIVE = 370, SAV = ACTIVE - 4;

  logic [10:0] x;
  logic [9:0] line, xyz, y, cb, cr;
  logic [7:0] in_bar;
  logic [2:0] bar;
  logic v, h;

  assign v   = line < 26 || line > 745;
  assign h   = x < 4;
  assign xyz = {2'b10, v, h, v ^ h, h, v, v ^ h, 2'b00};

  always_comb
    case (bar)
      0: {y, cb, cr} = {10'd721, 10'd512, 10'd512};
      1: {y, cb, cr} = {10'd674, 10'd176, 10'd543};
      2: {y, cb, cr} = {10'd581, 10'd589, 10'd176};
      3: {y, cb, cr} = {10'd534, 10'd253, 10'd207};
      4: {y, cb, cr} = {10'd251, 10'd771, 10'd817};
      5: {y, cb, cr} = {10'd204, 10'd435, 10'd848};
      6: {y, cb, cr} = {10'd111, 10'd848, 10'd481};
      7: {y, cb, cr} = {10'd64, 10'd512, 10'd512};
    endcase

  always_ff @(posedge clk) begin
    x <= rst || x == CLOCKS - 1 ? 0 : x + 1;
    if (rst) line <= 1;
    else if (x == CLOCKS - 1) line <= line == 750 ? 1 : line + 1;

    in_bar <= x < ACTIVE || in_bar == 159 ? 0 : in_bar + 1;
    if (x < ACTIVE) bar <= 0;
    else if (in_bar == 159) bar <= bar + 1;

    if (x == 0 || x == SAV) {luma, chroma} <= '1;
    else if (x == 3 || x == SAV + 3) {luma, chroma} <= {xyz, xyz};
    else if (h || (x > SAV && x < ACTIVE)) {luma, chroma} <= '0;
    else if (v || x < ACTIVE) {luma, chroma} <= {10'd64, 10'd512};
    else {luma, chroma} <= {y, x[0] ? cr : cb};
  end
endmodule
