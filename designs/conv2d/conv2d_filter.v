// One filter: a kernel for each channel, and the sum of their results. Weights enter at the last
// channel, so the first one loaded ends up in channel 0.
module conv2d_filter #(
    parameter K        = 3,
    parameter CHANNELS = 2
) (
    input  wire                    clk,
    input  wire                    rst,
    input  wire                    load,
    input  wire [7:0]              weight,
    input  wire [8*K*CHANNELS-1:0] columns,
    output wire [31:0]             feature
);
    /* verilator lint_off UNUSEDSIGNAL */
    wire [7:0]             chain [0:CHANNELS];
    /* verilator lint_on UNUSEDSIGNAL */
    wire [32*CHANNELS-1:0] sums;

    assign chain[CHANNELS] = weight;

    genvar c;
    generate
        for (c = 0; c < CHANNELS; c = c + 1) begin : channels
            conv2d_kernel #(.K(K)) kernel (
                .clk       (clk),
                .rst       (rst),
                .load      (load),
                .weight_in (chain[c+1]),
                .weight_out(chain[c]),
                .column    (columns[8*K*c +: 8*K]),
                .sum       (sums[32*c +: 32])
            );
        end
    endgenerate

    array_sum #(.N(CHANNELS)) adder (.clk(clk), .rst(rst), .terms(sums), .sum(feature));
endmodule
