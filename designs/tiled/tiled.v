// A mesh of ROWS x COLUMNS tiles, after Gemmini. A tile is a combinational block of TILE_ROWS x
// TILE_COLUMNS processing elements, and there are registers between tiles.
//
// The inputs are skewed and the outputs straightened, so the mesh acts as one large tile whose
// output comes ROWS + COLUMNS - 1 cycles late. Each element has two registers. `bank` names the one
// that computes, while the others shift down their column by one row in each cycle, taking in d.
//
//   Output-stationary: element (i, j) adds a[i] b[j] to its register. c is what shifts out.
//   Weight-stationary: the registers hold a matrix W, and c = a W + b.
//
// Element 0 of a vector is in its low bits. The wires between tiles are declared in generate blocks
// and reached by name, because Yosys is slow to elaborate large arrays of wires.
module tiled #(
    parameter ROWS         = 2,
    parameter COLUMNS      = 2,
    parameter TILE_ROWS    = 2,
    parameter TILE_COLUMNS = 2
) (
    input  wire                               clk,
    input  wire                               rst,
    input  wire                               mode,    // 1 for weight-stationary
    input  wire                               bank,
    input  wire [8*ROWS*TILE_ROWS-1:0]        a,
    input  wire [8*COLUMNS*TILE_COLUMNS-1:0]  b,
    input  wire [8*COLUMNS*TILE_COLUMNS-1:0]  d,
    output wire [32*COLUMNS*TILE_COLUMNS-1:0] c
);
    localparam A_BITS = 8 * TILE_ROWS, B_BITS = 8 * TILE_COLUMNS, C_BITS = 32 * TILE_COLUMNS;

    function [C_BITS-1:0] widen(input [B_BITS-1:0] bytes);
        integer i;
        for (i = 0; i < TILE_COLUMNS; i = i + 1)
            widen[32*i +: 32] = {{24{bytes[8*i+7]}}, bytes[8*i +: 8]};
    endfunction

    genvar y, x;
    generate
        // row[y].col[x] holds the inputs of that tile. An extra row and column take what leaves.
        /* verilator lint_off UNUSEDSIGNAL */
        /* verilator lint_off UNDRIVEN */
        for (y = 0; y <= ROWS; y = y + 1) begin : row
            for (x = 0; x <= COLUMNS; x = x + 1) begin : col
                wire              mode_in, bank_in;
                wire [A_BITS-1:0] a_in;
                wire [C_BITS-1:0] b_in, d_in;
            end
        end
        /* verilator lint_on UNDRIVEN */
        /* verilator lint_on UNUSEDSIGNAL */

        for (y = 0; y < ROWS; y = y + 1) begin : tile_row
            gemm_delay #(.WIDTH(A_BITS), .CYCLES(y)) skew (
                .clk(clk), .rst(rst), .in(a[A_BITS*y +: A_BITS]), .out(row[y].col[0].a_in)
            );

            for (x = 0; x < COLUMNS; x = x + 1) begin : tile_col
                tiled_tile #(.ROWS(TILE_ROWS), .COLUMNS(TILE_COLUMNS)) tile (
                    .clk     (clk),
                    .rst     (rst),
                    .mode_in (row[y].col[x].mode_in),
                    .bank_in (row[y].col[x].bank_in),
                    .a_in    (row[y].col[x].a_in),
                    .b_in    (row[y].col[x].b_in),
                    .d_in    (row[y].col[x].d_in),
                    .mode_out(row[y+1].col[x].mode_in),
                    .bank_out(row[y+1].col[x].bank_in),
                    .a_out   (row[y].col[x+1].a_in),
                    .b_out   (row[y+1].col[x].b_in),
                    .d_out   (row[y+1].col[x].d_in)
                );
            end
        end

        for (x = 0; x < COLUMNS; x = x + 1) begin : column_ends
            wire [B_BITS-1:0] b_late, d_late;

            gemm_delay #(.WIDTH(2 + 2 * B_BITS), .CYCLES(x)) skew (
                .clk(clk),
                .rst(rst),
                .in ({mode, bank, b[B_BITS*x +: B_BITS], d[B_BITS*x +: B_BITS]}),
                .out({row[0].col[x].mode_in, row[0].col[x].bank_in, b_late, d_late})
            );

            assign row[0].col[x].b_in = widen(b_late);
            assign row[0].col[x].d_in = widen(d_late);

            gemm_delay #(.WIDTH(C_BITS), .CYCLES(COLUMNS - 1 - x)) deskew (
                .clk(clk),
                .rst(rst),
                .in (row[ROWS].col[x].mode_in ? row[ROWS].col[x].b_in : row[ROWS].col[x].d_in),
                .out(c[C_BITS*x +: C_BITS])
            );
        end
    endgenerate
endmodule
