// The divisions of RV32M: restoring division of the magnitudes, one bit per cycle.
//
// The operands are read in the first cycle of a request. done rises 33 cycles later, and y holds
// until it is taken. The algorithm itself gives what the ISA asks for on overflow and on division
// by zero, provided that the all-ones quotient of the latter is never negated.
module rv32_div (
    input  wire        clk,
    input  wire        rst,
    input  wire        request,
    input  wire [1:0]  op,    // the low bits of funct3: {remainder, unsigned}
    input  wire [31:0] a,
    input  wire [31:0] b,
    output wire        done,
    input  wire        take,
    output wire [31:0] y
);
    wire a_negative = a[31] && !op[0];
    wire b_negative = b[31] && !op[0];

    reg        busy;
    reg [5:0]  steps_left;
    reg [31:0] divisor;
    reg [31:0] remainder;
    reg [31:0] quotient;    // the dividend shifts out at the top as the quotient shifts in
    reg        want_remainder;
    reg        negate;

    wire [32:0] shifted    = {remainder, quotient[31]};
    wire [32:0] difference = shifted - {1'b0, divisor};
    wire        fits       = !difference[32];

    always @(posedge clk) begin
        if (rst) begin
            busy <= 1'b0;
        end else if (!busy) begin
            if (request) begin
                busy           <= 1'b1;
                steps_left     <= 6'd32;
                divisor        <= b_negative ? -b : b;
                remainder      <= 32'd0;
                quotient       <= a_negative ? -a : a;
                want_remainder <= op[1];
                negate         <= op[1] ? a_negative : a_negative != b_negative && b != 32'd0;
            end
        end else if (!done) begin
            steps_left <= steps_left - 6'd1;
            remainder  <= fits ? difference[31:0] : shifted[31:0];
            quotient   <= {quotient[30:0], fits};
        end else if (take) begin
            busy <= 1'b0;
        end
    end

    wire [31:0] magnitude = want_remainder ? remainder : quotient;

    assign done = busy && steps_left == 6'd0;
    assign y    = negate ? -magnitude : magnitude;
endmodule
