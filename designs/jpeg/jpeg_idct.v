// The inverse DCT of Loeffler, Ligtenberg and Moschytz, with the 13-bit factors and the rounding of libjpeg's
// accurate one. Each column and then each row takes eight cycles to come in and eight to go out.
module jpeg_idct (
    input  wire        clk,
    input  wire        running,
    input  wire [ 2:0] last_block,
    input  wire [31:0] decoded,
    output reg  [31:0] transformed,  // blocks
    output reg  [31:0] filled,       // MCUs
    input  wire [31:0] coloured,
    output wire [ 5:0] read_index,
    input  wire [31:0] coefficient,
    output wire        write,
    output wire [ 8:0] write_index,
    output wire [ 7:0] sample
);
    reg [7:0] step;
    reg [2:0] block;
    reg [31:0] columns[0:63];
    reg signed [31:0] x0, x1, x2, x3, x4, x5, x6, x7;
    wire goes = running && decoded != transformed && filled - coloured < 2;
    wire by_rows = step[7], is_out = step[3];
    wire [2:0] which = step[6:4], n = step[2:0];
    wire [1:0] pair = n[2] ? ~n[1:0] : n[1:0];

    wire signed [31:0] turn = (x2 + x6) * 4433, all = (x1 + x3 + x5 + x7) * 9633;
    wire signed [31:0] outer = (x0 + x4) * 8192, inner = (x0 - x4) * 8192;
    wire signed [31:0] high = turn + x2 * 6270, low = turn - x6 * 15137;
    wire signed [31:0] z17 = (x1 + x7) * 7373, z35 = (x3 + x5) * 20995;
    wire signed [31:0] z37 = all - (x3 + x7) * 16069, z15 = all - (x1 + x5) * 3196;
    wire signed [31:0] even = pair == 0 ? outer + high : pair == 1 ? inner + low : pair == 2 ? inner - low : outer - high;
    wire signed [31:0] odd = pair == 0 ? x1 * 12299 - z17 + z15
                           : pair == 1 ? x3 * 25172 - z35 + z37
                           : pair == 2 ? x5 * 16819 - z35 + z15 : x7 * 2446 - z17 + z37;
    wire signed [31:0] sum = n[2] ? even - odd : even + odd;
    wire signed [31:0] middle = (sum + 1024) >>> 11, level = ((sum + 131072) >>> 18) + 128;

    assign read_index = {n, which};
    assign write = goes && by_rows && is_out;
    assign write_index = {block, which, n};
    assign sample = level < 0 ? 8'd0 : level > 255 ? 8'd255 : level[7:0];

    always @(posedge clk) begin
        if (!running) begin
            {step, block, transformed, filled} <= 0;
        end else if (goes) begin
            step <= step + 8'd1;
            if (!is_out)
                {x0, x1, x2, x3, x4, x5, x6, x7} <= {x1, x2, x3, x4, x5, x6, x7, by_rows ? columns[{which, n}] : coefficient};
            else if (!by_rows) columns[{n, which}] <= middle;
            if (step == 255) {transformed, block} <= {transformed + 32'd1, block + 3'd1};
            if (step == 255 && block == last_block) {filled, block} <= {filled + 32'd1, 3'b0};
        end
    end
endmodule
