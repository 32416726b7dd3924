// The distribution network. Each output takes any one of the input bytes, so a byte may go to many
// multipliers or to none.
module sparse_crossbar #(
    parameter OUTPUTS    = 16,
    parameter INDEX_BITS = 3
) (
    input  wire [(8<<INDEX_BITS)-1:0]    in,
    input  wire [INDEX_BITS*OUTPUTS-1:0] selects,
    output wire [8*OUTPUTS-1:0]          out
);
    genvar i;
    generate
        for (i = 0; i < OUTPUTS; i = i + 1) begin : outputs
            assign out[8*i +: 8] = in[8*selects[INDEX_BITS*i +: INDEX_BITS] +: 8];
        end
    endgenerate
endmodule
