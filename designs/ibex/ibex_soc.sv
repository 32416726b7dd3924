// Ibex with its default parameters (RV32IMC, two stages, a three-cycle multiplier, no cache) and
// its register file of flip-flops, on the common platform. Each of its buses has a port to itself.
//
// The core starts at offset 0x80 of its boot page, but the firmware starts at 0. So the boot page
// lies outside the RAM, and every word of it reads as a jump to 0.
module ibex_soc (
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
    localparam [31:0] BOOT_PAGE = 32'h4000_0000;
    localparam [31:0] JUMP_TO_0 = 32'h0000_0067;    // jr zero

    wire        fetch_request, data_request, data_we;
    reg         fetch_answer, data_answer, booting;
    wire [31:0] fetch_addr, fetch_rdata, data_addr, data_wdata, data_rdata;
    wire [3:0]  data_be;

    always @(posedge clk) begin
        fetch_answer <= !rst && fetch_request;
        data_answer  <= !rst && data_request;
        booting      <= fetch_addr[31:8] == BOOT_PAGE[31:8];
    end

    wire        rf_we;
    wire [4:0]  rf_raddr_a, rf_raddr_b, rf_waddr;
    wire [31:0] rf_rdata_a, rf_rdata_b, rf_wdata;

    // The ports for the instruction cache's RAMs exist without the cache too.
    logic [ibex_pkg::IC_TAG_SIZE-1:0]  no_tags  [ibex_pkg::IC_NUM_WAYS];
    logic [ibex_pkg::IC_LINE_SIZE-1:0] no_lines [ibex_pkg::IC_NUM_WAYS];

    assign no_tags  = '{default: '0};
    assign no_lines = '{default: '0};

    /* verilator lint_off PINCONNECTEMPTY */
    ibex_core core (
        .clk_i                 (clk),
        .rst_ni                (!rst),
        .hart_id_i             (32'd0),
        .boot_addr_i           (BOOT_PAGE),
        .fetch_enable_i        (ibex_pkg::IbexMuBiOn),

        .instr_req_o           (fetch_request),
        .instr_gnt_i           (1'b1),
        .instr_rvalid_i        (fetch_answer),
        .instr_addr_o          (fetch_addr),
        .instr_rdata_i         (booting ? JUMP_TO_0 : fetch_rdata),
        .instr_err_i           (1'b0),

        .data_req_o            (data_request),
        .data_gnt_i            (1'b1),
        .data_rvalid_i         (data_answer),
        .data_we_o             (data_we),
        .data_be_o             (data_be),
        .data_addr_o           (data_addr),
        .data_wdata_o          (data_wdata),
        .data_rdata_i          (data_rdata),
        .data_err_i            (1'b0),

        .rf_raddr_a_o          (rf_raddr_a),
        .rf_raddr_b_o          (rf_raddr_b),
        .rf_waddr_wb_o         (rf_waddr),
        .rf_we_wb_o            (rf_we),
        .rf_wdata_wb_ecc_o     (rf_wdata),
        .rf_rdata_a_ecc_i      (rf_rdata_a),
        .rf_rdata_b_ecc_i      (rf_rdata_b),

        .ic_tag_rdata_i        (no_tags),
        .ic_data_rdata_i       (no_lines),
        .ic_scr_key_valid_i    (1'b0),
        .irq_software_i        (1'b0),
        .irq_timer_i           (1'b0),
        .irq_external_i        (1'b0),
        .irq_fast_i            (15'd0),
        .irq_nm_i              (1'b0),
        .debug_req_i           (1'b0),

        .dummy_instr_id_o      (),
        .dummy_instr_wb_o      (),
        .ic_tag_req_o          (),
        .ic_tag_write_o        (),
        .ic_tag_addr_o         (),
        .ic_tag_wdata_o        (),
        .ic_data_req_o         (),
        .ic_data_write_o       (),
        .ic_data_addr_o        (),
        .ic_data_wdata_o       (),
        .ic_scr_key_req_o      (),
        .irq_pending_o         (),
        .crash_dump_o          (),
        .double_fault_seen_o   (),
        .alert_minor_o         (),
        .alert_major_internal_o(),
        .alert_major_bus_o     (),
        .core_busy_o           ()
    );

    ibex_register_file_ff registers (
        .clk_i           (clk),
        .rst_ni          (!rst),
        .test_en_i       (1'b0),
        .dummy_instr_id_i(1'b0),
        .dummy_instr_wb_i(1'b0),
        .raddr_a_i       (rf_raddr_a),
        .rdata_a_o       (rf_rdata_a),
        .raddr_b_i       (rf_raddr_b),
        .rdata_b_o       (rf_rdata_b),
        .waddr_a_i       (rf_waddr),
        .wdata_a_i       (rf_wdata),
        .we_a_i          (rf_we),
        .err_o           ()
    );
    /* verilator lint_on PINCONNECTEMPTY */

    soc_platform #(.IMAGE("rv32im.hex")) platform (
        .clk        (clk),
        .rst        (rst),
        .fetch_en   (fetch_request),
        .fetch_addr (fetch_addr),
        .fetch_rdata(fetch_rdata),
        .data_en    (data_request),
        .data_addr  (data_addr),
        .data_wstrb (data_we ? data_be : 4'd0),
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
