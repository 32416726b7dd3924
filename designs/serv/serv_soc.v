// SERV, the bit-serial RV32I core, on the common platform. Nearly all of its signals are one bit
// wide, and an instruction takes 32 cycles or more.
//
// Each of its Wishbone buses has a port to itself. It has no M extension, so it runs the image that
// multiplies and divides in software.
module serv_soc (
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
    wire        ibus_cyc, dbus_cyc, dbus_we;
    reg         ibus_ack, dbus_ack;
    wire [31:0] ibus_adr, ibus_rdata, dbus_adr, dbus_rdata, dbus_wdata;
    wire [3:0]  dbus_sel;

    wire ibus_request = ibus_cyc && !ibus_ack;
    wire dbus_request = dbus_cyc && !dbus_ack;

    always @(posedge clk) begin
        ibus_ack <= !rst && ibus_request;
        dbus_ack <= !rst && dbus_request;
    end

    /* verilator lint_off PINCONNECTEMPTY */
    serv_rf_top core (
        .clk         (clk),
        .i_rst       (rst),
        .i_timer_irq (1'b0),
        .o_ibus_adr  (ibus_adr),
        .o_ibus_cyc  (ibus_cyc),
        .i_ibus_rdt  (ibus_rdata),
        .i_ibus_ack  (ibus_ack),
        .o_dbus_adr  (dbus_adr),
        .o_dbus_dat  (dbus_wdata),
        .o_dbus_sel  (dbus_sel),
        .o_dbus_we   (dbus_we),
        .o_dbus_cyc  (dbus_cyc),
        .i_dbus_rdt  (dbus_rdata),
        .i_dbus_ack  (dbus_ack),
        .o_ext_rs1   (),
        .o_ext_rs2   (),
        .o_ext_funct3(),
        .i_ext_rd    (32'd0),
        .i_ext_ready (1'b0),
        .o_mdu_valid ()
    );
    /* verilator lint_on PINCONNECTEMPTY */

    soc_platform #(.IMAGE("rv32i.hex")) platform (
        .clk        (clk),
        .rst        (rst),
        .fetch_en   (ibus_request),
        .fetch_addr (ibus_adr),
        .fetch_rdata(ibus_rdata),
        .data_en    (dbus_request),
        .data_addr  (dbus_adr),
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
