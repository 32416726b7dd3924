// Turns an MCU's samples into pixels, one a cycle, by JFIF's factors in 16 bits. Chroma is repeated, not blended.
module jpeg_colour (
    input  wire         clk,
    input  wire         running,
    input  wire         has_colour,
    input  wire         is_wide,
    input  wire         is_tall,
    input  wire [  2:0] lumas,
    input  wire         write,
    input  wire [  8:0] write_index,
    input  wire [  7:0] sample,
    input  wire [ 31:0] filled,
    output reg  [ 31:0] coloured,
    input  wire [ 31:0] stored,
    input  wire [  3:0] read_index,
    output wire [511:0] line
);
    reg [7:0] samples[0:1023], pixel;
    reg [511:0] lines[0:31];
    reg [479:0] gathered;

    function [7:0] clamp(input signed [31:0] level);
        clamp = level < 0 ? 8'd0 : level > 255 ? 8'd255 : level[7:0];
    endfunction

    wire [3:0] x = is_wide ? pixel[3:0] : {1'b0, pixel[2:0]}, y = is_wide ? pixel[7:4] : pixel[6:3];
    wire [2:0] block = is_wide ? {1'b0, y[3], x[3]} : {2'b0, y[3]};
    wire [5:0] place = {is_tall ? y[3:1] : y[2:0], is_wide ? x[3:1] : x[2:0]};
    wire signed [31:0] luma = {24'b0, samples[{coloured[0], block, y[2:0], x[2:0]}]};
    wire signed [31:0] blue = has_colour ? {24'b0, samples[{coloured[0], lumas, place}]} - 128 : 0;
    wire signed [31:0] red = has_colour ? {24'b0, samples[{coloured[0], lumas + 3'd1, place}]} - 128 : 0;
    wire [31:0] rgb = {
        8'b0,
        clamp(luma + ((116130 * blue + 32768) >>> 16)),
        clamp(luma + ((32768 - 22554 * blue - 46802 * red) >>> 16)),
        clamp(luma + ((91881 * red + 32768) >>> 16))
    };

    assign line = lines[{stored[0], read_index}];

    always @(posedge clk) begin
        if (write) samples[{filled[0], write_index}] <= sample;
        if (!running) begin
            {pixel, coloured} <= 0;
        end else if (filled != coloured && coloured - stored < 2) begin
            pixel <= pixel + 8'd1;
            gathered <= {rgb, gathered[479:32]};
            if (pixel[3:0] == 15) lines[{coloured[0], pixel[7:4]}] <= {rgb, gathered};
            if ({1'b0, pixel} + 9'd1 == {lumas, 6'b0}) {pixel, coloured} <= {8'b0, coloured + 32'd1};
        end
    end
endmodule
