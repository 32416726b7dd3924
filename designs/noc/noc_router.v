// A wormhole router that a flit crosses in one cycle, along x and then along y. A free output goes to
// the oldest packet that wants it, which keeps it until its tail has left.
//
// A flit is {tail, y, x, birth}: where it goes, and a number that is lower for an older packet.
// The ports are east, west, north, south and the node.
module noc_router #(
    parameter DEPTH = 4
) (
    input  wire            clk,
    input  wire            rst,
    input  wire [     3:0] x,
    input  wire [     3:0] y,
    input  wire [     4:0] in_valid,
    input  wire [5*49-1:0] in_flit,
    output wire [     4:0] in_room,
    output wire [     4:0] out_valid,
    output wire [5*49-1:0] out_flit,
    input  wire [     4:0] out_room
);
    wire [5*49-1:0] first;
    wire [4:0] has_flit;
    wire [5*5-1:0] wants, moves;  // by input, then output

    genvar i, o;
    generate
        for (i = 0; i < 5; i = i + 1) begin : inputs
            noc_queue #(
                .WIDTH(49),
                .DEPTH(DEPTH)
            ) buffer (
                .clk(clk),
                .rst(rst),
                .push(in_valid[i]),
                .data(in_flit[49*i+:49]),
                .pop(|moves[5*i+:5]),
                .first(first[49*i+:49]),
                .has_item(has_flit[i]),
                .has_room(in_room[i])
            );
            wire [3:0] to_x = first[49*i+40+:4], to_y = first[49*i+44+:4];
            assign wants[5*i+:5] = !has_flit[i] ? 5'b00000
                                 : to_x > x ? 5'b00001 : to_x < x ? 5'b00010
                                 : to_y > y ? 5'b00100 : to_y < y ? 5'b01000 : 5'b10000;
        end

        for (o = 0; o < 5; o = o + 1) begin : outputs
            reg [4:0] holder, winner;  // a bit for each input
            reg [48:0] flit;
            integer n;
            always @* begin
                winner = 0;
                flit = 0;
                for (n = 0; n < 5; n = n + 1)
                    if (wants[5*n+o] && (holder != 0 ? holder[n]
                                                     : winner == 0 || first[49*n+:40] < flit[39:0])) begin
                        winner = 5'b1 << n;
                        flit = first[49*n+:49];
                    end
            end
            assign out_valid[o] = winner != 0 && out_room[o];
            assign out_flit[49*o+:49] = flit;
            for (i = 0; i < 5; i = i + 1) begin : grants
                assign moves[5*i+o] = winner[i] && out_room[o];
            end
            always @(posedge clk) holder <= rst || (out_valid[o] && flit[48]) ? 5'b0 : holder | winner;
        end
    endgenerate
endmodule
