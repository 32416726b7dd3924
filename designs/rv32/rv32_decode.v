// Turns an RV32IM instruction into register numbers, an immediate and control signals.
//
// Everything that is not a multiplication or a division goes through the ALU: addresses and the
// targets of jumps and branches are sums, and LUI adds its immediate to x0. An unknown opcode
// raises no control signal, and so does nothing.
module rv32_decode (
    input  wire [31:0] instr,

    // A register that the instruction does not use is given as x0, which never causes a hazard.
    output wire [4:0]  rs1,
    output wire [4:0]  rs2,
    output wire [4:0]  rd,
    output reg  [31:0] imm,

    output wire [2:0]  funct3,
    output wire [3:0]  alu_op,      // see rv32_alu
    output wire        a_is_pc,     // otherwise rs1
    output wire        b_is_imm,    // otherwise rs2
    output wire        is_load,
    output wire        is_store,
    output wire        is_branch,
    output wire        is_jump,
    output wire        is_mul,
    output wire        is_div
);
    localparam [6:0] LOAD   = 7'b0000011,
                     OP_IMM = 7'b0010011,
                     AUIPC  = 7'b0010111,
                     STORE  = 7'b0100011,
                     OP     = 7'b0110011,
                     LUI    = 7'b0110111,
                     BRANCH = 7'b1100011,
                     JALR   = 7'b1100111,
                     JAL    = 7'b1101111;

    wire [6:0] opcode = instr[6:0];
    assign     funct3 = instr[14:12];

    wire is_op     = opcode == OP;
    wire is_op_imm = opcode == OP_IMM;
    wire is_muldiv = is_op && instr[31:25] == 7'b0000001;

    assign is_load   = opcode == LOAD;
    assign is_store  = opcode == STORE;
    assign is_branch = opcode == BRANCH;
    assign is_jump   = opcode == JAL || opcode == JALR;
    assign is_mul    = is_muldiv && !funct3[2];
    assign is_div    = is_muldiv && funct3[2];

    wire reads_rs2 = is_op || is_store || is_branch;
    wire reads_rs1 = reads_rs2 || is_op_imm || is_load || opcode == JALR;
    wire writes_rd = is_op || is_op_imm || is_load || is_jump || opcode == LUI || opcode == AUIPC;

    assign rs1 = reads_rs1 ? instr[19:15] : 5'd0;
    assign rs2 = reads_rs2 ? instr[24:20] : 5'd0;
    assign rd  = writes_rd ? instr[11:7] : 5'd0;

    // Bit 30 selects SUB, SRA and SRAI; in other OP_IMM instructions it is part of the immediate.
    wire alternate = instr[30] && (is_op || funct3 == 3'b101);

    assign alu_op   = is_op || is_op_imm ? {alternate, funct3} : 4'd0;
    assign a_is_pc  = is_branch || opcode == JAL || opcode == AUIPC;
    assign b_is_imm = !is_op;

    always @* begin
        case (opcode)
            STORE:      imm = {{21{instr[31]}}, instr[30:25], instr[11:7]};
            BRANCH:     imm = {{20{instr[31]}}, instr[7], instr[30:25], instr[11:8], 1'b0};
            JAL:        imm = {{12{instr[31]}}, instr[19:12], instr[20], instr[30:21], 1'b0};
            LUI, AUIPC: imm = {instr[31:12], 12'd0};
            default:    imm = {{21{instr[31]}}, instr[30:20]};
        endcase
    end
endmodule
