// Picks one row's sum from the outputs of the tree, or gives 0 if the row has no entries.
//
// A row has one group, so this is a one-hot multiplexer. Random entries do give a row several, and
// merging them by XOR rather than OR keeps any from hiding another.
module sparse_collector #(
    parameter N          = 16,
    parameter INDEX_BITS = 3,
    parameter SUM_BITS   = 20
) (
    input  wire                    clk,
    input  wire                    rst,
    input  wire [INDEX_BITS-1:0]   row,
    input  wire [N-1:0]            complete,
    input  wire [INDEX_BITS*N-1:0] rows,
    input  wire [SUM_BITS*N-1:0]   sums,
    output reg  [31:0]             sum
);
    reg [SUM_BITS-1:0] picked;
    integer            i;

    always @* begin
        picked = 0;
        for (i = 0; i < N; i = i + 1)
            if (complete[i] && rows[INDEX_BITS*i +: INDEX_BITS] == row)
                picked = picked ^ sums[SUM_BITS*i +: SUM_BITS];
    end

    always @(posedge clk) sum <= rst ? 32'd0 : {{32-SUM_BITS{picked[SUM_BITS-1]}}, picked};
endmodule
