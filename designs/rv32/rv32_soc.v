// One rv32 core on the common platform, whose two ports it drives directly.
//
// With CONTENTION set, each port refuses about a quarter of the requests, as a shared memory would.
// That changes when the answers come but not what they are, and exercises the core's stalls.
module rv32_soc #(
    parameter CONTENTION = 0
) (
    input  wire        clk,
    input  wire        rst,
    input  wire [31:0] seed,
    input  wire [2:0]  task_id,
    output wire [31:0] result,
    output wire [31:0] results,
    output wire [31:0] result_sum,
    output wire [31:0] last_fetch,
    output wire [31:0] bus_addr,
    output wire [31:0] bus_data
);
    reg [14:0] lfsr;

    always @(posedge clk) lfsr <= rst ? 15'd1 : {lfsr[13:0], lfsr[14] ^ lfsr[13]};

    wire fetch_ready = CONTENTION == 0 || lfsr[0] || lfsr[5];
    wire data_ready  = CONTENTION == 0 || lfsr[3] || lfsr[11];

    wire        fetch_valid, data_valid;
    wire [31:0] fetch_addr, fetch_rdata, data_addr, data_wdata, data_rdata;
    wire [3:0]  data_wstrb;

    rv32_core core (
        .clk        (clk),
        .rst        (rst),
        .fetch_valid(fetch_valid),
        .fetch_ready(fetch_ready),
        .fetch_addr (fetch_addr),
        .fetch_rdata(fetch_rdata),
        .data_valid (data_valid),
        .data_ready (data_ready),
        .data_addr  (data_addr),
        .data_wstrb (data_wstrb),
        .data_wdata (data_wdata),
        .data_rdata (data_rdata)
    );

    soc_platform #(.IMAGE("rv32im.hex")) platform (
        .clk        (clk),
        .rst        (rst),
        .fetch_en   (fetch_valid && fetch_ready),
        .fetch_addr (fetch_addr),
        .fetch_rdata(fetch_rdata),
        .data_en    (data_valid && data_ready),
        .data_addr  (data_addr),
        .data_wstrb (data_wstrb),
        .data_wdata (data_wdata),
        .data_rdata (data_rdata),
        .seed       (seed),
        .task_id    (task_id),
        .result     (result),
        .results    (results),
        .result_sum (result_sum),
        .last_fetch (last_fetch),
        .bus_addr   (bus_addr),
        .bus_data   (bus_data)
    );
endmodule
