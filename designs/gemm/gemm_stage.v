// One register of a delay line. The array's skews hold about 1.5 N * N of these, in lines of N
// different lengths; as a module, the register is elaborated once for each width.
module gemm_stage #(
    parameter WIDTH = 8
) (
    input  wire             clk,
    input  wire             rst,
    input  wire [WIDTH-1:0] in,
    output reg  [WIDTH-1:0] out
);
    always @(posedge clk) out <= rst ? {WIDTH{1'b0}} : in;
endmodule
