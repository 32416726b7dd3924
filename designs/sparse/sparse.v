// Multiplies a sparse matrix W of signed bytes by a dense one, after SIGMA. It takes a column x of
// the dense matrix in each cycle, and gives y = W x four cycles later.
//
// W is cut into ROWS x COLUMNS blocks of BLOCK x BLOCK. Each block has an engine, whose MULTIPLIERS
// elements hold only its entries that are not zero, however those are spread over its rows.
//
// An entry is {row, column, weight}, with the row and column counted within the block. Entries
// shift up each column of engines, so those of the top block are loaded first. Within a block, a
// row's entries must be next to each other, and entries of 0 fill what is left at the end. Element
// 0 of a vector is in its low bits.
module sparse #(
    parameter ROWS        = 1,
    parameter COLUMNS     = 2,
    parameter MULTIPLIERS = 16,
    parameter BLOCK       = 8
) (
    input  wire                                   clk,
    input  wire                                   rst,
    input  wire                                   load,    // shift an entry into each column
    input  wire [(8+2*$clog2(BLOCK))*COLUMNS-1:0] entries,
    input  wire [8*BLOCK*COLUMNS-1:0]             x,
    output wire [32*BLOCK*ROWS-1:0]               y
);
    localparam INDEX_BITS = $clog2(BLOCK), ENTRY_BITS = 8 + 2 * INDEX_BITS;

    genvar r, c, i;
    generate
        // There are no such modules, so these are errors that name the limits.
        if (MULTIPLIERS < 2 || (MULTIPLIERS & (MULTIPLIERS - 1)) != 0) begin : check_multipliers
            MULTIPLIERS_must_be_a_power_of_2_from_2 refused ();
        end
        if (BLOCK < 2 || (BLOCK & (BLOCK - 1)) != 0) begin : check_block
            BLOCK_must_be_a_power_of_2_from_2 refused ();
        end

        /* verilator lint_off UNUSEDSIGNAL */
        for (r = 0; r <= ROWS; r = r + 1) begin : above
            wire [ENTRY_BITS*COLUMNS-1:0] chain;
        end
        /* verilator lint_on UNUSEDSIGNAL */

        for (r = 0; r < ROWS; r = r + 1) begin : rows
            for (c = 0; c < COLUMNS; c = c + 1) begin : columns
                wire [32*BLOCK-1:0] sums;

                sparse_engine #(.MULTIPLIERS(MULTIPLIERS), .INDEX_BITS(INDEX_BITS)) engine (
                    .clk      (clk),
                    .rst      (rst),
                    .load     (load),
                    .entry_in (above[r+1].chain[ENTRY_BITS*c +: ENTRY_BITS]),
                    .entry_out(above[r].chain[ENTRY_BITS*c +: ENTRY_BITS]),
                    .x        (x[8*BLOCK*c +: 8*BLOCK]),
                    .y        (sums)
                );
            end

            for (i = 0; i < BLOCK; i = i + 1) begin : totals
                wire [32*COLUMNS-1:0] terms;

                for (c = 0; c < COLUMNS; c = c + 1) begin : gather
                    assign terms[32*c +: 32] = columns[c].sums[32*i +: 32];
                end

                array_sum #(.N(COLUMNS)) adder (
                    .clk(clk), .rst(rst), .terms(terms), .sum(y[32*(BLOCK*r+i) +: 32])
                );
            end
        end
    endgenerate

    assign above[ROWS].chain = entries;
endmodule
