// The arithmetic and logic of RV32I. The operation is the instruction's funct3, below a bit that
// turns ADD into SUB and SRL into SRA.
module rv32_alu (
    input  wire [3:0]  op,
    input  wire [31:0] a,
    input  wire [31:0] b,
    output reg  [31:0] y
);
    always @* begin
        case (op)
            4'b1_000: y = a - b;
            4'b0_001: y = a << b[4:0];
            4'b0_010: y = {31'd0, $signed(a) < $signed(b)};
            4'b0_011: y = {31'd0, a < b};
            4'b0_100: y = a ^ b;
            4'b0_101: y = a >> b[4:0];
            4'b1_101: y = $signed(a) >>> b[4:0];
            4'b0_110: y = a | b;
            4'b0_111: y = a & b;
            default:  y = a + b;
        endcase
    end
endmodule
