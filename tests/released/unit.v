// Ports in no alphabetical order, two clocks, and memories at three depths of the hierarchy.
module store #(parameter W = 8) (input clk, we, input [3:0] at, input [W-1:0] d, output [W-1:0] q);
  reg [W-1:0] words [0:15];
  always @(posedge clk) if (we) words[at] <= d;
  assign q = words[at];
endmodule

module stage(input clk, input [11:4] d, output reg [11:4] q);
  wire [7:0] flipped = ~d;
  always @(posedge clk) q <= flipped + q;
endmodule

module unit #(parameter STEP = 1, parameter NAME = "ab") (
    output reg [3:0] n, input we, input slow, output [69:0] wide, input [7:0] data, input rst,
    input clk, output [7:0] byte_, input signed [39:0] big, output [7:0] entry,
    output reg toggle, output [7:0] staged, output [15:0] name, output done);
`ifndef MASK
`define MASK 8'hff
`endif
  reg [7:0] entries [19:4];
  initial entries[5] = 8'h55;
  initial toggle = 0;
  always @(posedge clk) begin
    n <= rst ? 4'd0 : n + STEP;
    if (we) entries[n + 4] <= data ^ n;
  end
  always @(posedge slow) toggle <= !toggle;
  assign entry = entries[n + 4] & `MASK;
  assign name = NAME;
  assign done = n == 9;

  wire [69:0] extended = big;
  store narrow(clk, we, n, data, byte_);
  genvar i;
  generate
    for (i = 0; i < 1; i = i + 1) begin : bank
      store #(70) broad(clk, we, n, extended, wide);
    end
    if (1) begin : block
      stage u(clk, data, staged);
    end
  endgenerate
endmodule
