// A loadable counter. It does almost nothing, so its run time is the cost of the harness itself:
// making inputs, hashing outputs and looping.
module counter #(
    parameter WIDTH = 32
) (
    input  wire             clk,
    input  wire             rst,
    input  wire             enable,
    input  wire             load,    // takes priority over enable
    input  wire [WIDTH-1:0] value,
    output reg  [WIDTH-1:0] count
);
    always @(posedge clk) begin
        if (rst) count <= 0;
        else if (load) count <= value;
        else if (enable) count <= count + 1'b1;
    end
endmodule
