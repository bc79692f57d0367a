// Subcarrier oscillator and quadrature modulator. See docs/cores/composite-encoder.md.
module vboard_composite_encoder (
    input  logic               clk,
    input  logic               rst,
    input  logic        [31:0] increment,
    input  logic        [ 7:0] phase_offset,
    input  logic               reset_phase,
    input  logic signed [15:0] u,
    input  logic signed [15:0] v,
    output logic signed [15:0] chroma
);
  localparam int SINE_STAGES = 5;

  logic [31:0] next_phase, phase;
  logic [15:0] angle;
  assign phase = reset_phase ? '0 : next_phase;
  assign angle = phase[31:16] + {phase_offset, 8'h00};

  logic signed [15:0] sine, cosine;
  vboard_sine in_phase (.clk, .angle, .sine);
  vboard_sine quadrature (.clk, .angle(angle + 16'h4000), .sine(cosine));

  logic [16*SINE_STAGES-1:0] u_delay, v_delay;
  logic signed [15:0] u_late, v_late;
  assign u_late = u_delay[16*SINE_STAGES-1-:16];
  assign v_late = v_delay[16*SINE_STAGES-1-:16];

  logic signed [16:0] u_term, v_term, sum;
  assign sum = u_term + v_term;

  always_ff @(posedge clk) begin
    next_phase <= rst ? '0 : phase + increment;
    u_delay <= {u_delay[16*SINE_STAGES-17:0], u};
    v_delay <= {v_delay[16*SINE_STAGES-17:0], v};

    u_term <= 17'((u_late * sine + 32'sd16384) >>> 15);
    v_term <= 17'((v_late * cosine + 32'sd16384) >>> 15);

    chroma <= sum[16] == sum[15] ? sum[15:0] : {sum[16], {15{sum[15]}}};
  end
endmodule
