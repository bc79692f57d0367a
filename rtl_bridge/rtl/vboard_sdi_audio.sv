// ST 299-1 audio data packet: ECC and checksum insertion. See docs/cores/audio.md.
// Eight BCH encoders run side by side, one for each bit plane, and shift their remainders out as words.
module vboard_sdi_audio (
    input  logic       clk,
    input  logic       rst,
    input  logic       start,
    input  logic [9:0] word,
    output logic [9:0] sealed
);
  localparam logic [4:0] DID = 5'd3;
  localparam logic [4:0] FIRST_ECC = 5'd24;
  localparam logic [4:0] CHECKSUM = 5'd30;
  localparam logic [4:0] IDLE = 5'd31;

  logic [4:0] place, now;
  logic [47:0] ecc, remainder;
  logic [7:0] feedback;
  logic [8:0] sum;
  logic [9:0] ecc_word, checksum_word, result;

  assign now = start ? 5'd0 : place;
  assign remainder = start ? 48'd0 : ecc;
  assign feedback = now < FIRST_ECC ? remainder[7:0] ^ word[7:0] : 8'h00;
  assign ecc_word = {~^ecc[7:0], ^ecc[7:0], ecc[7:0]};
  assign checksum_word = {~sum[8], sum};
  assign result = now < FIRST_ECC || now == IDLE ? word : now == CHECKSUM ? checksum_word : ecc_word;

  always_ff @(posedge clk) begin
    if (rst) place <= IDLE;
    else if (now != IDLE) place <= now + 5'd1;

    ecc <= (remainder >> 8) ^ {feedback, feedback, feedback, feedback, 8'h00, feedback};
    sum <= now >= DID ? sum + result[8:0] : 9'd0;
    sealed <= result;
  end
endmodule
