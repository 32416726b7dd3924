// A block of elements with no registers between them, and the registers that lead to the next
// tiles: a goes to the right, and all else downwards.
module tiled_tile #(
    parameter ROWS    = 2,
    parameter COLUMNS = 2
) (
    input  wire                  clk,
    input  wire                  rst,
    input  wire                  mode_in,
    input  wire                  bank_in,
    input  wire [8*ROWS-1:0]     a_in,
    input  wire [32*COLUMNS-1:0] b_in,
    input  wire [32*COLUMNS-1:0] d_in,
    output reg                   mode_out,
    output reg                   bank_out,
    output reg  [8*ROWS-1:0]     a_out,
    output reg  [32*COLUMNS-1:0] b_out,
    output reg  [32*COLUMNS-1:0] d_out
);
    wire [32*COLUMNS-1:0] b_bottom, d_bottom;

    genvar y, x;
    generate
        for (x = 0; x < COLUMNS; x = x + 1) begin : columns
            wire [31:0] b [0:ROWS] /* verilator split_var */;
            wire [31:0] d [0:ROWS];

            assign b[0]                 = b_in[32*x +: 32];
            assign d[0]                 = d_in[32*x +: 32];
            assign b_bottom[32*x +: 32] = b[ROWS];
            assign d_bottom[32*x +: 32] = d[ROWS];

            for (y = 0; y < ROWS; y = y + 1) begin : rows
                tiled_pe pe (
                    .clk  (clk),
                    .rst  (rst),
                    .mode (mode_in),
                    .bank (bank_in),
                    .a    (a_in[8*y +: 8]),
                    .b_in (b[y]),
                    .d_in (d[y]),
                    .b_out(b[y+1]),
                    .d_out(d[y+1])
                );
            end
        end
    endgenerate

    always @(posedge clk) begin
        if (rst) begin
            mode_out <= 1'b0;
            bank_out <= 1'b0;
            a_out    <= 0;
            b_out    <= 0;
            d_out    <= 0;
        end else begin
            mode_out <= mode_in;
            bank_out <= bank_in;
            a_out    <= a_in;
            b_out    <= b_bottom;
            d_out    <= d_bottom;
        end
    end
endmodule
