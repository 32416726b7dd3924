// Adds N words, and gives their sum in the next cycle.
module array_sum #(
    parameter N = 2
) (
    input  wire            clk,
    input  wire            rst,
    input  wire [32*N-1:0] terms,
    output reg  [31:0]     sum
);
    reg [31:0] total;
    integer    i;

    always @* begin
        total = 32'd0;
        for (i = 0; i < N; i = i + 1) total = total + terms[32*i +: 32];
    end

    always @(posedge clk) sum <= rst ? 32'd0 : total;
endmodule
