// One tap of a convolution: it holds a weight, and adds its product with a pixel to a passing sum.
module conv2d_pe (
    input  wire               clk,
    input  wire               rst,
    input  wire               load,
    input  wire signed [7:0]  weight_in,
    input  wire signed [7:0]  pixel,
    input  wire signed [31:0] sum_in,
    output reg  signed [7:0]  weight,
    output reg  signed [31:0] sum_out
);
    always @(posedge clk) begin
        if (rst) begin
            weight  <= 8'sd0;
            sum_out <= 32'sd0;
        end else begin
            if (load) weight <= weight_in;
            sum_out <= sum_in + weight * pixel;
        end
    end
endmodule
