// One core's registers for the array. They are whole words, and a read answers in the next cycle.
// firmware/main.c declares the same layout.
//
//   0x0000  read   the core's number
//   0x0004  read   M, the rows of the array
//   0x0008  read   N, its columns
//   0x000c  write  a job, which is ignored unless the last one is done
//           read   1 until the job is done
//   0x1000  write  a ring of 256 samples
//   0x2000  read   the M norms of the last job
module accelerator_port #(
    parameter M = 4,
    parameter N = 4
) (
    input  wire        clk,
    input  wire        rst,
    input  wire [5:0]  number,

    input  wire        en,
    input  wire        write,
    input  wire [11:0] addr,
    input  wire [31:0] wdata,
    output reg  [31:0] rdata,

    // See accelerator_engine.
    output reg         waiting,
    output reg  [31:0] job,
    input  wire        served,
    input  wire [7:0]  x_at,
    input  wire [7:0]  y_at,
    output reg  [15:0] samples,
    input  wire        norm_valid,
    input  wire [9:0]  norm_row,
    input  wire [31:0] norm
);
    localparam [11:0] NUMBER = 12'd0, ROWS = 12'd1, COLUMNS = 12'd2, JOB = 12'd3;
    localparam [1:0]  RING = 2'd1, NORMS = 2'd2;
    localparam        ROW_BITS = M > 1 ? $clog2(M) : 1;

    reg [31:0] ring  [0:63];
    reg [31:0] norms [0:(1 << ROW_BITS) - 1];
    reg        pending;

    always @(posedge clk) begin
        if (rst) begin
            {waiting, pending} <= 2'b00;
        end else if (en && write && addr == JOB && !pending) begin
            {waiting, pending} <= 2'b11;
            job <= wdata;
        end else begin
            if (served) waiting <= 1'b0;
            if (norm_valid && norm_row == 10'd0) pending <= 1'b0;
        end
    end

    wire [31:0] x_word = ring[x_at[7:2]];
    wire [31:0] y_word = ring[y_at[7:2]];

    always @(posedge clk) begin
        if (en && write && addr[11:10] == RING) ring[addr[5:0]] <= wdata;
        if (norm_valid) norms[norm_row[ROW_BITS-1:0]] <= norm;

        if (rst || !served) samples <= 16'd0;
        else samples <= {y_word[8*y_at[1:0] +: 8], x_word[8*x_at[1:0] +: 8]};
    end

    always @(posedge clk) begin
        if (en) begin
            case (addr)
                NUMBER:  rdata <= {26'd0, number};
                ROWS:    rdata <= M;
                COLUMNS: rdata <= N;
                JOB:     rdata <= {31'd0, pending};
                default: rdata <= addr[11:10] == NORMS ? norms[addr[ROW_BITS-1:0]] : 32'd0;
            endcase
        end
    end
endmodule
