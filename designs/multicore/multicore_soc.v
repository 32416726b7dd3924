// CORES rv32 cores in clusters of four, on one bus to the I/O registers. All run the same firmware,
// but core k reads seed + k, so they soon part ways. When a core's answers come depends on all the
// others; what they are does not.
module multicore_soc #(
    parameter CORES = 8
) (
    input  wire        clk,
    input  wire        rst,
    input  wire [31:0] seed,
    input  wire [2:0]  task_id,
    output wire [31:0] result,
    output reg  [5:0]  result_core,    // that gave it
    output wire [31:0] results,
    output wire [31:0] result_sum,
    output reg  [31:0] fetches         // a hash of where all cores were two cycles ago
);
    localparam CLUSTERS = (CORES + 3) / 4, PAYLOAD = 41;
    localparam [1:0] SEED = 2'd0;

    wire [CLUSTERS-1:0]         request, grant;
    wire [CLUSTERS*PAYLOAD-1:0] payloads;
    wire [CLUSTERS*32-1:0]      hashes;
    wire [5:0]                  core;
    wire                        write;
    wire [1:0]                  addr;
    wire [31:0]                 wdata, rdata;

    multicore_arbiter #(.N(CLUSTERS), .WIDTH(PAYLOAD)) arbiter (
        .clk(clk), .rst(rst), .request(request), .payloads(payloads), .grant(grant),
        .payload({core, write, addr, wdata})
    );

    soc_io io (
        .clk       (clk),
        .rst       (rst),
        .en        (|request),
        .write     (write),
        .addr      (addr),
        .wdata     (wdata),
        .rdata     (rdata),
        .seed      (seed),
        .task_id   (task_id),
        .result    (result),
        .results   (results),
        .result_sum(result_sum)
    );

    reg [CLUSTERS-1:0] granted, answers;
    reg [5:0]          offset;
    reg [31:0]         answer, hash;
    integer            i;

    always @* begin
        hash = 32'd0;
        for (i = 0; i < CLUSTERS; i = i + 1) hash = hash + hashes[i*32 +: 32];
    end

    always @(posedge clk) begin
        granted <= rst ? {CLUSTERS{1'b0}} : grant;
        answers <= rst ? {CLUSTERS{1'b0}} : granted;
        offset  <= addr == SEED ? core : 6'd0;
        answer  <= rdata + {26'd0, offset};
        fetches <= rst ? 32'd0 : hash;
        if (rst) result_core <= 6'd0;
        else if (write) result_core <= core;
    end

    genvar c;
    generate
        // There is no such module, so this is an error that names the limit.
        if (CORES < 1 || CORES > 64) begin : check
            CORES_must_be_from_1_to_64 refused ();
        end

        for (c = 0; c < CLUSTERS; c = c + 1) begin : clusters
            multicore_cluster #(
                .CORES     (CORES - 4 * c < 4 ? CORES - 4 * c : 4),
                .FIRST_CORE(4 * c)
            ) cluster (
                .clk       (clk),
                .rst       (rst),
                .io_request(request[c]),
                .io_payload(payloads[c*PAYLOAD +: PAYLOAD]),
                .io_grant  (grant[c]),
                .io_answers(answers[c]),
                .io_rdata  (answer),
                .fetches   (hashes[c*32 +: 32])
            );
        end
    endgenerate
endmodule
