// A mesh network with its traffic. `latency` over `packets` is the mean latency, from the first cycle
// in which a packet could leave its node to the one in which its tail has arrived.
module noc #(
    parameter K = 4,      // routers a side, at most 16
    parameter DEPTH = 4,  // flits in a buffer, at least 2
    parameter FLITS = 5,  // in a packet
    parameter LOAD = 200  // thousandths of a flit for each node and cycle
) (
    input  wire              clk,
    input  wire              rst,
    input  wire [32*K*K-1:0] dice,
    output reg  [      31:0] packets,
    output reg  [      63:0] latency,
    output reg               overloaded  // A node has lost a packet.
);
    localparam NODES = K * K;

    reg [31:0] now;
    wire [4:0] valid[0:NODES-1], room[0:NODES-1];  // of each router's outputs, and of its inputs
    wire [5*49-1:0] flits[0:NODES-1];
    wire [NODES-1:0] loses, arrives;
    wire [32*NODES-1:0] ages;

    genvar r, p;
    generate
        for (r = 0; r < NODES; r = r + 1) begin : tiles
            localparam X = r % K, Y = r / K, NUMBER = r;
            wire [4:0] in_valid, out_room;
            wire [5*49-1:0] in_flit;
            for (p = 0; p < 4; p = p + 1) begin : links
                localparam IS_EDGE = p == 0 ? X == K - 1 : p == 1 ? X == 0 : p == 2 ? Y == K - 1 : Y == 0;
                localparam FAR = IS_EDGE ? r : p == 0 ? r + 1 : p == 1 ? r - 1 : p == 2 ? r + K : r - K;
                assign in_valid[p] = !IS_EDGE && valid[FAR][p^1];
                assign in_flit[49*p+:49] = IS_EDGE ? 49'b0 : flits[FAR][49*(p^1)+:49];
                assign out_room[p] = !IS_EDGE && room[FAR][p^1];
            end
            assign out_room[4] = 1'b1;

            noc_router #(
                .DEPTH(DEPTH)
            ) router (
                .clk(clk),
                .rst(rst),
                .x(X[3:0]),
                .y(Y[3:0]),
                .in_valid(in_valid),
                .in_flit(in_flit),
                .in_room(room[r]),
                .out_valid(valid[r]),
                .out_flit(flits[r]),
                .out_room(out_room)
            );
            noc_node #(
                .K(K),
                .FLITS(FLITS),
                .LOAD(LOAD)
            ) node (
                .clk(clk),
                .rst(rst),
                .number(NUMBER[7:0]),
                .now(now),
                .dice(dice[32*r+:32]),
                .room(room[r][4]),
                .valid(in_valid[4]),
                .flit(in_flit[4*49+:49]),
                .loses(loses[r])
            );
            assign arrives[r] = valid[r][4] && flits[r][4*49+48];
            assign ages[32*r+:32] = arrives[r] ? now + 32'd1 - flits[r][4*49+8+:32] : 32'd0;
        end
    endgenerate

    reg [31:0] new_packets;
    reg [63:0] new_latency;
    integer n;
    always @* begin
        new_packets = packets;
        new_latency = latency;
        for (n = 0; n < NODES; n = n + 1) begin
            new_packets = new_packets + {31'b0, arrives[n]};
            new_latency = new_latency + {32'b0, ages[32*n+:32]};
        end
    end

    always @(posedge clk) begin
        now <= rst ? 32'd0 : now + 32'd1;
        packets <= rst ? 32'd0 : new_packets;
        latency <= rst ? 64'd0 : new_latency;
        overloaded <= !rst && (overloaded || loses != 0);
    end
endmodule
