// Up to four cores on one bus. Each fetches from a ROM of its own, but their loads and stores take
// turns at one RAM, in which each sees its own 8 KiB at address 0.
//
// An access to the I/O registers waits in the cluster's port to the system bus. The core is refused
// until the answer is back, and then accepted.
module multicore_cluster #(
    parameter       CORES      = 4,
    parameter [5:0] FIRST_CORE = 6'd0,
    parameter       IMAGE      = "../common/rv32im.hex"
) (
    input  wire        clk,
    input  wire        rst,

    output reg         io_request,
    output reg  [40:0] io_payload,    // core, write, register, data
    input  wire        io_grant,
    input  wire        io_answers,    // two cycles after the grant
    input  wire [31:0] io_rdata,

    output reg  [31:0] fetches        // a hash of the addresses that the cores fetch from
);
    localparam WORDS = 2048, PAYLOAD = 50;    // core, I/O, word, strobes, data

    wire [CORES-1:0]         request, grant;
    wire [CORES*PAYLOAD-1:0] payloads;
    wire [CORES*32-1:0]      addresses;
    wire [1:0]               owner;
    wire                     to_io;
    wire [10:0]              word;
    wire [3:0]               wstrb;
    wire [31:0]              wdata;

    multicore_arbiter #(.N(CORES), .WIDTH(PAYLOAD)) arbiter (
        .clk(clk), .rst(rst), .request(request), .payloads(payloads), .grant(grant),
        .payload({owner, to_io, word, wstrb, wdata})
    );

    reg [31:0] ram [0:4*WORDS-1];
    reg [31:0] rdata, io_answer;
    reg        io_busy, io_done;
    reg [1:0]  io_owner;

    wire io_retires = to_io && io_done && owner == io_owner;
    wire accepts    = !to_io || io_retires;

    always @(posedge clk) begin
        rdata <= to_io ? io_answer : ram[{owner, word}];
        if (!rst && !to_io) begin
            if (wstrb[0]) ram[{owner, word}][7:0]   <= wdata[7:0];
            if (wstrb[1]) ram[{owner, word}][15:8]  <= wdata[15:8];
            if (wstrb[2]) ram[{owner, word}][23:16] <= wdata[23:16];
            if (wstrb[3]) ram[{owner, word}][31:24] <= wdata[31:24];
        end
    end

    always @(posedge clk) begin
        if (rst || io_retires) begin
            {io_request, io_busy, io_done} <= 3'b000;
        end else if (to_io && !io_busy) begin
            {io_request, io_busy} <= 2'b11;
            io_owner   <= owner;
            io_payload <= {FIRST_CORE + {4'd0, owner}, wstrb != 4'd0, word[1:0], wdata};
        end else if (io_grant) begin
            io_request <= 1'b0;
        end else if (io_answers) begin
            io_done   <= 1'b1;
            io_answer <= io_rdata;
        end
    end

    genvar c;
    generate
        for (c = 0; c < CORES; c = c + 1) begin : cores
            localparam [1:0] NUMBER = c;

            reg  [31:0] rom [0:WORDS-1];
            reg  [31:0] instruction;
            wire        fetch_valid;
            wire [31:0] fetch_addr, data_addr, data_wdata;
            wire [3:0]  data_wstrb;

            initial $readmemh(IMAGE, rom);
            initial $readmemh(IMAGE, ram, c * WORDS, (c + 1) * WORDS - 1);

            always @(posedge clk) begin
                if (fetch_valid) instruction <= rom[fetch_addr[12:2]];
            end

            rv32_core core (
                .clk        (clk),
                .rst        (rst),
                .fetch_valid(fetch_valid),
                .fetch_ready(1'b1),
                .fetch_addr (fetch_addr),
                .fetch_rdata(instruction),
                .data_valid (request[c]),
                .data_ready (grant[c] && accepts),
                .data_addr  (data_addr),
                .data_wstrb (data_wstrb),
                .data_wdata (data_wdata),
                .data_rdata (rdata)
            );

            assign payloads[c*PAYLOAD +: PAYLOAD] =
                {NUMBER, data_addr[31], data_addr[12:2], data_wstrb, data_wdata};
            assign addresses[c*32 +: 32] = fetch_addr;
        end
    endgenerate

    reg [31:0] hash;
    integer    i;

    always @* begin
        hash = 32'd0;
        for (i = 0; i < CORES; i = i + 1) hash = (hash << 5) ^ addresses[i*32 +: 32];
    end

    always @(posedge clk) fetches <= rst ? 32'd0 : hash;
endmodule
