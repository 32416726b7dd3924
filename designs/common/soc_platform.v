// All of a SoC but its core: 8 KiB of RAM at address 0, the I/O registers at 0x8000_0000, and a
// monitor of the buses. Only bit 31 is decoded, so each device repeats through its half of the
// address space.
//
// A port takes a request in any cycle and answers in the next. The monitor puts recent traffic on
// the outputs, so that a wrong value shows at the next load, store or branch that uses it, long
// before it would spoil an answer.
module soc_platform #(
    parameter IMAGE = "rv32im.hex"
) (
    input  wire        clk,
    input  wire        rst,

    input  wire        fetch_en,
    input  wire [31:0] fetch_addr,
    output wire [31:0] fetch_rdata,

    input  wire        data_en,
    input  wire [31:0] data_addr,
    input  wire [3:0]  data_wstrb,    // the bytes to write; 0 for a read
    input  wire [31:0] data_wdata,
    output wire [31:0] data_rdata,

    input  wire [31:0] seed,
    input  wire [2:0]  task_id,
    output wire [31:0] result,
    output wire [31:0] results,
    output wire [31:0] result_sum,

    output reg  [31:0] last_fetch,    // the latest address on the fetch port
    output reg  [31:0] bus_addr,      // the latest address on the data port
    output reg  [31:0] bus_data       // the latest word written or read there
);
    localparam RAM_ADDR_BITS = 11;

    wire to_io = data_addr[31];
    wire write = data_wstrb != 4'd0;

    wire [31:0] ram_rdata, io_rdata;

    // A core's bus means nothing until reset has reached it, and must not damage the image.
    soc_ram #(.ADDR_BITS(RAM_ADDR_BITS), .IMAGE(IMAGE)) ram (
        .clk        (clk),
        .fetch_en   (fetch_en),
        .fetch_addr (fetch_addr[2 +: RAM_ADDR_BITS]),
        .fetch_rdata(fetch_rdata),
        .data_en    (data_en && !to_io && !rst),
        .data_addr  (data_addr[2 +: RAM_ADDR_BITS]),
        .data_wstrb (data_wstrb),
        .data_wdata (data_wdata),
        .data_rdata (ram_rdata)
    );

    soc_io io (
        .clk       (clk),
        .rst       (rst),
        .en        (data_en && to_io),
        .write     (write),
        .addr      (data_addr[3:2]),
        .wdata     (data_wdata),
        .rdata     (io_rdata),
        .seed      (seed),
        .task_id   (task_id),
        .result    (result),
        .results   (results),
        .result_sum(result_sum)
    );

    assign data_rdata = bus_addr[31] ? io_rdata : ram_rdata;

    reg answering_read;

    always @(posedge clk) begin
        if (rst) begin
            answering_read <= 1'b0;
            last_fetch     <= 32'd0;
            bus_addr       <= 32'd0;
            bus_data       <= 32'd0;
        end else begin
            answering_read <= data_en && !write;
            if (fetch_en) last_fetch <= fetch_addr;
            if (data_en) bus_addr <= data_addr;
            if (data_en && write) bus_data <= data_wdata;
            else if (answering_read) bus_data <= data_rdata;
        end
    end
endmodule
