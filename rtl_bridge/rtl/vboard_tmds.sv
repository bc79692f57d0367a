// Reads each of three TMDS characters as video, control and TERC4 at once. See docs/cores/hdmi.md.
module vboard_tmds (
    input  logic        clk,
    input  logic        rst,
    input  logic [29:0] word,
    output logic [23:0] pixel,
    output logic [ 2:0] is_control,
    output logic [ 5:0] control,
    output logic [ 2:0] is_terc4,
    output logic [11:0] terc4
);
  function automatic logic [7:0] video_of(input logic [9:0] code);
    logic [7:0] chain;
    chain = code[9] ? ~code[7:0] : code[7:0];
    video_of = {chain[7:1] ^ chain[6:0] ^ {7{~code[8]}}, chain[0]};
  endfunction

  // Both give a valid bit above the value.
  function automatic logic [2:0] control_of(input logic [9:0] code);
    case (code)
      10'h354: control_of = 3'b100;
      10'h0AB: control_of = 3'b101;
      10'h154: control_of = 3'b110;
      10'h2AB: control_of = 3'b111;
      default: control_of = 3'b000;
    endcase
  endfunction

  function automatic logic [4:0] terc4_of(input logic [9:0] code);
    case (code)
      10'h29C: terc4_of = 5'h10;
      10'h263: terc4_of = 5'h11;
      10'h2E4: terc4_of = 5'h12;
      10'h2E2: terc4_of = 5'h13;
      10'h171: terc4_of = 5'h14;
      10'h11E: terc4_of = 5'h15;
      10'h18E: terc4_of = 5'h16;
      10'h13C: terc4_of = 5'h17;
      10'h2CC: terc4_of = 5'h18;
      10'h139: terc4_of = 5'h19;
      10'h19C: terc4_of = 5'h1A;
      10'h2C6: terc4_of = 5'h1B;
      10'h28E: terc4_of = 5'h1C;
      10'h271: terc4_of = 5'h1D;
      10'h163: terc4_of = 5'h1E;
      10'h2C3: terc4_of = 5'h1F;
      default: terc4_of = 5'h00;
    endcase
  endfunction

  always_ff @(posedge clk) begin
    for (int channel = 0; channel < 3; channel++) begin
      pixel[8*channel+:8] <= video_of(word[10*channel+:10]);
      {is_control[channel], control[2*channel+:2]} <= control_of(word[10*channel+:10]);
      {is_terc4[channel], terc4[4*channel+:4]} <= terc4_of(word[10*channel+:10]);
    end
    if (rst) {is_control, is_terc4} <= '0;
  end
endmodule
