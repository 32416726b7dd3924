// One read port of a design's memory; each port has the whole contents. The rows lie in banks that
// are all filled at once, so restoring a memory takes no longer than restoring one bank.
module cyclebench_ram #(
    parameter WIDTH = 1,
    parameter COLUMN = 1,        // bits that share an enable
    parameter ROW_BITS = 1,      // of an address within a bank
    parameter BANKS = 1,
    parameter PORTS = 1,         // that write; of two, the later wins
    parameter IS_REGISTERED = 0  // the data come a cycle late, as block RAM gives them
) (
    input  wire                          clk,
    input  wire                          advance,
    input  wire                          fill,
    input  wire [31:0]                   fill_row,
    input  wire [BANKS*WIDTH-1:0]        fill_data,
    input  wire                          load,
    input  wire [31:0]                   load_address,
    input  wire [WIDTH-1:0]              load_data,
    input  wire [PORTS*WIDTH/COLUMN-1:0] write_enables,
    input  wire [PORTS*32-1:0]           write_address,
    input  wire [PORTS*WIDTH-1:0]        write_data,
    input  wire [31:0]                   read_address,
    output wire [WIDTH-1:0]              read_data
);
    localparam COLUMNS = WIDTH / COLUMN;

    wire [WIDTH-1:0] of_bank [0:BANKS-1];
    wire [31:0] bank_now = read_address >> ROW_BITS;
    reg  [31:0] bank_before;
    always @(posedge clk) if (advance) bank_before <= bank_now;
    wire [31:0] read_bank = IS_REGISTERED != 0 ? bank_before : bank_now;
    localparam BANK_BITS = BANKS > 1 ? $clog2(BANKS) : 1;
    assign read_data = of_bank[read_bank[BANK_BITS-1:0]];

    genvar b, p, c;
    generate for (b = 0; b < BANKS; b = b + 1) begin : bank
        reg  [WIDTH-1:0] rows [0:(1<<ROW_BITS)-1];
        wire [PORTS*COLUMNS-1:0]  enables;
        wire [PORTS*ROW_BITS-1:0] row;
        wire [PORTS*WIDTH-1:0]    data;

        // Filling and loading take the first port while the design stands still.
        for (p = 0; p < PORTS; p = p + 1) begin : port
            wire fills = p == 0 && fill, loads = p == 0 && load;
            wire [31:0] address = loads ? load_address : write_address[32*p +: 32];
            wire is_here = address >> ROW_BITS == b;
            assign enables[COLUMNS*p +: COLUMNS] = {COLUMNS{fills || loads && is_here}} |
                {COLUMNS{advance && is_here}} & write_enables[COLUMNS*p +: COLUMNS];
            assign row[ROW_BITS*p +: ROW_BITS] =
                fills ? fill_row[ROW_BITS-1:0] : address[ROW_BITS-1:0];
            assign data[WIDTH*p +: WIDTH] =
                fills ? fill_data[WIDTH*b +: WIDTH] : loads ? load_data : write_data[WIDTH*p +: WIDTH];
        end

        for (c = 0; c < COLUMNS; c = c + 1) begin : column
            integer i;
            always @(posedge clk)
                for (i = 0; i < PORTS; i = i + 1)
                    if (enables[COLUMNS*i + c])
                        rows[row[ROW_BITS*i +: ROW_BITS]][COLUMN*c +: COLUMN] <=
                            data[WIDTH*i + COLUMN*c +: COLUMN];
        end

        if (IS_REGISTERED != 0) begin : registered
            reg [WIDTH-1:0] value;
            always @(posedge clk) if (advance) value <= rows[read_address[ROW_BITS-1:0]];
            assign of_bank[b] = value;
        end else begin : immediate
            assign of_bank[b] = rows[read_address[ROW_BITS-1:0]];
        end
    end endgenerate
endmodule
