// SHA-256 (FIPS 180-4), one round per cycle. The sender pads the message and streams it in as
// big-endian words.
//
// Rounds 0 to 15 of a block each consume a word and wait for it. Rounds 16 to 63 run unattended,
// and one more cycle adds the block into the hash, so a block takes at least 65 cycles. After the
// last block the core holds the digest until it is taken. No input sequence can wedge the core,
// which lets random inputs hash message after message.
module sha256 (
    input  wire         clk,
    input  wire         rst,

    // A word is taken in each cycle in which in_valid and in_ready are both high.
    input  wire         in_valid,
    output wire         in_ready,
    input  wire [31:0]  in_word,
    input  wire         in_last,    // with a block's 16th word: this block ends the message

    // While out_valid is low, digest shows the hash of the blocks so far.
    output wire         out_valid,
    input  wire         out_ready,
    output reg  [255:0] digest
);
    localparam [255:0] INITIAL_HASH = {
        32'h6a09e667, 32'hbb67ae85, 32'h3c6ef372, 32'ha54ff53a,
        32'h510e527f, 32'h9b05688c, 32'h1f83d9ab, 32'h5be0cd19
    };

    localparam [1:0] ABSORB = 2'd0, EXPAND = 2'd1, ADD = 2'd2, DONE = 2'd3;

    function [31:0] big_sigma0(input [31:0] x);
        big_sigma0 = {x[1:0], x[31:2]} ^ {x[12:0], x[31:13]} ^ {x[21:0], x[31:22]};
    endfunction

    function [31:0] big_sigma1(input [31:0] x);
        big_sigma1 = {x[5:0], x[31:6]} ^ {x[10:0], x[31:11]} ^ {x[24:0], x[31:25]};
    endfunction

    function [31:0] small_sigma0(input [31:0] x);
        small_sigma0 = {x[6:0], x[31:7]} ^ {x[17:0], x[31:18]} ^ (x >> 3);
    endfunction

    function [31:0] small_sigma1(input [31:0] x);
        small_sigma1 = {x[16:0], x[31:17]} ^ {x[18:0], x[31:19]} ^ (x >> 10);
    endfunction

    reg [1:0] state;
    reg [5:0] round;
    reg       last_block;

    assign in_ready  = state == ABSORB;
    assign out_valid = state == DONE;

    wire advance = (in_ready && in_valid) || state == EXPAND;
    wire restart = rst || (out_valid && out_ready);

    always @(posedge clk) begin
        if (rst) begin
            state      <= ABSORB;
            round      <= 6'd0;
            last_block <= 1'b0;
        end else begin
            if (advance) round <= round + 6'd1;
            case (state)
                ABSORB: if (in_valid && round == 6'd15) begin
                    state      <= EXPAND;
                    last_block <= in_last;
                end
                EXPAND: if (round == 6'd63) state <= ADD;
                ADD:    state <= last_block ? DONE : ABSORB;
                DONE:   if (out_ready) state <= ABSORB;
            endcase
        end
    end

    // The message schedule: window[32*i +: 32] is the word of round t - 16 + i.
    reg  [511:0] window;
    wire [31:0]  expanded = window[32*0 +: 32] + small_sigma0(window[32*1 +: 32])
                          + window[32*9 +: 32] + small_sigma1(window[32*14 +: 32]);
    wire [31:0]  w = in_ready ? in_word : expanded;

    always @(posedge clk) begin
        if (advance) window <= {w, window[511:32]};
    end

    // The compression function, in the standard's names.
    reg  [31:0] a, b, c, d, e, f, g, h;
    wire [31:0] k;

    sha256_constants constants (.round(round), .k(k));

    wire [31:0] t1 = h + big_sigma1(e) + ((e & f) ^ (~e & g)) + k + w;
    wire [31:0] t2 = big_sigma0(a) + ((a & b) ^ (a & c) ^ (b & c));

    wire [255:0] next_digest = {
        digest[255:224] + a, digest[223:192] + b, digest[191:160] + c, digest[159:128] + d,
        digest[127:96] + e, digest[95:64] + f, digest[63:32] + g, digest[31:0] + h
    };

    always @(posedge clk) begin
        if (restart) begin
            digest                   <= INITIAL_HASH;
            {a, b, c, d, e, f, g, h} <= INITIAL_HASH;
        end else if (state == ADD) begin
            digest                   <= next_digest;
            {a, b, c, d, e, f, g, h} <= next_digest;
        end else if (advance) begin
            {a, b, c, d, e, f, g, h} <= {t1 + t2, a, b, c, d + t1, e, f, g};
        end
    end
endmodule
