// Correlates two signals on an output-stationary array of M x N elements, at every pair of lags:
//
//   C[i][j] = the sum of x[k - i] y[k - j] for k < length, where samples before the first are 0
//
// and gives the norm of each row of C, which is the sum of its magnitudes. Two sliding windows make
// the operands, so two bytes in each cycle keep an array of any size busy.
//
// A job is {length, start of y, start of x}, with 16, 8 and 8 bits. The starts are places in the
// port's ring. Jobs run back to back, each while the sums of the one before leave the array, so a
// length must be at least M.
module accelerator_engine #(
    parameter PORTS        = 2,
    parameter ROWS         = 2,
    parameter COLUMNS      = 2,
    parameter TILE_ROWS    = 2,
    parameter TILE_COLUMNS = 2
) (
    input  wire                clk,
    input  wire                rst,

    input  wire [PORTS-1:0]    waiting,
    input  wire [PORTS*32-1:0] jobs,

    // The port that is served gives {y, x} a cycle later, and the others give 0.
    output reg  [PORTS-1:0]    served,
    output reg  [7:0]          x_at,
    output reg  [7:0]          y_at,
    input  wire [PORTS*16-1:0] samples,

    // A job's norms come from the last row to row 0.
    output wire [PORTS-1:0]    norm_for,
    output wire [9:0]          norm_row,
    output wire [31:0]         norm
);
    localparam        M = ROWS * TILE_ROWS, N = COLUMNS * TILE_COLUMNS;
    localparam [31:0] LAST_ROW = M - 1;

    // ---- Take a job, and step through its samples ----

    reg  [15:0]      steps_left;
    wire [PORTS-1:0] grant;
    wire [31:0]      job;

    wire free = served == 0 || steps_left == 16'd1;

    multicore_arbiter #(.N(PORTS), .WIDTH(32)) arbiter (
        .clk(clk), .rst(rst), .request(free ? waiting : {PORTS{1'b0}}), .payloads(jobs),
        .grant(grant), .payload(job)
    );

    always @(posedge clk) begin
        if (rst) served <= 0;
        else if (free) served <= grant;

        if (free) {steps_left, y_at, x_at} <= job;
        else {steps_left, y_at, x_at} <= {steps_left - 16'd1, y_at + 8'd1, x_at + 8'd1};
    end

    // ---- Slide the windows, which are empty between jobs ----

    reg [7:0]     x, y;
    reg [8*M-1:0] x_window;
    reg [8*N-1:0] y_window;
    reg [1:0]     was_free;
    integer       i;

    always @* begin
        {y, x} = 16'd0;
        for (i = 0; i < PORTS; i = i + 1) {y, x} = {y, x} | samples[16*i +: 16];
    end

    always @(posedge clk) begin
        was_free      <= {was_free[0], free};
        x_window      <= rst || was_free[1] ? 0 : x_window << 8;
        y_window      <= rst || was_free[1] ? 0 : y_window << 8;
        x_window[7:0] <= rst ? 8'd0 : x;
        y_window[7:0] <= rst ? 8'd0 : y;
    end

    // ---- Accumulate, and swap the banks after a job's last step ----

    wire [PORTS-1:0] finishing;
    reg  [PORTS-1:0] draining;
    reg  [9:0]       row;
    reg              bank;
    wire [32*N-1:0]  sums, magnitudes;

    gemm_delay #(.WIDTH(PORTS), .CYCLES(2)) last_step (
        .clk(clk), .rst(rst), .in(free ? served : {PORTS{1'b0}}), .out(finishing)
    );

    always @(posedge clk) begin
        if (rst) begin
            bank     <= 1'b0;
            draining <= 0;
            row      <= 10'd0;
        end else if (finishing != 0) begin
            bank     <= !bank;
            draining <= finishing;
            row      <= LAST_ROW[9:0];
        end else if (row != 10'd0) begin
            row <= row - 10'd1;
        end else begin
            draining <= 0;
        end
    end

    tiled #(
        .ROWS(ROWS), .COLUMNS(COLUMNS), .TILE_ROWS(TILE_ROWS), .TILE_COLUMNS(TILE_COLUMNS)
    ) mesh (
        .clk(clk), .rst(rst), .mode(1'b0), .bank(bank), .a(x_window), .b(y_window),
        .d({8*N{1'b0}}), .c(sums)
    );

    // ---- Reduce each row that leaves ----

    genvar j;
    generate
        for (j = 0; j < N; j = j + 1) begin : columns
            wire [31:0] sum = sums[32*j +: 32];

            assign magnitudes[32*j +: 32] = sum[31] ? -sum : sum;
        end
    endgenerate

    array_sum #(.N(N)) adder (.clk(clk), .rst(rst), .terms(magnitudes), .sum(norm));

    gemm_delay #(.WIDTH(PORTS + 10), .CYCLES(ROWS + COLUMNS)) labels (
        .clk(clk), .rst(rst), .in({draining, row}), .out({norm_for, norm_row})
    );
endmodule
