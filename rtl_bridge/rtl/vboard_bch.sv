// Checks and corrects an HDMI packet's five BCH blocks side by side. See docs/cores/hdmi.md.
module vboard_bch (
    input  logic        clk,
    input  logic        rst,
    input  logic        start,
    input  logic        header_bit,
    input  logic [ 3:0] even,
    input  logic [ 3:0] odd,
    output logic        done,
    output logic [ 1:0] result,
    output logic [23:0] header,
    output logic [55:0] subpacket0,
    output logic [55:0] subpacket1,
    output logic [55:0] subpacket2,
    output logic [55:0] subpacket3
);
  logic [5:0] taken;  // clocks of the packet so far; 0 between packets
  logic [4:0] corrected, failed;
  logic [ 23:0] header_data;
  logic [223:0] body;

  vboard_bch_block #(.STEP(1)) header_block (
      .clk, .start, .bits(header_bit), .data(header_data), .corrected(corrected[4]), .failed(failed[4])
  );
  for (genvar k = 0; k < 4; k++) begin : subpackets
    vboard_bch_block #(.STEP(2)) body_block (
        .clk, .start, .bits({odd[k], even[k]}), .data(body[56*k+:56]), .corrected(corrected[k]), .failed(failed[k])
    );
  end

  always_ff @(posedge clk) begin
    if (rst) taken <= 6'd0;
    else if (start) taken <= 6'd1;
    else taken <= taken[4:0] == 5'd0 ? 6'd0 : taken + 6'd1;

    done <= !rst && taken[5];
    if (taken[5]) begin
      result <= |failed ? 2'd2 : {1'b0, |corrected};
      header <= header_data;
      {subpacket3, subpacket2, subpacket1, subpacket0} <= body;
    end
  end
endmodule
