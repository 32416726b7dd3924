// Rocket Chip in LiteX's smallest configuration (RV64IMAC, five stages, 4 KiB each of instruction
// and data cache, TileLink buses, interrupt controllers and a debug module) on the common platform.
//
// Rocket fixes which addresses it caches, so it sees the platform at other places than the other
// cores do:
//
//     0x1000_0000  MMIO port    a jump to the RAM; Rocket's own boot ROM ends by coming here
//     0x4000_0000  MMIO port    the I/O registers
//     0x8000_0000  memory port  the RAM
//
// Both caches refill through the platform's fetch port. The data cache writes back, and the
// firmware fits in it, so of the data accesses the monitor sees only those to the I/O registers.
module rocket_soc (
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
    localparam [63:0] BOOT_CODE = {32'h0002_8067, 32'h7000_0297};    // auipc t0, 0x70000; jr t0
    localparam [1:0]  OKAY      = 2'd0;

    wire        mem_aw_valid, mem_aw_ready, mem_w_valid, mem_w_ready, mem_w_last;
    wire        mem_ar_valid, mem_ar_ready, mem_r_valid, mem_r_ready, mem_r_last;
    wire        mem_b_valid, mem_b_ready, mem_busy, mem_en;
    wire [3:0]  mem_aw_id, mem_b_id, mem_ar_id, mem_r_id, mem_wstrb;
    wire [7:0]  mem_w_strb, mem_ar_len;
    wire [31:0] mem_aw_addr, mem_ar_addr;
    wire [31:0] mem_addr, mem_wdata;
    wire [63:0] mem_w_data, mem_r_data;

    wire        mmio_aw_valid, mmio_aw_ready, mmio_w_valid, mmio_w_ready, mmio_w_last;
    wire        mmio_ar_valid, mmio_ar_ready, mmio_r_valid, mmio_r_ready, mmio_r_last;
    wire        mmio_b_valid, mmio_b_ready, mmio_busy, mmio_en;
    wire [3:0]  mmio_aw_id, mmio_b_id, mmio_ar_id, mmio_r_id, mmio_wstrb;
    wire [7:0]  mmio_w_strb, mmio_ar_len;
    wire [30:0] mmio_aw_addr, mmio_ar_addr;
    wire [31:0] mmio_addr, mmio_wdata;
    wire [63:0] mmio_w_data, mmio_r_data;

    wire [31:0] fetch_rdata, data_rdata;

    wire booting   = !mmio_addr[30];
    wire mem_write = mem_wstrb != 4'd0;

    // The debug module and the port for other bus masters are idle. Outputs that nothing reads are
    // left out.
    /* verilator lint_off PINMISSING */
    ExampleRocketSystem chip (
        .clock                               (clk),
        .reset                               (rst),
        .interrupts                          (8'd0),

        .mem_axi4_0_aw_valid                 (mem_aw_valid),
        .mem_axi4_0_aw_ready                 (mem_aw_ready),
        .mem_axi4_0_aw_bits_id               (mem_aw_id),
        .mem_axi4_0_aw_bits_addr             (mem_aw_addr),
        .mem_axi4_0_w_valid                  (mem_w_valid),
        .mem_axi4_0_w_ready                  (mem_w_ready),
        .mem_axi4_0_w_bits_data              (mem_w_data),
        .mem_axi4_0_w_bits_strb              (mem_w_strb),
        .mem_axi4_0_w_bits_last              (mem_w_last),
        .mem_axi4_0_b_valid                  (mem_b_valid),
        .mem_axi4_0_b_ready                  (mem_b_ready),
        .mem_axi4_0_b_bits_id                (mem_b_id),
        .mem_axi4_0_b_bits_resp              (OKAY),
        .mem_axi4_0_ar_valid                 (mem_ar_valid),
        .mem_axi4_0_ar_ready                 (mem_ar_ready),
        .mem_axi4_0_ar_bits_id               (mem_ar_id),
        .mem_axi4_0_ar_bits_addr             (mem_ar_addr),
        .mem_axi4_0_ar_bits_len              (mem_ar_len),
        .mem_axi4_0_r_valid                  (mem_r_valid),
        .mem_axi4_0_r_ready                  (mem_r_ready),
        .mem_axi4_0_r_bits_id                (mem_r_id),
        .mem_axi4_0_r_bits_data              (mem_r_data),
        .mem_axi4_0_r_bits_resp              (OKAY),
        .mem_axi4_0_r_bits_last              (mem_r_last),

        .mmio_axi4_0_aw_valid                (mmio_aw_valid),
        .mmio_axi4_0_aw_ready                (mmio_aw_ready),
        .mmio_axi4_0_aw_bits_id              (mmio_aw_id),
        .mmio_axi4_0_aw_bits_addr            (mmio_aw_addr),
        .mmio_axi4_0_w_valid                 (mmio_w_valid),
        .mmio_axi4_0_w_ready                 (mmio_w_ready),
        .mmio_axi4_0_w_bits_data             (mmio_w_data),
        .mmio_axi4_0_w_bits_strb             (mmio_w_strb),
        .mmio_axi4_0_w_bits_last             (mmio_w_last),
        .mmio_axi4_0_b_valid                 (mmio_b_valid),
        .mmio_axi4_0_b_ready                 (mmio_b_ready),
        .mmio_axi4_0_b_bits_id               (mmio_b_id),
        .mmio_axi4_0_b_bits_resp             (OKAY),
        .mmio_axi4_0_ar_valid                (mmio_ar_valid),
        .mmio_axi4_0_ar_ready                (mmio_ar_ready),
        .mmio_axi4_0_ar_bits_id              (mmio_ar_id),
        .mmio_axi4_0_ar_bits_addr            (mmio_ar_addr),
        .mmio_axi4_0_ar_bits_len             (mmio_ar_len),
        .mmio_axi4_0_r_valid                 (mmio_r_valid),
        .mmio_axi4_0_r_ready                 (mmio_r_ready),
        .mmio_axi4_0_r_bits_id               (mmio_r_id),
        .mmio_axi4_0_r_bits_data             (booting ? BOOT_CODE : mmio_r_data),
        .mmio_axi4_0_r_bits_resp             (OKAY),
        .mmio_axi4_0_r_bits_last             (mmio_r_last),

        .resetctrl_hartIsInReset_0           (rst),
        .debug_clock                         (clk),
        .debug_reset                         (rst),
        .debug_clockeddmi_dmi_req_valid      (1'b0),
        .debug_clockeddmi_dmi_req_bits_addr  (7'd0),
        .debug_clockeddmi_dmi_req_bits_data  (32'd0),
        .debug_clockeddmi_dmi_req_bits_op    (2'd0),
        .debug_clockeddmi_dmi_resp_ready     (1'b0),
        .debug_clockeddmi_dmiClock           (clk),
        .debug_clockeddmi_dmiReset           (rst),
        .debug_dmactiveAck                   (1'b0),

        .l2_frontend_bus_axi4_0_aw_valid     (1'b0),
        .l2_frontend_bus_axi4_0_aw_bits_id   (8'd0),
        .l2_frontend_bus_axi4_0_aw_bits_addr (32'd0),
        .l2_frontend_bus_axi4_0_aw_bits_len  (8'd0),
        .l2_frontend_bus_axi4_0_aw_bits_size (3'd0),
        .l2_frontend_bus_axi4_0_aw_bits_burst(2'd0),
        .l2_frontend_bus_axi4_0_aw_bits_lock (1'b0),
        .l2_frontend_bus_axi4_0_aw_bits_cache(4'd0),
        .l2_frontend_bus_axi4_0_aw_bits_prot (3'd0),
        .l2_frontend_bus_axi4_0_aw_bits_qos  (4'd0),
        .l2_frontend_bus_axi4_0_w_valid      (1'b0),
        .l2_frontend_bus_axi4_0_w_bits_data  (64'd0),
        .l2_frontend_bus_axi4_0_w_bits_strb  (8'd0),
        .l2_frontend_bus_axi4_0_w_bits_last  (1'b0),
        .l2_frontend_bus_axi4_0_b_ready      (1'b0),
        .l2_frontend_bus_axi4_0_ar_valid     (1'b0),
        .l2_frontend_bus_axi4_0_ar_bits_id   (8'd0),
        .l2_frontend_bus_axi4_0_ar_bits_addr (32'd0),
        .l2_frontend_bus_axi4_0_ar_bits_len  (8'd0),
        .l2_frontend_bus_axi4_0_ar_bits_size (3'd0),
        .l2_frontend_bus_axi4_0_ar_bits_burst(2'd0),
        .l2_frontend_bus_axi4_0_ar_bits_lock (1'b0),
        .l2_frontend_bus_axi4_0_ar_bits_cache(4'd0),
        .l2_frontend_bus_axi4_0_ar_bits_prot (3'd0),
        .l2_frontend_bus_axi4_0_ar_bits_qos  (4'd0),
        .l2_frontend_bus_axi4_0_r_ready      (1'b0)
    );
    /* verilator lint_on PINMISSING */

    // The two share the platform's data port, so only one is busy at a time. Memory goes first.
    rocket_axi_port mem_port (
        .clk      (clk),
        .rst      (rst),
        .may_start(!mmio_busy),
        .busy     (mem_busy),
        .aw_valid (mem_aw_valid),
        .aw_ready (mem_aw_ready),
        .aw_id    (mem_aw_id),
        .aw_addr  (mem_aw_addr),
        .w_valid  (mem_w_valid),
        .w_ready  (mem_w_ready),
        .w_data   (mem_w_data),
        .w_strb   (mem_w_strb),
        .w_last   (mem_w_last),
        .b_valid  (mem_b_valid),
        .b_ready  (mem_b_ready),
        .b_id     (mem_b_id),
        .ar_valid (mem_ar_valid),
        .ar_ready (mem_ar_ready),
        .ar_id    (mem_ar_id),
        .ar_addr  (mem_ar_addr),
        .ar_len   (mem_ar_len),
        .r_valid  (mem_r_valid),
        .r_ready  (mem_r_ready),
        .r_id     (mem_r_id),
        .r_data   (mem_r_data),
        .r_last   (mem_r_last),
        .en       (mem_en),
        .addr     (mem_addr),
        .wstrb    (mem_wstrb),
        .wdata    (mem_wdata),
        .rdata    (fetch_rdata)
    );

    rocket_axi_port mmio_port (
        .clk      (clk),
        .rst      (rst),
        .may_start(!mem_busy && !mem_aw_valid && !mem_ar_valid),
        .busy     (mmio_busy),
        .aw_valid (mmio_aw_valid),
        .aw_ready (mmio_aw_ready),
        .aw_id    (mmio_aw_id),
        .aw_addr  ({1'b0, mmio_aw_addr}),
        .w_valid  (mmio_w_valid),
        .w_ready  (mmio_w_ready),
        .w_data   (mmio_w_data),
        .w_strb   (mmio_w_strb),
        .w_last   (mmio_w_last),
        .b_valid  (mmio_b_valid),
        .b_ready  (mmio_b_ready),
        .b_id     (mmio_b_id),
        .ar_valid (mmio_ar_valid),
        .ar_ready (mmio_ar_ready),
        .ar_id    (mmio_ar_id),
        .ar_addr  ({1'b0, mmio_ar_addr}),
        .ar_len   (mmio_ar_len),
        .r_valid  (mmio_r_valid),
        .r_ready  (mmio_r_ready),
        .r_id     (mmio_r_id),
        .r_data   (mmio_r_data),
        .r_last   (mmio_r_last),
        .en       (mmio_en),
        .addr     (mmio_addr),
        .wstrb    (mmio_wstrb),
        .wdata    (mmio_wdata),
        .rdata    (data_rdata)
    );

    soc_platform #(.IMAGE("rv64imc.hex")) platform (
        .clk        (clk),
        .rst        (rst),
        .fetch_en   (mem_en && !mem_write),
        .fetch_addr ({1'b0, mem_addr[30:0]}),
        .fetch_rdata(fetch_rdata),
        .data_en    (mem_busy ? mem_en && mem_write : mmio_en && !booting),
        .data_addr  (mem_busy ? {1'b0, mem_addr[30:0]} : {2'b10, mmio_addr[29:0]}),
        .data_wstrb (mem_busy ? mem_wstrb : mmio_wstrb),
        .data_wdata (mem_busy ? mem_wdata : mmio_wdata),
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
