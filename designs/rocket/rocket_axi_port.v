// Serves one of Rocket's 64-bit AXI4 ports from a 32-bit port of the platform, a burst at a time.
//
// It covers what Rocket sends: incrementing bursts of whole beats, and narrow single beats. A
// narrow read fetches the whole beat, which is harmless because no read of the platform has an
// effect. A beat takes three cycles to read and two to write.
module rocket_axi_port (
    input  wire        clk,
    input  wire        rst,
    input  wire        may_start,    // a new burst may be taken in this cycle
    output wire        busy,         // from the next cycle until the burst's last answer

    input  wire        aw_valid,
    output wire        aw_ready,
    input  wire [3:0]  aw_id,
    input  wire [31:0] aw_addr,

    input  wire        w_valid,
    output wire        w_ready,
    input  wire [63:0] w_data,
    input  wire [7:0]  w_strb,
    input  wire        w_last,

    output wire        b_valid,
    input  wire        b_ready,
    output wire [3:0]  b_id,

    input  wire        ar_valid,
    output wire        ar_ready,
    input  wire [3:0]  ar_id,
    input  wire [31:0] ar_addr,
    input  wire [7:0]  ar_len,

    output wire        r_valid,
    input  wire        r_ready,
    output wire [3:0]  r_id,
    output wire [63:0] r_data,
    output wire        r_last,

    output wire        en,
    output wire [31:0] addr,
    output wire [3:0]  wstrb,        // the bytes to write; 0 for a read
    output wire [31:0] wdata,
    input  wire [31:0] rdata         // from the cycle after en until the next en
);
    // LOW and HIGH each move that word of a beat. ANSWER offers a beat that was read, or the
    // response to a whole write.
    localparam [1:0] IDLE = 2'd0, LOW = 2'd1, HIGH = 2'd2, ANSWER = 2'd3;

    reg [1:0]  state;
    reg        writing;
    reg [3:0]  id;
    reg [28:0] beat;          // its address, in units of 8 bytes
    reg [7:0]  beats_left;    // of a read, after this one
    reg [31:0] low_word;

    wire high   = state == HIGH;
    wire moving = state == LOW || high;

    assign busy     = state != IDLE;
    assign aw_ready = !busy && may_start;
    assign ar_ready = aw_ready && !aw_valid;
    assign w_ready  = writing && high;

    assign b_valid = state == ANSWER && writing;
    assign b_id    = id;
    assign r_valid = state == ANSWER && !writing;
    assign r_id    = id;
    assign r_data  = {rdata, low_word};
    assign r_last  = beats_left == 8'd0;

    // A word with no byte to write is skipped, since the platform would take it for a read.
    assign en    = moving && (!writing || (w_valid && wstrb != 4'd0));
    assign addr  = {beat, high, 2'b00};
    assign wstrb = !writing ? 4'd0 : high ? w_strb[7:4] : w_strb[3:0];
    assign wdata = high ? w_data[63:32] : w_data[31:0];

    always @(posedge clk) begin
        if (rst) begin
            state <= IDLE;
        end else begin
            case (state)
                IDLE: if (may_start && (aw_valid || ar_valid)) begin
                    state      <= LOW;
                    writing    <= aw_valid;
                    id         <= aw_valid ? aw_id : ar_id;
                    beat       <= aw_valid ? aw_addr[31:3] : ar_addr[31:3];
                    beats_left <= ar_len;
                end
                LOW: if (!writing || w_valid) state <= HIGH;
                HIGH: if (writing && !w_last) begin
                    state <= LOW;
                    beat  <= beat + 29'd1;
                end else begin
                    state    <= ANSWER;
                    low_word <= rdata;
                end
                ANSWER: if (writing ? b_ready : r_ready && r_last) begin
                    state <= IDLE;
                end else if (!writing && r_ready) begin
                    state      <= LOW;
                    beat       <= beat + 29'd1;
                    beats_left <= beats_left - 8'd1;
                end
            endcase
        end
    end
endmodule
