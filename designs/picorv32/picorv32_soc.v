// PicoRV32 with its multiplier, divider and barrel shifter, on the common platform.
//
// The core has one bus for instructions and data, so it uses the platform's data port alone, and
// bus_addr and bus_data show its fetches too. An access takes two cycles.
module picorv32_soc (
    input  wire        clk,
    input  wire        rst,
    input  wire [31:0] seed,
    input  wire [2:0]  task_id,
    output wire [31:0] result,
    output wire [31:0] results,
    output wire [31:0] result_sum,
    output wire        trap,    // the core has halted; the firmware never causes this
    output wire [31:0] bus_addr,
    output wire [31:0] bus_data
);
    wire        valid;
    reg         ready;
    wire [31:0] addr, wdata, rdata;
    wire [3:0]  wstrb;

    wire request = valid && !ready;

    always @(posedge clk) ready <= !rst && request;

    /* verilator lint_off PINCONNECTEMPTY */
    picorv32 #(.ENABLE_MUL(1), .ENABLE_DIV(1), .BARREL_SHIFTER(1)) core (
        .clk         (clk),
        .resetn      (!rst),
        .trap        (trap),
        .mem_valid   (valid),
        .mem_instr   (),
        .mem_ready   (ready),
        .mem_addr    (addr),
        .mem_wdata   (wdata),
        .mem_wstrb   (wstrb),
        .mem_rdata   (rdata),
        .mem_la_read (),
        .mem_la_write(),
        .mem_la_addr (),
        .mem_la_wdata(),
        .mem_la_wstrb(),
        .pcpi_valid  (),
        .pcpi_insn   (),
        .pcpi_rs1    (),
        .pcpi_rs2    (),
        .pcpi_wr     (1'b0),
        .pcpi_rd     (32'd0),
        .pcpi_wait   (1'b0),
        .pcpi_ready  (1'b0),
        .irq         (32'd0),
        .eoi         (),
        .trace_valid (),
        .trace_data  ()
    );

    soc_platform #(.IMAGE("rv32im.hex")) platform (
        .clk        (clk),
        .rst        (rst),
        .fetch_en   (1'b0),
        .fetch_addr (32'd0),
        .fetch_rdata(),
        .data_en    (request),
        .data_addr  (addr),
        .data_wstrb (wstrb),
        .data_wdata (wdata),
        .data_rdata (rdata),
        .seed       (seed),
        .task_id    (task_id),
        .result     (result),
        .results    (results),
        .result_sum (result_sum),
        .last_fetch (),
        .bus_addr   (bus_addr),
        .bus_data   (bus_data)
    );
    /* verilator lint_on PINCONNECTEMPTY */
endmodule
