// An N x N output-stationary systolic array that multiplies matrices of signed bytes back to back:
// one product C = A B every N cycles, with every element busy in every cycle.
//
// Counting cycles from the end of reset, product p takes column k of A and row k of B in cycle
// p N + k, and gives row i of C in cycle (p + 3) N + i. Element 0 of a vector is in its low bits.
//
// The wires between elements are declared in generate blocks and reached by name, because Yosys is
// slow to elaborate arrays of N * N wires.
module gemm #(
    parameter N = 16
) (
    input  wire                   clk,
    input  wire                   rst,
    output reg  [$clog2(N+1)-1:0] step,       // k and i above
    input  wire [8*N-1:0]         a,
    input  wire [8*N-1:0]         b,
    output wire                   c_valid,    // stays high once the pipeline is full
    output wire [32*N-1:0]        c
);
    localparam        STEP_BITS = $clog2(N + 1);
    localparam [31:0] LAST_STEP = N - 1;

    reg [1:0] products_fed;    // saturates at the pipeline's depth

    assign c_valid = products_fed == 2'd3;

    always @(posedge clk) begin
        if (rst) begin
            step         <= 0;
            products_fed <= 2'd0;
        end else if (step == LAST_STEP[STEP_BITS-1:0]) begin
            step <= 0;
            if (!c_valid) products_fed <= products_fed + 2'd1;
        end else begin
            step <= step + 1'b1;
        end
    end

    genvar y, x;
    generate
        // row[y].col[x] holds the inputs of that element. An extra row and column take what leaves
        // the array, of which only the drains are used.
        /* verilator lint_off UNUSEDSIGNAL */
        /* verilator lint_off UNDRIVEN */
        for (y = 0; y <= N; y = y + 1) begin : row
            for (x = 0; x <= N; x = x + 1) begin : col
                wire        first;
                wire [7:0]  a_in, b_in;
                wire [31:0] drain;
            end
        end
        /* verilator lint_on UNDRIVEN */
        /* verilator lint_on UNUSEDSIGNAL */

        for (y = 0; y < N; y = y + 1) begin : pe_row
            // The bottom row drains first, so it is given row 0 of A.
            gemm_delay #(.WIDTH(9), .CYCLES(y)) skew (
                .clk(clk),
                .rst(rst),
                .in ({step == 0, a[8*(N-1-y) +: 8]}),
                .out({row[y].col[0].first, row[y].col[0].a_in})
            );

            for (x = 0; x < N; x = x + 1) begin : pe_col
                gemm_pe pe (
                    .clk      (clk),
                    .rst      (rst),
                    .first_in (row[y].col[x].first),
                    .a_in     (row[y].col[x].a_in),
                    .b_in     (row[y].col[x].b_in),
                    .drain_in (row[y].col[x].drain),
                    .first_out(row[y].col[x+1].first),
                    .a_out    (row[y].col[x+1].a_in),
                    .b_out    (row[y+1].col[x].b_in),
                    .drain_out(row[y+1].col[x].drain)
                );
            end
        end

        for (x = 0; x < N; x = x + 1) begin : column_ends
            assign row[0].col[x].drain = 32'd0;

            gemm_delay #(.WIDTH(8), .CYCLES(x)) skew (
                .clk(clk), .rst(rst), .in(b[8*x +: 8]), .out(row[0].col[x].b_in)
            );

            gemm_delay #(.WIDTH(32), .CYCLES(N - 1 - x)) deskew (
                .clk(clk), .rst(rst), .in(row[N].col[x].drain), .out(c[32*x +: 32])
            );
        end
    endgenerate
endmodule
