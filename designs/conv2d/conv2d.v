// A convolution layer with one processing element for each weight: FILTERS filters of CHANNELS x K
// x K signed bytes, at a stride of 1 and with no padding.
//
// Images of HEIGHT x WIDTH pixels follow one another from the end of reset, row by row and one
// pixel in each cycle. A window's features come four cycles after its last pixel. Element 0 of a
// vector is in its low bits.
module conv2d #(
    parameter K        = 3,
    parameter CHANNELS = 2,
    parameter FILTERS  = 2,
    parameter WIDTH    = 16,
    parameter HEIGHT   = 16
) (
    input  wire                  clk,
    input  wire                  rst,
    input  wire                  load,       // shift a weight into each filter
    input  wire [8*FILTERS-1:0]  weights,    // in the order of channel, row and column
    input  wire [8*CHANNELS-1:0] pixel,
    output wire                  valid,      // the window lies inside the image
    output wire [32*FILTERS-1:0] features
);
    localparam        LATENCY = 4, X_BITS = $clog2(WIDTH), Y_BITS = $clog2(HEIGHT);
    localparam [31:0] LAST_X = WIDTH - 1, LAST_Y = HEIGHT - 1, MARGIN = K - 1;

    reg [X_BITS-1:0]  x;
    reg [Y_BITS-1:0]  y;
    reg [LATENCY-1:0] valids;

    wire row_ends = x == LAST_X[X_BITS-1:0];
    wire fits     = x >= MARGIN[X_BITS-1:0] && y >= MARGIN[Y_BITS-1:0];

    assign valid = valids[LATENCY-1];

    always @(posedge clk) begin
        if (rst) begin
            x      <= 0;
            y      <= 0;
            valids <= 0;
        end else begin
            x      <= row_ends ? 0 : x + 1'b1;
            valids <= {valids[LATENCY-2:0], fits};
            if (row_ends) y <= y == LAST_Y[Y_BITS-1:0] ? 0 : y + 1'b1;
        end
    end

    wire [8*K*CHANNELS-1:0] columns;

    genvar c, f;
    generate
        // There is no such module, so this is an error that names the limit.
        if (K < 2 || K > WIDTH || K > HEIGHT) begin : check
            K_must_be_from_2_to_WIDTH_and_HEIGHT refused ();
        end

        for (c = 0; c < CHANNELS; c = c + 1) begin : channels
            conv2d_lines #(.K(K), .WIDTH(WIDTH)) lines (
                .clk   (clk),
                .rst   (rst),
                .x     (x),
                .pixel (pixel[8*c +: 8]),
                .column(columns[8*K*c +: 8*K])
            );
        end

        for (f = 0; f < FILTERS; f = f + 1) begin : filters
            conv2d_filter #(.K(K), .CHANNELS(CHANNELS)) filter (
                .clk    (clk),
                .rst    (rst),
                .load   (load),
                .weight (weights[8*f +: 8]),
                .columns(columns),
                .feature(features[32*f +: 32])
            );
        end
    endgenerate
endmodule
