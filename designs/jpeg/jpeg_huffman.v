// Turns the scan into blocks of dequantised coefficients. It takes a cycle for each byte, one for each bit, two
// more for each symbol and one for each block. Markers are passed over, and a code that is in no table ends its block.
module jpeg_huffman (
    input  wire         clk,
    input  wire         running,
    input  wire [ 31:0] chunks,
    input  wire [ 31:0] mcus,
    input  wire [ 15:0] restart,
    input  wire [  2:0] lumas,
    input  wire [  2:0] last_block,
    // Lines of the tables from 0, and of the scan from 64.
    input  wire         write,
    input  wire [  6:0] write_index,
    input  wire [511:0] write_data,
    input  wire [ 31:0] loaded,
    output wire [ 31:0] consumed,
    output reg  [ 31:0] decoded,
    input  wire [ 31:0] transformed,
    input  wire [  5:0] read_index,
    output wire [ 31:0] coefficient
);
    localparam IDLE = 0, CODE = 1, SYMBOL = 2, EXTRA = 3, STORE = 4;

    reg [511:0] lines[0:95];
    reg [31:0] coefficients[0:127];
    reg [63:0] present[0:1];

    // For each place in the zigzag, that in the block.
    function [383:0] zigzag(input integer side);
        integer diagonal, n, place;
        begin
            zigzag = 0;
            for (diagonal = 2 * side - 2; diagonal >= 0; diagonal = diagonal - 1)
                for (n = side - 1; n >= 0; n = n - 1) begin
                    place = diagonal % 2 == 1 ? (side - 1) * n + diagonal : side * diagonal - (side - 1) * n;
                    if (diagonal - n >= 0 && diagonal - n < side) zigzag = {zigzag[377:0], place[5:0]};
                end
        end
    endfunction
    localparam [383:0] ZIGZAG = zigzag(8);

    reg [31:0] position, mcu;
    reg [15:0] since_restart, value;
    reg [16:0] excess;  // of the code so far over the first of its length
    reg [7:0] current, symbol_index;
    reg [6:0] k;
    reg [3:0] bits, length, run, size, left;
    reg [2:0] state, block;
    reg after_ff, is_lost;
    reg [31:0] previous[0:2];

    wire [1:0] component = block < lumas ? 2'd0 : block == lumas ? 2'd1 : 2'd2;
    wire [6:0] tables = 7'd11 * component, codes = tables + (k == 0 ? 7'd0 : 7'd5);
    wire [7:0] code_count = lines[codes][8*length+:8];
    wire [7:0] symbol = is_lost ? 8'd0 : lines[codes+7'd1+{5'b0, symbol_index[7:6]}][8*symbol_index[5:0]+:8];
    wire [6:0] place = k + {3'b0, run};
    wire [5:0] natural = ZIGZAG[6*place[5:0]+:6];
    wire [7:0] quantiser = lines[tables+7'd10][8*place[5:0]+:8];
    wire [7:0] next_byte = consumed < chunks ? lines[{2'b10, position[10:6]}][8*position[5:0]+:8] : 8'd0;
    wire [16:0] longer = {excess[15:0], current[7]};
    wire [31:0] difference = size == 0 || value[size-4'd1] ? {16'b0, value} : {16'b0, value} + 1 - (32'd1 << size);
    wire [31:0] level = k == 0 ? previous[component] + difference : difference;
    wire wants_bit = state == CODE || state == EXTRA;
    wire ends = place >= 63 || (k != 0 && size == 0 && run != 15);

    assign consumed = position >> 10;
    assign coefficient = present[transformed[0]][read_index] ? coefficients[{transformed[0], read_index}] : 0;

    always @(posedge clk) begin
        if (write) lines[write_index] <= write_data;
        if (!running) begin
            {position, mcu, since_restart, decoded, bits, state, block, after_ff} <= 0;
            {previous[0], previous[1], previous[2]} <= 0;
        end else if (wants_bit && bits == 0) begin
            if (consumed < loaded || consumed >= chunks) begin
                position <= position + 1;
                after_ff <= next_byte == 8'hff;
                current <= after_ff ? 8'hff : next_byte;
                bits <= (after_ff ? next_byte == 0 : next_byte != 8'hff) ? 4'd8 : 4'd0;
            end
        end else begin
            if (wants_bit) {current, bits} <= {current << 1, bits - 4'd1};
            case (state)
                IDLE:
                if (mcu != mcus && decoded - transformed < 2) begin
                    {k, excess, length, symbol_index} <= 0;
                    present[decoded[0]] <= 0;
                    state <= CODE;
                end
                CODE: begin
                    is_lost <= longer >= {9'b0, code_count};
                    symbol_index <= symbol_index + (longer < {9'b0, code_count} ? longer[7:0] : code_count);
                    excess <= longer - {9'b0, code_count};
                    length <= length + 4'd1;
                    if (longer < {9'b0, code_count} || length == 15) state <= SYMBOL;
                end
                SYMBOL: begin
                    {run, size, left, value} <= {k == 0 ? 4'd0 : symbol[7:4], symbol[3:0], symbol[3:0], 16'b0};
                    state <= symbol[3:0] == 0 ? STORE : EXTRA;
                end
                EXTRA: begin
                    {value, left} <= {value[14:0], current[7], left - 4'd1};
                    if (left == 1) state <= STORE;
                end
                default: begin
                    if (place < 64) begin
                        coefficients[{decoded[0], natural}] <= level * {24'b0, quantiser};
                        present[decoded[0]] <= present[decoded[0]] | 64'd1 << natural;
                    end
                    if (k == 0) previous[component] <= level;
                    {k, excess, length, symbol_index} <= {place + 7'd1, 29'b0};
                    state <= ends ? IDLE : CODE;
                    if (ends) {decoded, block} <= {decoded + 32'd1, block + 3'd1};
                    if (ends && block == last_block) begin
                        {block, mcu, since_restart} <= {3'b0, mcu + 32'd1, since_restart + 16'd1};
                        if (restart != 0 && since_restart + 16'd1 == restart)
                            {since_restart, bits, previous[0], previous[1], previous[2]} <= 0;
                    end
                end
            endcase
        end
    end
endmodule
