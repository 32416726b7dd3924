// Adds up groups of neighbouring products, of any sizes, with a binary tree of N - 1 adders.
//
// A group's sum leaves at the adder that completes it. The adder between products i - 1 and i has
// output i, and the first group leaves the root at output 0. So a sum always comes out at the index
// of one of its own terms.
module sparse_tree #(
    parameter N        = 16,
    parameter SUM_BITS = 20
) (
    input  wire                  clk,
    input  wire                  rst,
    input  wire [16*N-1:0]       products,
    input  wire [N-1:0]          ends,        // the product is the last of its group
    output reg  [N-1:0]          complete,    // the output holds a group's sum
    output reg  [SUM_BITS*N-1:0] sums
);
    localparam LEVELS = $clog2(N);

    wire [N-1:0]          completes;
    wire [SUM_BITS*N-1:0] joined;

    genvar l, i;
    generate
        // level[l].span[i] describes 2^l products; see sparse_adder. The root's tail is empty.
        /* verilator lint_off UNUSEDSIGNAL */
        for (l = 0; l <= LEVELS; l = l + 1) begin : level
            for (i = 0; i < N >> l; i = i + 1) begin : span
                wire                cut;
                wire [SUM_BITS-1:0] head, tail;
            end
        end
        /* verilator lint_on UNUSEDSIGNAL */

        for (i = 0; i < N; i = i + 1) begin : leaves
            wire [SUM_BITS-1:0] product = {{SUM_BITS-16{products[16*i+15]}}, products[16*i +: 16]};

            assign level[0].span[i].cut  = ends[i];
            assign level[0].span[i].head = product;
            assign level[0].span[i].tail = ends[i] ? {SUM_BITS{1'b0}} : product;
        end

        for (l = 0; l < LEVELS; l = l + 1) begin : stages
            for (i = 0; i < N >> (l + 1); i = i + 1) begin : adders
                localparam OUTPUT = (2 * i + 1) << l;

                sparse_adder #(.BITS(SUM_BITS)) adder (
                    .left_cut  (level[l].span[2*i].cut),
                    .left_head (level[l].span[2*i].head),
                    .left_tail (level[l].span[2*i].tail),
                    .right_cut (level[l].span[2*i+1].cut),
                    .right_head(level[l].span[2*i+1].head),
                    .right_tail(level[l].span[2*i+1].tail),
                    .cut       (level[l+1].span[i].cut),
                    .head      (level[l+1].span[i].head),
                    .tail      (level[l+1].span[i].tail),
                    .complete  (completes[OUTPUT]),
                    .sum       (joined[SUM_BITS*OUTPUT +: SUM_BITS])
                );
            end
        end
    endgenerate

    assign completes[0]          = level[LEVELS].span[0].cut;
    assign joined[0 +: SUM_BITS] = level[LEVELS].span[0].head;

    always @(posedge clk) begin
        complete <= rst ? 0 : completes;
        sums     <= joined;
    end
endmodule
