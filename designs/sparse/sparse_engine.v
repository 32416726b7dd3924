// Multiplies one sparse block by a vector, in three stages of one cycle each:
//
//   1. The crossbar brings each element the operand of its column, and the element multiplies.
//   2. The tree adds up each group of neighbours that belong to one row.
//   3. Each row's collector picks its sum from the tree's outputs.
module sparse_engine #(
    parameter MULTIPLIERS = 16,
    parameter INDEX_BITS  = 3
) (
    input  wire                        clk,
    input  wire                        rst,
    input  wire                        load,
    input  wire [8+2*INDEX_BITS-1:0]   entry_in,
    output wire [8+2*INDEX_BITS-1:0]   entry_out,
    input  wire [(8<<INDEX_BITS)-1:0]  x,
    output wire [(32<<INDEX_BITS)-1:0] y
);
    localparam N = MULTIPLIERS, SUM_BITS = 16 + $clog2(N);

    wire [8+2*INDEX_BITS-1:0] chain [0:N];
    wire [INDEX_BITS*N-1:0]   columns, rows;
    wire [8*N-1:0]            operands;
    wire [16*N-1:0]           products;
    wire [N-1:0]              ends, complete;
    wire [SUM_BITS*N-1:0]     sums;
    reg  [INDEX_BITS*N-1:0]   sum_rows;

    assign chain[N]  = entry_in;
    assign entry_out = chain[0];
    assign ends[N-1] = 1'b1;

    always @(posedge clk) sum_rows <= rst ? 0 : rows;

    sparse_crossbar #(.OUTPUTS(N), .INDEX_BITS(INDEX_BITS)) crossbar (
        .in(x), .selects(columns), .out(operands)
    );

    sparse_tree #(.N(N), .SUM_BITS(SUM_BITS)) tree (
        .clk(clk), .rst(rst), .products(products), .ends(ends), .complete(complete), .sums(sums)
    );

    genvar i;
    generate
        for (i = 0; i < N; i = i + 1) begin : multipliers
            sparse_pe #(.INDEX_BITS(INDEX_BITS)) pe (
                .clk        (clk),
                .rst        (rst),
                .load       (load),
                .entry_in   (chain[i+1]),
                .entry      (chain[i]),
                .column     (columns[INDEX_BITS*i +: INDEX_BITS]),
                .operand    (operands[8*i +: 8]),
                .product    (products[16*i +: 16]),
                .product_row(rows[INDEX_BITS*i +: INDEX_BITS])
            );
        end

        for (i = 0; i < N - 1; i = i + 1) begin : boundaries
            assign ends[i] =
                rows[INDEX_BITS*i +: INDEX_BITS] != rows[INDEX_BITS*(i+1) +: INDEX_BITS];
        end

        for (i = 0; i < 1 << INDEX_BITS; i = i + 1) begin : collectors
            localparam [INDEX_BITS-1:0] ROW = i;

            sparse_collector #(.N(N), .INDEX_BITS(INDEX_BITS), .SUM_BITS(SUM_BITS)) collector (
                .clk     (clk),
                .rst     (rst),
                .row     (ROW),
                .complete(complete),
                .rows    (sum_rows),
                .sums    (sums),
                .sum     (y[32*i +: 32])
            );
        end
    endgenerate
endmodule
