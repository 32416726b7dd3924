// Holds one entry of the sparse matrix. It asks for the operand of the entry's column, and labels
// the product with the entry's row.
module sparse_pe #(
    parameter INDEX_BITS = 3
) (
    input  wire                      clk,
    input  wire                      rst,
    input  wire                      load,
    input  wire [8+2*INDEX_BITS-1:0] entry_in,
    output reg  [8+2*INDEX_BITS-1:0] entry,
    output wire [INDEX_BITS-1:0]     column,
    input  wire signed [7:0]         operand,
    output reg  signed [15:0]        product,
    output reg  [INDEX_BITS-1:0]     product_row
);
    wire [INDEX_BITS-1:0] row;
    wire signed [7:0]     weight;

    assign {row, column, weight} = entry;

    always @(posedge clk) begin
        if (rst) begin
            entry       <= 0;
            product     <= 16'sd0;
            product_row <= 0;
        end else begin
            if (load) entry <= entry_in;
            product     <= weight * operand;
            product_row <= row;
        end
    end
endmodule
