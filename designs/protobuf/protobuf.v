// Serialises Protocol Buffers backwards, a byte a cycle, so that a message's length is known when its turn comes.
//
// A message is an array of fields that starts on a line. A field has four words: its key, or 0 for none; its
// kind; and its value or, for bytes and messages, their address and count. A task's words: a message's address
// and count; the end of the output, on a line; and a line for the result, which is the output's length.
// Messages more than 16 deep are written as empty.
module protobuf #(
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
    localparam ZIGZAG = 1, FIXED32 = 2, FIXED64 = 3, BYTES = 4, MESSAGE = 5;  // and 0, a varint
    localparam START = 0, NEXT = 1, ASK = 2, AWAIT = 3, TEXT = 4, SIZE = 5, EMIT = 6, PAD = 7, REPORT = 8, DONE = 9;

    reg [511:0] fields, text, lines[0:15];
    reg [503:0] gathered;
    reg [127:0] outer[0:15];  // of each message around this one: its address and index, this one's key and start
    reg [63:0] value;
    reg [31:0] message, index, key, text_address, text_left, written, length, sent, stored;
    reg [4:0] depth;
    reg [3:0] state, left;
    reg has_fields, has_text, is_fixed, wants_text, is_first;

    wire [31:0] field_index = index - 1, byte_address = text_address + text_left - 1;
    wire [127:0] field = fields[128*field_index[1:0]+:128], around = outer[depth[3:0]-4'd1];
    wire [2:0] kind = field[34:32];
    wire [63:0] number = field[127:64], group = is_fixed ? value >> {left, 3'b0} : value >> 7 * left;
    wire has_room = (written >> 6) - stored < 16;
    wire emits = has_room && (state == EMIT || (state == TEXT && text_left != 0 && has_text) || (state == PAD && written[5:0] != 0));
    wire [7:0] next_byte = state == PAD ? 8'd0 : state == TEXT ? text[8*byte_address[5:0]+:8] : is_fixed ? group[7:0] : {!is_first, group[6:0]};

    wire load_request = state == ASK, is_reporting = state == REPORT && sent == written >> 6;
    wire store_request = running && (is_reporting || (state != DONE && sent != written >> 6 && sent - stored < WINDOW));
    wire [31:0] load_address = (wants_text ? byte_address : message + {field_index[27:0], 4'b0}) & ~32'd63;
    wire [31:0] store_address = is_reporting ? words[127:96] : words[95:64] - {sent[25:0] + 26'd1, 6'b0};

    integer n;
    always @(posedge clk) begin
        if (emits) begin
            written <= written + 1;
            gathered <= {gathered[495:0], next_byte};
            if (written[5:0] == 63) lines[written[9:6]] <= {gathered, next_byte};
        end
        if (dma_write) sent <= sent + 1;
        if (reply_valid && reply_tag == 2) stored <= stored + 1;
        case (state)
            START: {message, index, state} <= {words[31:0], words[63:32], NEXT[3:0]};
            NEXT:
            if (index == 0 && depth == 0) begin
                {length, state} <= {written, PAD[3:0]};
            end else if (index == 0) begin
                {message, index, key, value} <= {around[127:32], 32'b0, written - around[31:0]};
                {depth, has_fields, state} <= {depth - 5'd1, 1'b0, SIZE[3:0]};
            end else if (!has_fields) begin
                {wants_text, state} <= {1'b0, ASK[3:0]};
            end else begin
                {index, key, has_fields} <= {field_index, field[31:0], field_index[1:0] != 0};
                value <= kind == ZIGZAG ? number << 1 ^ {64{number[63]}} : kind >= MESSAGE ? 64'b0 : kind == BYTES ? number >> 32 : number;
                {text_left, text_address, has_text} <= {number, 1'b0};
                {is_fixed, left} <= {kind == FIXED32 || kind == FIXED64, kind == FIXED32 ? 4'd3 : 4'd7};
                state <= kind == BYTES ? TEXT : kind == FIXED32 || kind == FIXED64 ? EMIT : SIZE;
                if (kind == MESSAGE && depth != 16) begin
                    outer[depth[3:0]] <= {message, field_index, field[31:0], written};
                    {index, message, depth, has_fields, state} <= {number, depth + 5'd1, 1'b0, NEXT[3:0]};
                end
            end
            ASK: state <= AWAIT;
            AWAIT:
            if (reply_valid && reply_tag == 1) begin
                if (wants_text) {text, has_text, state} <= {reply_data, 1'b1, TEXT[3:0]};
                else {fields, has_fields, state} <= {reply_data, 1'b1, NEXT[3:0]};
            end
            TEXT:
            if (text_left == 0) state <= SIZE;
            else if (!has_text) {wants_text, state} <= {1'b1, ASK[3:0]};
            else if (emits) {text_left, has_text} <= {text_left - 32'd1, byte_address[5:0] != 0};
            SIZE: begin
                {left, is_fixed, is_first, state} <= {4'd0, 2'b01, EMIT[3:0]};
                for (n = 1; n < 10; n = n + 1) if (value >> 7 * n != 0) left <= n[3:0];
            end
            EMIT:
            if (emits) begin
                {left, is_first} <= {left - 4'd1, 1'b0};
                if (left == 0) {value, key, state} <= {32'b0, key, 32'b0, key != 0 ? SIZE[3:0] : NEXT[3:0]};
            end
            PAD: if (written[5:0] == 0) state <= REPORT;
            REPORT: if (is_reporting) state <= DONE;
            default: ;
        endcase
        if (!running) {state, written, sent, stored, depth, has_fields} <= 0;
    end

    assign finish = state == DONE && stored == sent;
    assign dma_valid = task_request || load_request || store_request;
    assign dma_write = store_request && !load_request;
    assign dma_tag = load_request ? 4'd1 : store_request ? 4'd2 : 4'd0;
    assign dma_address = load_request ? load_address : store_request ? store_address : task_address;
    assign dma_bytes = is_reporting ? 7'd4 : 7'd64;
    assign dma_data = is_reporting ? {480'b0, length} : lines[sent[3:0]];
endmodule
