// A processing element with one multiplier and two registers. The register that `bank` names holds
// a sum or a weight. The other is a stage of the column's shift register, which brings the next
// weights or initial sums in as it takes finished sums out.
module tiled_pe (
    input  wire               clk,
    input  wire               rst,
    input  wire               mode,     // 1 for weight-stationary
    input  wire               bank,
    input  wire signed [7:0]  a,
    input  wire        [31:0] b_in,     // a partial sum if weight-stationary, or else an operand
    input  wire        [31:0] d_in,
    output wire        [31:0] b_out,
    output wire        [31:0] d_out
);
    reg [31:0] bank0, bank1;

    wire        [31:0] held   = bank ? bank1 : bank0;
    wire signed [7:0]  factor = mode ? held[7:0] : b_in[7:0];
    wire signed [31:0] addend = mode ? b_in : held;
    wire signed [31:0] sum    = addend + a * factor;
    wire        [31:0] kept   = mode ? held : sum;

    assign b_out = mode ? sum : b_in;
    assign d_out = bank ? bank0 : bank1;

    always @(posedge clk) begin
        if (rst) begin
            bank0 <= 32'd0;
            bank1 <= 32'd0;
        end else begin
            bank0 <= bank ? d_in : kept;
            bank1 <= bank ? kept : d_in;
        end
    end
endmodule
