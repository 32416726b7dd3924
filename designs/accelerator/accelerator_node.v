// A core with 8 KiB of RAM at address 0, its port to the array at 0x4000_0000, and the shared I/O
// registers at 0x8000_0000. Only the last can make it wait.
module accelerator_node #(
    parameter M = 4,    // the array's rows and columns of elements
    parameter N = 4
) (
    input  wire        clk,
    input  wire        rst,
    input  wire [5:0]  number,
    output wire [31:0] fetch_addr,

    output wire        io_request,
    output wire [40:0] io_payload,    // core, write, register, data
    input  wire        io_grant,
    input  wire [31:0] io_rdata,      // in the cycle after the grant

    // See accelerator_engine.
    output wire        waiting,
    output wire [31:0] job,
    input  wire        served,
    input  wire [7:0]  x_at,
    input  wire [7:0]  y_at,
    output wire [15:0] samples,
    input  wire        norm_valid,
    input  wire [9:0]  norm_row,
    input  wire [31:0] norm
);
    wire        fetch_valid, data_valid;
    wire [31:0] instruction, wdata, ram_rdata, port_rdata;
    wire [3:0]  wstrb;
    /* verilator lint_off UNUSEDSIGNAL */
    wire [31:0] addr;
    /* verilator lint_on UNUSEDSIGNAL */
    reg         from_io, from_port;

    // A core's bus means nothing until reset has reached it, and must not damage the image.
    wire access  = data_valid && !rst;
    wire write   = wstrb != 4'd0;
    wire to_ram  = addr[31:30] == 2'b00;
    wire to_port = addr[31:30] == 2'b01;
    wire to_io   = addr[31];

    assign io_request = access && to_io;
    assign io_payload = {number, write, addr[3:2], wdata};

    always @(posedge clk) {from_io, from_port} <= {to_io, to_port};

    rv32_core core (
        .clk(clk), .rst(rst),
        .fetch_valid(fetch_valid), .fetch_ready(1'b1), .fetch_addr(fetch_addr),
        .fetch_rdata(instruction),
        .data_valid(data_valid), .data_ready(!to_io || io_grant), .data_addr(addr),
        .data_wstrb(wstrb), .data_wdata(wdata),
        .data_rdata(from_io ? io_rdata : from_port ? port_rdata : ram_rdata)
    );

    soc_ram #(.IMAGE("../accelerator/firmware.hex")) ram (
        .clk(clk),
        .fetch_en(fetch_valid), .fetch_addr(fetch_addr[12:2]), .fetch_rdata(instruction),
        .data_en(access && to_ram), .data_addr(addr[12:2]), .data_wstrb(wstrb), .data_wdata(wdata),
        .data_rdata(ram_rdata)
    );

    accelerator_port #(.M(M), .N(N)) port (
        .clk(clk), .rst(rst), .number(number),
        .en(access && to_port), .write(write), .addr(addr[13:2]), .wdata(wdata), .rdata(port_rdata),
        .waiting(waiting), .job(job), .served(served), .x_at(x_at), .y_at(y_at), .samples(samples),
        .norm_valid(norm_valid), .norm_row(norm_row), .norm(norm)
    );
endmodule
