// A node: it makes packets as its dice fall, queues them, and sends each flit by flit.
module noc_node #(
    parameter K = 4,
    parameter FLITS = 5,
    parameter LOAD = 200
) (
    input  wire        clk,
    input  wire        rst,
    input  wire [ 7:0] number,
    input  wire [31:0] now,
    input  wire [31:0] dice,  // a byte each for y and x, and 16 bits for whether it makes a packet
    input  wire        room,
    output wire        valid,
    output wire [48:0] flit,
    output wire        loses  // a packet, since its queue is full
);
    localparam CHANCE = 65536 * LOAD / (1000 * FLITS);

    wire makes = {16'b0, dice[15:0]} < CHANCE;
    wire [11:0] x = dice[23:16] * K[11:0], y = dice[31:24] * K[11:0];
    wire [39:0] packet;
    wire has_packet, has_room;
    reg [15:0] sent;
    wire is_tail = {16'b0, sent} == FLITS - 1;

    noc_queue #(
        .WIDTH(40),
        .DEPTH(64)
    ) waiting (
        .clk(clk),
        .rst(rst),
        .push(makes && has_room),
        .data({y[11:8], x[11:8], now + 32'd1}),
        .pop(valid && is_tail),
        .first(packet),
        .has_item(has_packet),
        .has_room(has_room)
    );

    assign valid = has_packet && room;
    assign flit = {is_tail, packet, number};
    assign loses = makes && !has_room;

    always @(posedge clk) sent <= rst || (valid && is_tail) ? 16'd0 : sent + {15'b0, valid};
endmodule
