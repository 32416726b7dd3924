// A queue. What is pushed in one cycle can be popped in the next.
module noc_queue #(
    parameter WIDTH = 8,
    parameter DEPTH = 4
) (
    input  wire             clk,
    input  wire             rst,
    input  wire             push,  // only if it has room
    input  wire [WIDTH-1:0] data,
    input  wire             pop,   // only if it has an item
    output wire [WIDTH-1:0] first,
    output wire             has_item,
    output wire             has_room
);
    localparam BITS = $clog2(DEPTH);

    reg [WIDTH-1:0] items[0:(1 << BITS) - 1];
    reg [BITS:0] pushed, popped;
    wire [BITS:0] count = pushed - popped;

    assign has_item = count != 0;
    assign has_room = count != DEPTH[BITS:0];
    assign first = has_item ? items[popped[BITS-1:0]] : 0;

    always @(posedge clk) begin
        if (push) items[pushed[BITS-1:0]] <= data;
        pushed <= rst ? 0 : pushed + {{BITS{1'b0}}, push};
        popped <= rst ? 0 : popped + {{BITS{1'b0}}, pop};
    end
endmodule
