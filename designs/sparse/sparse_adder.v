// A node of the reduction tree, which joins two neighbouring spans of products.
//
// A span is cut if a group ends in it. Its head is the sum up to the first end, and its tail the
// sum after the last; if it is not cut, both are the sum of all. The left tail and the right head
// belong to one group, which is either complete now or forwarded to the next level.
module sparse_adder #(
    parameter BITS = 20
) (
    input  wire            left_cut,
    input  wire [BITS-1:0] left_head,
    input  wire [BITS-1:0] left_tail,
    input  wire            right_cut,
    input  wire [BITS-1:0] right_head,
    input  wire [BITS-1:0] right_tail,
    output wire            cut,
    output wire [BITS-1:0] head,
    output wire [BITS-1:0] tail,
    output wire            complete,
    output wire [BITS-1:0] sum
);
    assign sum      = left_tail + right_head;
    assign complete = left_cut && right_cut;
    assign cut      = left_cut || right_cut;
    assign head     = left_cut ? left_head : sum;
    assign tail     = right_cut ? right_tail : sum;
endmodule
