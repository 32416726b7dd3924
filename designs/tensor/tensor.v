// Multiplies matrices of signed bytes, in three stages that overlap: load, compute and store. It holds the
// weights of 64 filters, and two tiles of 16 rows on each side. A cycle gives the product of two lines.
//
// A task's words: the addresses of the input, the weights and the output; tiles; lines in a row (1 to 32);
// blocks of filters; and the shift. An output is its sum, shifted and kept within 0 to 127. Those of one
// block lie together, a line for each row.
module tensor #(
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
    wire [31:0] tiles = words[127:96], blocks = words[191:160];
    wire [5:0] depth = words[133:128];
    wire [4:0] shift = words[196:192];

    reg [511:0] weights[0:2047], inputs[0:1023], outputs[0:31];
    reg [31:0] loaded, computed, stored;  // tiles so far

    reg [31:0] tile, block, input_at, weights_at;
    reg has_weights;
    wire [31:0] load_address;
    wire [15:0] load_index;
    wire load_request, loading, load_ends, load_reply = reply_valid && reply_tag == 1;
    wire loads = running && !loading && block != blocks && loaded - computed < (has_weights ? 2 : 1);
    stack_burst #(WINDOW) loader (
        .clk(clk), .rst(rst), .go(loads),
        .go_address(has_weights ? words[31:0] + input_at : words[63:32] + weights_at),
        .go_lines(has_weights ? {6'b0, depth, 4'b0} : {4'b0, depth, 6'b0}), .request(load_request),
        .address(load_address), .grant(1'b1), .reply(load_reply), .sent(), .received(load_index),
        .active(loading), .ends(load_ends)
    );
    always @(posedge clk) begin
        if (load_reply && !has_weights) weights[load_index[10:0]] <= reply_data;
        if (load_reply && has_weights) inputs[{loaded[0], load_index[8:0]}] <= reply_data;
        if (!running) begin
            {loaded, tile, block, input_at, weights_at, has_weights} <= 0;
        end else if (load_ends && !has_weights) begin
            has_weights <= 1;
            weights_at <= weights_at + {14'b0, depth, 12'b0};
        end else if (load_ends) begin
            loaded <= loaded + 1;
            tile <= tile + 1;
            input_at <= input_at + {16'b0, depth, 10'b0};
            if (tile + 1 == tiles) {tile, input_at, has_weights, block} <= {65'b0, block + 32'd1};
        end
    end

    reg [5:0] step, filter;
    reg [3:0] row;
    reg [8:0] row_at;
    reg [10:0] weight_index;
    reg [503:0] gathered;
    reg signed [31:0] partial, sum;
    wire computes = running && loaded != computed && computed - stored < 2;
    wire [511:0] left = inputs[{computed[0], row_at + {3'b0, step}}], right = weights[weight_index];
    wire signed [31:0] shifted = sum >>> shift;
    wire [7:0] result = shifted < 0 ? 8'd0 : shifted > 127 ? 8'd127 : shifted[7:0];
    integer i;
    always @* begin
        sum = partial;
        for (i = 0; i < 64; i = i + 1) sum = sum + $signed(left[8*i+:8]) * $signed(right[8*i+:8]);
    end
    always @(posedge clk) begin
        if (!running) begin
            {computed, step, filter, row, row_at, weight_index, partial} <= 0;
        end else if (computes) begin
            {step, partial, weight_index} <= {step + 6'd1, sum, weight_index + 11'd1};
            if (step + 6'd1 == depth) begin
                {step, partial, filter} <= {38'b0, filter + 6'd1};
                gathered <= {result, gathered[503:8]};
                if (filter == 63) begin
                    outputs[{computed[0], row}] <= {result, gathered};
                    {weight_index, row, row_at} <= {11'b0, row + 4'd1, row_at + {3'b0, depth}};
                    if (row == 15) {row_at, computed} <= {9'b0, computed + 32'd1};
                end
            end
        end
    end

    wire [31:0] store_address;
    wire [15:0] store_index;
    wire store_request, storing, store_ends;
    stack_burst #(WINDOW) storer (
        .clk(clk), .rst(rst), .go(running && !storing && stored != computed),
        .go_address(words[95:64] + {stored[21:0], 10'b0}), .go_lines(16'd16), .request(store_request),
        .address(store_address), .grant(!load_request), .reply(reply_valid && reply_tag == 2),
        .sent(store_index), .received(), .active(storing), .ends(store_ends)
    );
    always @(posedge clk) stored <= running ? stored + {31'b0, store_ends} : 0;

    assign finish = block == blocks && stored == loaded;
    assign dma_valid = task_request || load_request || store_request;
    assign dma_write = store_request && !load_request;
    assign dma_tag = load_request ? 4'd1 : store_request ? 4'd2 : 4'd0;
    assign dma_address = load_request ? load_address : store_request ? store_address : task_address;
    assign dma_bytes = 64;
    assign dma_data = outputs[{stored[0], store_index[3:0]}];
endmodule
