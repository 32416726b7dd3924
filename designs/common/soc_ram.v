// Word-addressed RAM with a read port for instructions and a read/write port for data.
//
// Both ports answer in the cycle after their enable and hold the word until the next one. A read
// of a word that is being written gives the old value.
module soc_ram #(
    parameter ADDR_BITS = 11,
    parameter IMAGE     = "rv32im.hex"    // named relative to this file
) (
    input  wire                 clk,

    input  wire                 fetch_en,
    input  wire [ADDR_BITS-1:0] fetch_addr,
    output reg  [31:0]          fetch_rdata,

    input  wire                 data_en,
    input  wire [ADDR_BITS-1:0] data_addr,
    input  wire [3:0]           data_wstrb,    // the bytes to write; 0 for a read
    input  wire [31:0]          data_wdata,
    output reg  [31:0]          data_rdata
);
    reg [31:0] words [0:(1 << ADDR_BITS) - 1];

    initial $readmemh(IMAGE, words);

    always @(posedge clk) begin
        if (fetch_en) fetch_rdata <= words[fetch_addr];
    end

    always @(posedge clk) begin
        if (data_en) begin
            data_rdata <= words[data_addr];
            if (data_wstrb[0]) words[data_addr][7:0]   <= data_wdata[7:0];
            if (data_wstrb[1]) words[data_addr][15:8]  <= data_wdata[15:8];
            if (data_wstrb[2]) words[data_addr][23:16] <= data_wdata[23:16];
            if (data_wstrb[3]) words[data_addr][31:24] <= data_wdata[31:24];
        end
    end
endmodule
