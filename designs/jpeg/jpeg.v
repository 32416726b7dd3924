// Decodes a baseline JPEG scan in five stages that overlap: load, Huffman codes, inverse DCT, colour and
// store. Each hands on through two buffers. It takes grey, or YCbCr with the luma sampled 1 or 2 times each way.
//
// A task's words: the addresses of the tables, the scan and the output; the scan's length in kilobytes; MCUs;
// MCUs between restarts; and bits for colour, double width and double height. The tables have 11 lines for
// each of three components: for DC and then AC, a line with the 16 counts of codes and four of symbols; and the
// quantisers in zigzag order. The output has each MCU's pixels together, as red, green, blue and 0.
module jpeg #(
    parameter WINDOW = 16
) (
    input  wire         clk,
    input  wire         rst,
    input  wire         reg_write,
    input  wire [  7:0] reg_address,
    input  wire [ 31:0] reg_data,
    output wire [ 31:0] reg_value,
    output wire         dma_valid,
    output wire         dma_write,
    output wire [  3:0] dma_tag,
    output wire [ 31:0] dma_address,
    output wire [  6:0] dma_bytes,
    output wire [511:0] dma_data,
    input  wire         reply_valid,
    input  wire [  3:0] reply_tag,
    input  wire [511:0] reply_data,
    output wire         irq,
    output wire         busy
);
    wire [255:0] words;
    wire [31:0] task_address;
    wire task_request, running, finish;
    stack_task control (
        .clk(clk), .rst(rst), .reg_write(reg_write), .reg_address(reg_address), .reg_data(reg_data),
        .reg_value(reg_value), .request(task_request), .address(task_address),
        .reply(reply_valid && reply_tag == 0), .reply_data(reply_data), .words(words), .running(running),
        .finish(finish), .irq(irq), .busy(busy)
    );
    wire [31:0] chunks = words[127:96], mcus = words[159:128];
    wire has_colour = words[192], is_wide = words[193], is_tall = words[194];
    wire [2:0] lumas = is_wide && is_tall ? 3'd4 : is_wide || is_tall ? 3'd2 : 3'd1;
    wire [2:0] last_block = has_colour ? lumas + 3'd1 : 3'd0;

    reg has_tables;
    reg [31:0] loaded, stored;
    wire [31:0] load_address, consumed, decoded, transformed, filled, coloured;
    wire [15:0] load_index;
    wire load_request, loading, load_ends, load_reply = reply_valid && reply_tag == 1;
    wire wants_load = !has_tables || (loaded != chunks && loaded - consumed < 2);
    stack_burst #(WINDOW) loader (
        .clk(clk), .rst(rst), .go(running && !loading && wants_load),
        .go_address(has_tables ? words[63:32] + {loaded[21:0], 10'b0} : words[31:0]),
        .go_lines(has_tables ? 16'd16 : 16'd33), .request(load_request), .address(load_address), .grant(1'b1),
        .reply(load_reply), .sent(), .received(load_index), .active(loading), .ends(load_ends)
    );
    always @(posedge clk) begin
        has_tables <= running && (has_tables || load_ends);
        loaded <= running ? loaded + {31'b0, has_tables && load_ends} : 0;
    end

    wire [5:0] coefficient_index;
    wire [31:0] coefficient;
    jpeg_huffman huffman (
        .clk(clk), .running(running && has_tables), .chunks(chunks), .mcus(mcus), .restart(words[175:160]),
        .lumas(lumas), .last_block(last_block), .write(load_reply),
        .write_index(has_tables ? {2'b10, loaded[0], load_index[3:0]} : load_index[6:0]), .write_data(reply_data),
        .loaded(loaded), .consumed(consumed), .decoded(decoded), .transformed(transformed),
        .read_index(coefficient_index), .coefficient(coefficient)
    );

    wire sample_write;
    wire [8:0] sample_index;
    wire [7:0] sample;
    jpeg_idct idct (
        .clk(clk), .running(running), .last_block(last_block), .decoded(decoded), .transformed(transformed),
        .filled(filled), .coloured(coloured), .read_index(coefficient_index), .coefficient(coefficient),
        .write(sample_write), .write_index(sample_index), .sample(sample)
    );

    wire [31:0] store_address;
    wire [15:0] store_index;
    jpeg_colour colour (
        .clk(clk), .running(running), .has_colour(has_colour), .is_wide(is_wide), .is_tall(is_tall), .lumas(lumas),
        .write(sample_write), .write_index(sample_index), .sample(sample), .filled(filled), .coloured(coloured),
        .stored(stored), .read_index(store_index[3:0]), .line(dma_data)
    );

    wire store_request, storing, store_ends;
    stack_burst #(WINDOW) storer (
        .clk(clk), .rst(rst), .go(running && !storing && stored != coloured),
        .go_address(words[95:64] + stored * {21'b0, lumas, 8'b0}), .go_lines({11'b0, lumas, 2'b0}),
        .request(store_request), .address(store_address), .grant(!load_request),
        .reply(reply_valid && reply_tag == 2), .sent(store_index), .received(), .active(storing), .ends(store_ends)
    );
    always @(posedge clk) stored <= running ? stored + {31'b0, store_ends} : 0;

    assign finish = stored == mcus && !wants_load;
    assign dma_valid = task_request || load_request || store_request;
    assign dma_write = store_request && !load_request;
    assign dma_tag = load_request ? 4'd1 : store_request ? 4'd2 : 4'd0;
    assign dma_address = load_request ? load_address : store_request ? store_address : task_address;
    assign dma_bytes = 64;
endmodule
