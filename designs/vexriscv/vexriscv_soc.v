// The standard VexRiscv (RV32IM, five stages, 4 KiB each of instruction and data cache) on the
// common platform.
//
// Each of its Wishbone buses has a port to itself, and each word of a burst takes two cycles. The
// core bypasses its cache for addresses with bit 31 set, which is where the I/O registers are. The
// data cache writes through, so the monitor sees every store, but of the reads only the misses.
module vexriscv_soc (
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
    wire        ibus_cyc, ibus_stb, dbus_cyc, dbus_stb, dbus_we;
    reg         ibus_ack, dbus_ack;
    wire [29:0] ibus_adr, dbus_adr;
    wire [31:0] ibus_rdata, dbus_rdata, dbus_wdata;
    wire [3:0]  dbus_sel;

    wire ibus_request = ibus_cyc && ibus_stb && !ibus_ack;
    wire dbus_request = dbus_cyc && dbus_stb && !dbus_ack;

    always @(posedge clk) begin
        ibus_ack <= !rst && ibus_request;
        dbus_ack <= !rst && dbus_request;
    end

    /* verilator lint_off PINCONNECTEMPTY */
    VexRiscv core (
        .clk                   (clk),
        .reset                 (rst),
        .externalResetVector   (32'd0),
        .timerInterrupt        (1'b0),
        .softwareInterrupt     (1'b0),
        .externalInterruptArray(32'd0),
        .iBusWishbone_CYC      (ibus_cyc),
        .iBusWishbone_STB      (ibus_stb),
        .iBusWishbone_ACK      (ibus_ack),
        .iBusWishbone_WE       (),
        .iBusWishbone_ADR      (ibus_adr),
        .iBusWishbone_DAT_MISO (ibus_rdata),
        .iBusWishbone_DAT_MOSI (),
        .iBusWishbone_SEL      (),
        .iBusWishbone_ERR      (1'b0),
        .iBusWishbone_CTI      (),
        .iBusWishbone_BTE      (),
        .dBusWishbone_CYC      (dbus_cyc),
        .dBusWishbone_STB      (dbus_stb),
        .dBusWishbone_ACK      (dbus_ack),
        .dBusWishbone_WE       (dbus_we),
        .dBusWishbone_ADR      (dbus_adr),
        .dBusWishbone_DAT_MISO (dbus_rdata),
        .dBusWishbone_DAT_MOSI (dbus_wdata),
        .dBusWishbone_SEL      (dbus_sel),
        .dBusWishbone_ERR      (1'b0),
        .dBusWishbone_CTI      (),
        .dBusWishbone_BTE      ()
    );
    /* verilator lint_on PINCONNECTEMPTY */

    soc_platform #(.IMAGE("rv32im.hex")) platform (
        .clk        (clk),
        .rst        (rst),
        .fetch_en   (ibus_request),
        .fetch_addr ({ibus_adr, 2'b00}),
        .fetch_rdata(ibus_rdata),
        .data_en    (dbus_request),
        .data_addr  ({dbus_adr, 2'b00}),
        .data_wstrb (dbus_we ? dbus_sel : 4'd0),
        .data_wdata (dbus_wdata),
        .data_rdata (dbus_rdata),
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
