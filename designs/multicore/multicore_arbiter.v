// Grants one of N requests in each cycle, in turn, and passes on the winner's payload.
module multicore_arbiter #(
    parameter N     = 4,
    parameter WIDTH = 32
) (
    input  wire               clk,
    input  wire               rst,
    input  wire [N-1:0]       request,
    input  wire [N*WIDTH-1:0] payloads,
    output wire [N-1:0]       grant,
    output reg  [WIDTH-1:0]   payload     // 0 if there is no request
);
    reg  [N-1:0] later;    // those after the last winner

    wire [N-1:0] eligible = |(request & later) ? request & later : request;

    assign grant = eligible & -eligible;

    always @(posedge clk) begin
        if (rst) later <= {N{1'b0}};
        else if (|request) later <= ~grant & -grant;
    end

    integer i;

    always @* begin
        payload = {WIDTH{1'b0}};
        for (i = 0; i < N; i = i + 1)
            if (grant[i]) payload = payloads[i*WIDTH +: WIDTH];
    end
endmodule
