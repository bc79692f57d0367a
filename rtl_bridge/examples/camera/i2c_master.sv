// Sends a byte with its acknowledge bit, after a START and before a STOP if asked. A bit takes four quarters:
// SCL falls, SDA changes, SCL rises, SDA is sampled (or moves, for a START or STOP).
module i2c_master #(
    parameter int QUARTER = 52  // clocks
) (
    input  logic       clk,
    input  logic       rst,
    input  logic       go,
    input  logic       with_start,
    input  logic       with_stop,
    input  logic [7:0] to_send,       // all ones to read, which ends with no acknowledge
    output logic [7:0] received,
    output logic       acknowledged,
    output logic       done,          // for one clock
    output logic       scl_out,
    output logic       sda_out,
    input  logic       sda_in
);
  localparam logic [3:0] START = 0, ACKNOWLEDGE = 9, STOP = 10, IDLE = 11;

  logic [3:0] slot;
  logic [1:0] quarter;
  logic [$clog2(QUARTER)-1:0] timer;
  logic [8:0] bits;
  logic stop_due;

  assign {received, acknowledged} = {bits[8:1], !bits[0]};

  always_ff @(posedge clk) begin
    done <= 0;
    if (rst) begin
      {slot, scl_out, sda_out} <= {IDLE, 2'b11};
    end else if (slot == IDLE) begin
      {quarter, timer} <= '0;
      if (go) {slot, bits, stop_due} <= {with_start ? START : 4'd1, to_send, 1'b1, with_stop};
    end else if (int'(timer) != QUARTER - 1) begin
      timer <= timer + 1;
    end else begin
      timer   <= 0;
      quarter <= quarter + 1;
      case (quarter)
        0: scl_out <= 0;
        1: sda_out <= slot == START || (slot != STOP && bits[8]);
        2: scl_out <= 1;
        3: begin
          if (slot == START || slot == STOP) sda_out <= slot == STOP;
          else bits <= {bits[7:0], sda_in};
          if (slot == STOP || (slot == ACKNOWLEDGE && !stop_due)) {slot, done} <= {IDLE, 1'b1};
          else slot <= slot + 1;
        end
      endcase
    end
  end
endmodule
