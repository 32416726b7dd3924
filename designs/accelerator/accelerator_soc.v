// CORES rv32 cores that share one tiled array and one bus to the I/O registers. Each core has its
// own RAM and its own port to the array, whose engine takes their jobs in turn. When a core's
// answers come depends on all the others; what they are does not.
module accelerator_soc #(
    parameter CORES        = 2,
    parameter ROWS         = 2,
    parameter COLUMNS      = 2,
    parameter TILE_ROWS    = 2,
    parameter TILE_COLUMNS = 2
) (
    input  wire        clk,
    input  wire        rst,
    input  wire [31:0] seed,
    output wire [31:0] result,
    output reg  [5:0]  result_core,    // that gave it
    output wire [31:0] results,
    output wire [31:0] result_sum,
    output wire        busy,           // the array is taking samples
    output wire [31:0] norm,           // of the row that is leaving it
    output wire [31:0] fetches         // the sum of the cores' instruction addresses
);
    localparam M = ROWS * TILE_ROWS, N = COLUMNS * TILE_COLUMNS, PAYLOAD = 41;

    wire [CORES-1:0]         io_requests, io_grants;
    wire [CORES*PAYLOAD-1:0] io_payloads;
    wire [5:0]               core;
    wire                     write;
    wire [1:0]               addr;
    wire [31:0]              wdata, rdata;

    multicore_arbiter #(.N(CORES), .WIDTH(PAYLOAD)) arbiter (
        .clk(clk), .rst(rst), .request(io_requests), .payloads(io_payloads), .grant(io_grants),
        .payload({core, write, addr, wdata})
    );

    soc_io io (
        .clk(clk), .rst(rst), .en(|io_requests), .write(write), .addr(addr), .wdata(wdata),
        .rdata(rdata), .seed(seed), .task_id(3'd0), .result(result), .results(results),
        .result_sum(result_sum)
    );

    always @(posedge clk) begin
        if (rst) result_core <= 6'd0;
        else if (write) result_core <= core;
    end

    wire [CORES-1:0]    waiting, served, norm_for;
    wire [CORES*32-1:0] jobs, addresses;
    wire [CORES*16-1:0] samples;
    wire [7:0]          x_at, y_at;
    wire [9:0]          norm_row;

    assign busy = |served;

    accelerator_engine #(
        .PORTS(CORES), .ROWS(ROWS), .COLUMNS(COLUMNS), .TILE_ROWS(TILE_ROWS),
        .TILE_COLUMNS(TILE_COLUMNS)
    ) engine (
        .clk(clk), .rst(rst), .waiting(waiting), .jobs(jobs), .served(served), .x_at(x_at),
        .y_at(y_at), .samples(samples), .norm_for(norm_for), .norm_row(norm_row), .norm(norm)
    );

    array_sum #(.N(CORES)) monitor (.clk(clk), .rst(rst), .terms(addresses), .sum(fetches));

    genvar c;
    generate
        // There are no such modules, so these are errors that name the limits.
        if (CORES < 1 || CORES > 64) begin : check_cores
            CORES_must_be_from_1_to_64 refused ();
        end
        if (M > 1024) begin : check_rows
            ROWS_times_TILE_ROWS_must_be_at_most_1024 refused ();
        end

        for (c = 0; c < CORES; c = c + 1) begin : nodes
            localparam [5:0] NUMBER = c;

            accelerator_node #(.M(M), .N(N)) node (
                .clk       (clk),
                .rst       (rst),
                .number    (NUMBER),
                .fetch_addr(addresses[32*c +: 32]),
                .io_request(io_requests[c]),
                .io_payload(io_payloads[PAYLOAD*c +: PAYLOAD]),
                .io_grant  (io_grants[c]),
                .io_rdata  (rdata),
                .waiting   (waiting[c]),
                .job       (jobs[32*c +: 32]),
                .served    (served[c]),
                .x_at      (x_at),
                .y_at      (y_at),
                .samples   (samples[16*c +: 16]),
                .norm_valid(norm_for[c]),
                .norm_row  (norm_row),
                .norm      (norm)
            );
        end
    endgenerate
endmodule
