// The line buffer of one channel. It keeps the last K - 1 rows, and gives each pixel a cycle later
// together with those above it. The top one is in the low bits.
module conv2d_lines #(
    parameter K     = 3,
    parameter WIDTH = 16
) (
    input  wire                     clk,
    input  wire                     rst,
    input  wire [$clog2(WIDTH)-1:0] x,
    input  wire [7:0]               pixel,
    output reg  [8*K-1:0]           column
);
    reg  [8*(K-1)-1:0] above [0:WIDTH-1];
    wire [8*K-1:0]     pixels = {pixel, above[x]};

    always @(posedge clk) begin
        column   <= rst ? {8*K{1'b0}} : pixels;
        above[x] <= pixels[8*K-1:8];
    end
endmodule
