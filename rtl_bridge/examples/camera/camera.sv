// A 720p60 camera that checks a TW6872's ID and programs it. pin_out rises once all has gone well.
module camera (
    input  logic        clk,
    input  logic        rst,
    output logic [19:0] data_out,
    output logic        scl_out,
    output logic        sda_out,
    input  logic        sda_in,
    output logic        pin_out
);
  localparam logic [6:0] DEVICE = 7'h68;
  localparam logic [4:0] LAST_STEP = 15;
  localparam int PLL_LOCK_CLOCKS = 74250;

  logic [4:0] step;
  logic [2:0] index;
  logic [11:0] register;
  logic [7:0] value, to_send, received;
  logic reading, last_byte, go, done, acknowledged, failed;
  int pause;

  bars_720p bars (.clk, .rst, .luma(data_out[9:0]), .chroma(data_out[19:10]));
  i2c_master master (.*, .with_start(index == 0 || (reading && index == 3)), .with_stop(last_byte));

  always_comb
    case (step)
      0: {register, value} = 20'h0FF_1A;  // the ID, which is read
      1: {register, value} = 20'h012_13;  // hold the datapath in reset
      2: {register, value} = 20'h08D_07;  // and the PLLs
      3: {register, value} = 20'h089_00;
      4: {register, value} = 20'h080_41;  // 1.485 Gb/s from the pixel clock
      5: {register, value} = {12'h081, 8'd110};
      6: {register, value} = {12'h082, 8'd2};
      7: {register, value} = {12'h083, 8'd22};
      8: {register, value} = 20'h085_17;
      9: {register, value} = {12'h086, 8'd80};
      10: {register, value} = {12'h087, 8'd110};
      11: {register, value} = 20'h010_00;  // 720p60
      12: {register, value} = 20'h011_00;  // HD
      13: {register, value} = 20'h013_30;  // line numbers and CRCs
      14: {register, value} = 20'h08D_00;  // let the PLLs lock
      default: {register, value} = 20'h012_00;
    endcase

  assign reading   = step == 0;
  assign last_byte = index == (reading ? 4 : 3);
  assign go        = step <= LAST_STEP && pause == 0 && !done;
  assign pin_out   = step > LAST_STEP && !failed;

  always_comb
    case (index)
      0: to_send = {DEVICE, 1'b0};
      1: to_send = {4'h0, register[11:8]};
      2: to_send = register[7:0];
      3: to_send = reading ? {DEVICE, 1'b1} : value;
      default: to_send = '1;
    endcase

  always_ff @(posedge clk)
    if (rst) begin
      {step, index, failed, pause} <= '0;
    end else if (pause != 0) begin
      pause <= pause - 1;
    end else if (done) begin
      if (reading && last_byte ? received != value : !acknowledged) failed <= 1;
      index <= last_byte ? 0 : index + 1;
      if (last_byte) step <= step + 1;
      if (last_byte && step == LAST_STEP - 1) pause <= PLL_LOCK_CLOCKS;
    end
endmodule
