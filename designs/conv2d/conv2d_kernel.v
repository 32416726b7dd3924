// K x K elements that convolve one channel. Each row is a transposed FIR filter: its elements all
// see the same pixel, while the partial sum moves right by one element in each cycle.
module conv2d_kernel #(
    parameter K = 3
) (
    input  wire           clk,
    input  wire           rst,
    input  wire           load,
    input  wire [7:0]     weight_in,
    output wire [7:0]     weight_out,
    input  wire [8*K-1:0] column,
    output wire [31:0]    sum            // two cycles after the window's last column
);
    wire [7:0]      chain [0:K*K];
    wire [32*K-1:0] row_sums;

    assign chain[K*K] = weight_in;
    assign weight_out = chain[0];

    genvar y, x;
    generate
        for (y = 0; y < K; y = y + 1) begin : rows
            wire [31:0] partial [0:K];

            assign partial[0]           = 32'd0;
            assign row_sums[32*y +: 32] = partial[K];

            for (x = 0; x < K; x = x + 1) begin : taps
                conv2d_pe pe (
                    .clk      (clk),
                    .rst      (rst),
                    .load     (load),
                    .weight_in(chain[K*y+x+1]),
                    .pixel    (column[8*y +: 8]),
                    .sum_in   (partial[x]),
                    .weight   (chain[K*y+x]),
                    .sum_out  (partial[x+1])
                );
            end
        end
    endgenerate

    array_sum #(.N(K)) adder (.clk(clk), .rst(rst), .terms(row_sums), .sum(sum));
endmodule
