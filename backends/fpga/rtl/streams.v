// Streams of 64-byte beats from and to AXI4. Buffers start on a page, and every burst but a stream's
// last has 16 beats, so none crosses a 4 KiB boundary. A burst is asked for only when all its data,
// or the room for them, is at hand, so the bus never waits for the design.
module cyclebench_fifo #(parameter BITS = 5) (
    input  wire         clk,
    input  wire         clear,
    input  wire         push,
    input  wire [511:0] tail,
    input  wire         pop,
    output wire [511:0] head,
    output wire         is_empty,
    output wire         is_full
);
    reg [511:0]  beats [0:(1<<BITS)-1];
    reg [BITS:0] pushed, popped;
    assign head = beats[popped[BITS-1:0]];
    assign is_empty = pushed == popped;
    assign is_full = pushed == {!popped[BITS], popped[BITS-1:0]};

    always @(posedge clk) begin
        if (push) beats[pushed[BITS-1:0]] <= tail;
        if (push) pushed <= pushed + 1;
        if (pop) popped <= popped + 1;
        if (clear) {pushed, popped} <= 0;
    end
endmodule

module cyclebench_reader (
    input  wire         clk,
    input  wire         reset,
    input  wire         start,
    input  wire [63:0]  address,
    input  wire [31:0]  beats,
    input  wire         active,     // it may ask for more
    output wire         is_quiet,   // nothing is on its way
    output wire         is_spent,   // and nothing is left

    output wire         valid,
    output wire [511:0] beat,
    input  wire         take,

    output reg          arvalid,
    input  wire         arready,
    output reg  [63:0]  araddr,
    output reg  [7:0]   arlen,
    input  wire         rvalid,
    input  wire [511:0] rdata
);
    localparam BITS = 7;  // enough beats to cover the latency of a card's memory

    reg  [31:0] left;
    reg  [7:0]  promised, awaited;
    wire [7:0]  length = left < 16 ? left[7:0] : 8'd16;
    wire asks = active && !arvalid && left != 0 && promised <= (1 << BITS) - 16;
    wire [7:0]  asked = asks ? length : 8'd0;
    wire is_empty, unused_is_full;
    assign valid = !is_empty, is_quiet = awaited == 0, is_spent = left == 0 && promised == 0;
    cyclebench_fifo #(BITS) fifo (clk, reset || start, rvalid, rdata, take, beat, is_empty, unused_is_full);

    always @(posedge clk) begin
        left <= left - {24'd0, asked};
        promised <= promised + asked - {7'd0, take};
        awaited <= awaited + asked - {7'd0, rvalid};
        if (asks) {arvalid, arlen} <= {1'b1, length - 8'd1};
        if (arvalid && arready) {arvalid, araddr} <= {1'b0, araddr + 64'd1024};
        if (start) {araddr, left, promised} <= {address, beats, 8'd0};
        if (reset) {arvalid, left, promised, awaited} <= 0;
    end
endmodule

module cyclebench_writer (
    input  wire         clk,
    input  wire         reset,
    input  wire         seek,       // only while it is quiet
    input  wire [63:0]  address,
    input  wire         flush,      // no more beats come before the next seek
    output wire         is_quiet,

    output wire         has_room,
    input  wire [511:0] beat,
    input  wire         push,

    output reg          awvalid,
    input  wire         awready,
    output reg  [63:0]  awaddr,
    output reg  [7:0]   awlen,
    output wire         wvalid,
    input  wire         wready,
    output wire [511:0] wdata,
    output wire         wlast,
    input  wire         bvalid
);
    reg  [7:0] unclaimed, unsent, unanswered;  // beats, beats of this burst, and bursts
    wire [7:0] length = unclaimed < 16 ? unclaimed : 8'd16;
    wire asks = !awvalid && unsent == 0 && !unanswered[7] && (unclaimed >= 16 || flush && unclaimed != 0);
    wire is_full, unused_is_empty, sends = wvalid && wready;
    assign has_room = !is_full, wvalid = unsent != 0, wlast = unsent == 1;
    assign is_quiet = unclaimed == 0 && unanswered == 0;
    cyclebench_fifo #(5) fifo (clk, reset, push, beat, sends, wdata, unused_is_empty, is_full);

    always @(posedge clk) begin
        unclaimed <= unclaimed + {7'd0, push} - (asks ? length : 8'd0);
        unanswered <= unanswered + {7'd0, asks} - {7'd0, bvalid};
        if (sends) unsent <= unsent - 1;
        if (asks) {awvalid, awlen, unsent} <= {1'b1, length - 8'd1, length};
        if (awvalid && awready) {awvalid, awaddr} <= {1'b0, awaddr + 64'd1024};
        if (seek) awaddr <= address;
        if (reset) {awvalid, unclaimed, unsent, unanswered} <= 0;
    end
endmodule
