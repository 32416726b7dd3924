// Asks for consecutive lines, with at most WINDOW of them in flight.
module stack_burst #(
    parameter WINDOW = 16
) (
    input  wire        clk,
    input  wire        rst,
    input  wire        go,  // only while it is not active
    input  wire [31:0] go_address,
    input  wire [15:0] go_lines,
    output wire        request,
    output reg  [31:0] address,
    input  wire        grant,
    input  wire        reply,
    output reg  [15:0] sent,
    output reg  [15:0] received,
    output wire        active,
    output wire        ends  // with this reply
);
    reg [15:0] lines;
    wire [15:0] flying = sent - received;

    assign request = sent != lines && flying < WINDOW[15:0];
    assign active = received != lines;
    assign ends = reply && received + 16'd1 == lines;

    always @(posedge clk) begin
        if (rst || go) begin
            lines <= rst ? 16'd0 : go_lines;
            address <= go_address;
            sent <= 0;
            received <= 0;
        end else begin
            if (request && grant) begin
                sent <= sent + 16'd1;
                address <= address + 64;
            end
            if (reply) received <= received + 16'd1;
        end
    end
endmodule
