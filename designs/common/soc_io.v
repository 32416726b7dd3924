// The registers through which the firmware learns its job and gives its answers. They are whole
// words, and a read answers in the next cycle. firmware/main.c declares the same layout.
//
// The job is latched during reset, so that inputs which are random in every cycle still give one
// well-defined run. result_sum lets the last cycle of a run vouch for all the answers before it.
module soc_io (
    input  wire        clk,
    input  wire        rst,

    input  wire        en,
    input  wire        write,
    input  wire [1:0]  addr,
    input  wire [31:0] wdata,
    output reg  [31:0] rdata,

    input  wire [31:0] seed,
    input  wire [2:0]  task_id,
    output reg  [31:0] result,        // the latest answer
    output reg  [31:0] results,       // how many there have been
    output reg  [31:0] result_sum     // their sum, modulo 2^32
);
    localparam [1:0] SEED = 2'd0, TASK_ID = 2'd1, RESULT = 2'd2;

    reg [31:0] job_seed;
    reg [2:0]  job_task_id;

    always @(posedge clk) begin
        if (rst) begin
            job_seed    <= seed;
            job_task_id <= task_id;
            result      <= 32'd0;
            results     <= 32'd0;
            result_sum  <= 32'd0;
        end else if (en && write && addr == RESULT) begin
            result     <= wdata;
            results    <= results + 32'd1;
            result_sum <= result_sum + wdata;
        end
    end

    always @(posedge clk) begin
        if (en) begin
            case (addr)
                SEED:    rdata <= job_seed;
                TASK_ID: rdata <= {29'd0, job_task_id};
                default: rdata <= 32'd0;
            endcase
        end
    end
endmodule
