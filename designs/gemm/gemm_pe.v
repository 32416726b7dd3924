// One processing element of an output-stationary systolic array. Operands pass through, a to the
// right and b downwards, while their products accumulate in place.
//
// The first term of a new sum pushes the finished one into the column's drain. Sums finish one row
// further down in each cycle, so a drain of that same speed would pile them all into one slot.
// With two registers per element it runs at half the speed, and each sum finds a free slot.
module gemm_pe (
    input  wire               clk,
    input  wire               rst,
    input  wire               first_in,    // a_in and b_in start a new sum
    input  wire signed [7:0]  a_in,
    input  wire signed [7:0]  b_in,
    input  wire        [31:0] drain_in,
    output reg                first_out,
    output reg  signed [7:0]  a_out,
    output reg  signed [7:0]  b_out,
    output reg         [31:0] drain_out
);
    reg  signed [31:0] sum;
    reg         [31:0] drain;
    wire signed [31:0] product = a_in * b_in;

    always @(posedge clk) begin
        if (rst) begin
            first_out <= 1'b0;
            a_out     <= 8'sd0;
            b_out     <= 8'sd0;
            sum       <= 32'sd0;
            drain     <= 32'd0;
            drain_out <= 32'd0;
        end else begin
            first_out <= first_in;
            a_out     <= a_in;
            b_out     <= b_in;
            sum       <= first_in ? product : sum + product;
            drain     <= first_in ? sum : drain_in;
            drain_out <= drain;
        end
    end
endmodule
