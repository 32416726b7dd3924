// An in-order RV32IM core with five stages: fetch, decode, execute, memory and write-back. A
// signal's prefix (f_, d_, x_, m_, w_) names the stage that it belongs to.
//
// Results are forwarded, so an instruction takes one cycle, except that a load followed at once by
// its use costs 1 more, a jump or taken branch 2 more, and a division 33 more. There are no CSRs,
// interrupts or traps: FENCE and SYSTEM instructions do nothing, and accesses must be aligned.
//
// Both memory ports work alike. A request is accepted in a cycle in which valid and ready are both
// high, and its rdata is read in the next cycle only, so several cores can share one memory and its
// output register. A refused data request is repeated unchanged; a refused fetch may be withdrawn.
// fetch_valid depends on data_ready, so an arbiter must not make data_ready depend on fetch_valid.
module rv32_core #(
    parameter [31:0] RESET_PC = 32'd0
) (
    input  wire        clk,
    input  wire        rst,

    output wire        fetch_valid,
    input  wire        fetch_ready,
    output wire [31:0] fetch_addr,
    input  wire [31:0] fetch_rdata,

    output wire        data_valid,
    input  wire        data_ready,
    output wire [31:0] data_addr,
    output wire [3:0]  data_wstrb,    // the bytes to write; 0 for a read
    output reg  [31:0] data_wdata,
    input  wire [31:0] data_rdata
);
    localparam [1:0] BYTE = 2'd0, HALF = 2'd1;    // the low bits of funct3 in a load or store

    // Signals that run against the flow. A stall holds its own stage and all earlier ones.
    wire        d_stall, x_stall, m_stall;
    wire        x_redirect;
    wire [31:0] x_target;
    reg  [4:0]  m_rd, w_rd;    // x0 in a bubble
    reg  [31:0] m_result, w_value;

    // ---- Fetch ----

    reg [31:0] f_pc;

    assign fetch_valid = !d_stall && !x_redirect;
    assign fetch_addr  = f_pc;

    wire f_accepted = fetch_valid && fetch_ready;

    always @(posedge clk) begin
        if (rst) f_pc <= RESET_PC;
        else if (x_redirect) f_pc <= x_target;
        else if (f_accepted) f_pc <= f_pc + 32'd4;
    end

    // ---- Decode ----

    reg        d_valid;
    reg        d_fresh;    // the instruction is on fetch_rdata; after a stall it is in d_held
    reg [31:0] d_held;
    reg [31:0] d_pc;

    wire [31:0] d_instr = d_fresh ? fetch_rdata : d_held;

    always @(posedge clk) begin
        d_valid <= !rst && (f_accepted || (d_stall && d_valid));
        d_fresh <= f_accepted;
        d_held  <= d_instr;
        if (f_accepted) d_pc <= f_pc;
    end

    wire [4:0]  d_rs1, d_rs2, d_rd;
    wire [31:0] d_imm;
    wire [2:0]  d_funct3;
    wire [3:0]  d_alu_op;
    wire        d_a_is_pc, d_b_is_imm;
    wire        d_is_load, d_is_store, d_is_branch, d_is_jump, d_is_mul, d_is_div;

    rv32_decode decode (
        .instr(d_instr), .rs1(d_rs1), .rs2(d_rs2), .rd(d_rd), .imm(d_imm), .funct3(d_funct3),
        .alu_op(d_alu_op), .a_is_pc(d_a_is_pc), .b_is_imm(d_b_is_imm),
        .is_load(d_is_load), .is_store(d_is_store), .is_branch(d_is_branch), .is_jump(d_is_jump),
        .is_mul(d_is_mul), .is_div(d_is_div)
    );

    // Write-back stores its value only at the end of the cycle, so decode reads past it.
    reg  [31:0] registers [0:31];
    wire [31:0] d_src1 = d_rs1 == 5'd0 ? 32'd0 : d_rs1 == w_rd ? w_value : registers[d_rs1];
    wire [31:0] d_src2 = d_rs2 == 5'd0 ? 32'd0 : d_rs2 == w_rd ? w_value : registers[d_rs2];

    // ---- Execute ----

    reg [4:0]  x_rs1, x_rs2, x_rd;
    reg [31:0] x_pc, x_imm, x_read1, x_read2;
    reg [2:0]  x_funct3;
    reg [3:0]  x_alu_op;
    reg        x_a_is_pc, x_b_is_imm;
    reg        x_is_load, x_is_store, x_is_branch, x_is_jump, x_is_mul, x_is_div;

    // A loaded value exists only in write-back, so its user must stay two stages behind the load.
    wire d_awaits_load = d_valid && x_is_load && x_rd != 5'd0 && (x_rd == d_rs1 || x_rd == d_rs2);
    wire d_issue       = d_valid && !d_awaits_load && !x_redirect;

    assign d_stall = x_stall || d_awaits_load;

    wire [31:0] x_src1 = x_rs1 == 5'd0 ? 32'd0
                       : x_rs1 == m_rd ? m_result
                       : x_rs1 == w_rd ? w_value : x_read1;
    wire [31:0] x_src2 = x_rs2 == 5'd0 ? 32'd0
                       : x_rs2 == m_rd ? m_result
                       : x_rs2 == w_rd ? w_value : x_read2;

    always @(posedge clk) begin
        if (rst || (!x_stall && !d_issue)) begin
            x_rd        <= 5'd0;
            x_is_load   <= 1'b0;
            x_is_store  <= 1'b0;
            x_is_branch <= 1'b0;
            x_is_jump   <= 1'b0;
            x_is_mul    <= 1'b0;
            x_is_div    <= 1'b0;
        end else if (!x_stall) begin
            x_rd        <= d_rd;
            x_is_load   <= d_is_load;
            x_is_store  <= d_is_store;
            x_is_branch <= d_is_branch;
            x_is_jump   <= d_is_jump;
            x_is_mul    <= d_is_mul;
            x_is_div    <= d_is_div;
        end

        if (x_stall) begin
            // The source of a forwarded value may retire during the stall.
            x_read1 <= x_src1;
            x_read2 <= x_src2;
        end else begin
            x_read1    <= d_src1;
            x_read2    <= d_src2;
            x_rs1      <= d_rs1;
            x_rs2      <= d_rs2;
            x_pc       <= d_pc;
            x_imm      <= d_imm;
            x_funct3   <= d_funct3;
            x_alu_op   <= d_alu_op;
            x_a_is_pc  <= d_a_is_pc;
            x_b_is_imm <= d_b_is_imm;
        end
    end

    wire [31:0] x_alu, x_mul, x_div;
    wire        x_div_done;

    rv32_alu alu (
        .op(x_alu_op), .a(x_a_is_pc ? x_pc : x_src1), .b(x_b_is_imm ? x_imm : x_src2), .y(x_alu)
    );

    rv32_mul mul (.op(x_funct3[1:0]), .a(x_src1), .b(x_src2), .y(x_mul));

    rv32_div div (
        .clk(clk), .rst(rst), .request(x_is_div), .op(x_funct3[1:0]), .a(x_src1), .b(x_src2),
        .done(x_div_done), .take(!m_stall), .y(x_div)
    );

    // In a branch, funct3 is {less than rather than equal, unsigned, inverted}.
    wire x_less      = x_funct3[1] ? x_src1 < x_src2 : $signed(x_src1) < $signed(x_src2);
    wire x_condition = (x_funct3[2] ? x_less : x_src1 == x_src2) != x_funct3[0];

    assign x_stall    = m_stall || (x_is_div && !x_div_done);
    assign x_redirect = !x_stall && (x_is_jump || (x_is_branch && x_condition));
    assign x_target   = {x_alu[31:1], 1'b0};

    wire [31:0] x_result = x_is_jump ? x_pc + 32'd4 : x_is_mul ? x_mul : x_is_div ? x_div : x_alu;

    // ---- Memory ----

    reg [31:0] m_store_value;
    reg [2:0]  m_funct3;
    reg        m_is_load, m_is_store;

    always @(posedge clk) begin
        if (rst || (!m_stall && x_stall)) begin
            m_rd       <= 5'd0;
            m_is_load  <= 1'b0;
            m_is_store <= 1'b0;
        end else if (!m_stall) begin
            m_rd       <= x_rd;
            m_is_load  <= x_is_load;
            m_is_store <= x_is_store;
        end

        if (!m_stall) begin
            m_result      <= x_result;
            m_store_value <= x_src2;
            m_funct3      <= x_funct3;
        end
    end

    reg [3:0] m_bytes;

    always @* begin
        case (m_funct3[1:0])
            BYTE: begin
                m_bytes    = 4'b0001 << m_result[1:0];
                data_wdata = {4{m_store_value[7:0]}};
            end
            HALF: begin
                m_bytes    = m_result[1] ? 4'b1100 : 4'b0011;
                data_wdata = {2{m_store_value[15:0]}};
            end
            default: begin
                m_bytes    = 4'b1111;
                data_wdata = m_store_value;
            end
        endcase
    end

    assign data_valid = m_is_load || m_is_store;
    assign data_addr  = m_result;
    assign data_wstrb = m_is_store ? m_bytes : 4'd0;
    assign m_stall    = data_valid && !data_ready;

    // ---- Write-back ----

    reg [31:0] w_result;
    reg [2:0]  w_funct3;
    reg        w_is_load;

    always @(posedge clk) begin
        w_rd      <= rst || m_stall ? 5'd0 : m_rd;
        w_result  <= m_result;
        w_funct3  <= m_funct3;
        w_is_load <= m_is_load;
    end

    wire [15:0] w_half   = w_result[1] ? data_rdata[31:16] : data_rdata[15:0];
    wire [7:0]  w_byte   = w_result[0] ? w_half[15:8] : w_half[7:0];
    wire        w_signed = !w_funct3[2];

    always @* begin
        if (!w_is_load) w_value = w_result;
        else if (w_funct3[1:0] == BYTE) w_value = {{24{w_signed && w_byte[7]}}, w_byte};
        else if (w_funct3[1:0] == HALF) w_value = {{16{w_signed && w_half[15]}}, w_half};
        else w_value = data_rdata;
    end

    always @(posedge clk) begin
        if (w_rd != 5'd0) registers[w_rd] <= w_value;
    end
endmodule
