// The multiplications of RV32M, in one cycle. A 33rd bit on each operand lets one signed
// multiplier serve all mixtures of signs.
module rv32_mul (
    input  wire [1:0]  op,    // the low bits of funct3
    input  wire [31:0] a,
    input  wire [31:0] b,
    output wire [31:0] y
);
    localparam [1:0] MUL = 2'd0, MULH = 2'd1, MULHSU = 2'd2;

    wire signed [32:0] wide_a  = {a[31] && (op == MULH || op == MULHSU), a};
    wire signed [32:0] wide_b  = {b[31] && op == MULH, b};
    wire signed [63:0] product = wide_a * wide_b;

    assign y = op == MUL ? product[31:0] : product[63:32];
endmodule
