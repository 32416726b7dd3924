/* uint32_t exercise(uint32_t hash, uint32_t a, uint32_t b)
 *
 * Applies each computational instruction, branch, load and store to a and b, and folds the results
 * into the hash; tests/models.py knows what they must be. It is assembly because C leaves the
 * special cases of division undefined, and because the distance between instructions decides which
 * forwarding paths and interlocks of a pipeline get used. */

#define hash  a0
#define a     a1
#define b     a2
#define value t0

/* RV64 must give the same answers. It keeps 32-bit values sign-extended, so comparisons and logic
 * need no change, and W() picks the 32-bit form of the other instructions. */
#if __riscv_xlen == 64
#define W(op)        op##w
#define load_address lwu
#else
#define W(op)        op
#define load_address lw
#endif

/* value = the high word of a times b. These instructions have no 32-bit form on RV64. */
.macro high_word op
#if __riscv_xlen == 64
    slli    t3, a, 32
    slli    t4, b, 32
    \op     value, t3, t4
    srai    value, value, 32
#else
    \op     value, a, b
#endif
.endm

/* hash = fold(hash, value). It reads value first, so as to depend on the instruction before. */
.macro fold
    mv      t1, value
    W(slli) t2, hash, 5
    W(srli) hash, hash, 27
    or      hash, hash, t2
    W(add)  hash, hash, t1
.endm

    .text
    .globl  exercise
exercise:
    addi    sp, sp, -16

.irp op, W(add), W(sub), W(sll), slt, sltu, xor, W(srl), W(sra), or, and
    \op     value, a, b
    fold
.endr

#ifdef __riscv_mul
    W(mul)  value, a, b
    fold
.irp op, mulh, mulhsu, mulhu
    high_word \op
    fold
.endr
.irp op, W(div), W(divu), W(rem), W(remu)
    \op     value, a, b
    fold
.endr
#endif

    /* A negative immediate sets the bit that elsewhere turns ADD into SUB. */
.irp op, W(addi), slti, sltiu, xori, ori, andi
    \op     value, a, -1000
    fold
.endr

.irp op, W(slli), W(srli), W(srai)
    \op     value, a, 13
    fold
.endr

    /* One bit per branch, set by an instruction that a taken branch must cancel. */
    li      value, 0
.irp op, beq, bne, blt, bge, bltu, bgeu
    slli    value, value, 1
    \op     a, b, 1f
    ori     value, value, 1
1:
.endr
    fold

    /* Narrow stores must leave their neighbours alone, and narrow loads must extend correctly. */
    sw      a, 0(sp)
    sb      b, 1(sp)
    sh      b, 2(sp)
.irp op, lb, lbu
    \op     value, 3(sp)
    fold
.endr
.irp op, lh, lhu, lw
    \op     value, 0(sp)
    fold
.endr

    /* A loaded value is used at once: as an address, as data to store, and as a second operand. */
    sw      b, 4(sp)
    sw      sp, 8(sp)
    load_address t3, 8(sp)
    lw      t3, 4(t3)
    sw      t3, 12(sp)
    lw      t3, 12(sp)
    W(sub)  value, a, t3
    fold

    /* The younger of two writes in flight wins, and a write to x0 is never forwarded. */
    mv      value, a
    not     value, b
    add     zero, value, a
    add     value, value, zero
    fold

    /* JALR clears bit 0 of its target. Only differences of addresses enter the hash, so that the
     * answer does not depend on where the code lies. They need full-length instructions. */
    .option push
    .option norvc
    lui     value, 0xabcde
    auipc   t3, 0
    jalr    t4, 13(t3)
    li      value, 0
    auipc   t5, 0
    .option pop
    sub     t4, t4, t3
    sub     t5, t5, t3
    add     value, value, t4
    add     value, value, t5
    fold

    addi    sp, sp, 16
    ret
