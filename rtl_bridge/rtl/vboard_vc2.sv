// One LeGall 5/3 lifting stage, two samples a clock, with a quantiser on each output. See docs/cores/vc2.md.
module vboard_vc2 (
    input  logic               clk,
    input  logic               rst,
    input  logic signed [13:0] even,
    input  logic signed [13:0] odd,
    input  logic               last,
    input  logic        [ 6:0] low_index,
    input  logic        [ 6:0] high_index,
    output logic signed [15:0] low,
    output logic signed [15:0] high,
    output logic signed [15:0] low_quantised,
    output logic signed [15:0] high_quantised
);
  // A pair waits here for the even sample after it. The number on a name is its pipeline stage.
  logic signed [17:0] even0, odd0, even1, high1, next_even, previous_high;
  logic signed [15:0] low2, high2, low3, high3;
  logic [13:0] indices0, indices1, indices2;
  logic last0, first0, first1;

  // The row is mirrored at both ends.
  assign next_even = last0 ? even0 : 18'(even) <<< 1;
  assign previous_high = first1 ? high1 : 18'(high2);

  always_ff @(posedge clk) begin
    even0 <= 18'(even) <<< 1;
    odd0 <= 18'(odd) <<< 1;
    last0 <= last || rst;
    first0 <= last0;
    indices0 <= {low_index, high_index};

    high1 <= odd0 - ((even0 + next_even + 18'sd1) >>> 1);
    even1 <= even0;
    first1 <= first0;
    indices1 <= indices0;

    low2 <= 16'(even1 + ((previous_high + high1 + 18'sd2) >>> 2));
    high2 <= high1[15:0];
    indices2 <= indices1;

    {low3, high3} <= {low2, high2};
    {low, high} <= {low3, high3};
  end

  vboard_vc2_quantiser low_quantiser (
      .clk(clk),
      .coefficient(low2),
      .index(indices2[13:7]),
      .quantised(low_quantised)
  );
  vboard_vc2_quantiser high_quantiser (
      .clk(clk),
      .coefficient(high2),
      .index(indices2[6:0]),
      .quantised(high_quantised)
  );
endmodule
