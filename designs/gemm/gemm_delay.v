// Delays a word by CYCLES cycles, which may be 0. A row of these, each one cycle longer than its
// neighbour, skews a vector for a systolic array or straightens one that leaves it.
module gemm_delay #(
    parameter WIDTH  = 8,
    parameter CYCLES = 1
) (
    /* verilator lint_off UNUSEDSIGNAL */  // when CYCLES is 0
    input  wire             clk,
    input  wire             rst,
    /* verilator lint_on UNUSEDSIGNAL */
    input  wire [WIDTH-1:0] in,
    output wire [WIDTH-1:0] out
);
    genvar i;
    generate
        for (i = 0; i <= CYCLES; i = i + 1) begin : tap
            wire [WIDTH-1:0] word;
        end

        for (i = 0; i < CYCLES; i = i + 1) begin : line
            gemm_stage #(.WIDTH(WIDTH)) stage (
                .clk(clk), .rst(rst), .in(tap[i].word), .out(tap[i+1].word)
            );
        end
    endgenerate

    assign tap[0].word = in;
    assign out         = tap[CYCLES].word;
endmodule
