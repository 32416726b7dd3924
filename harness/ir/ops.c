/* What each operation means, at any width, written for the reader and not for speed. A function
 * may leave junk above the width in the last word: evaluate() clears it. */
#include "ir/ops.h"

#include <string.h>

#define A (c->arg[0].bits)
#define B (c->arg[1].bits)
#define EACH_WORD(i, width) for (uint32_t i = 0, words_ = words_for(width); (i) < words_; (i)++)

enum { PRODUCT_WORDS = WIDEST_PRODUCT / WORD_BITS };

static bool is_negative(Value v)
{
    return bits_get(v.bits, v.width - 1);
}

static int compare(const Word *a, const Word *b, uint32_t width)
{
    for (uint32_t i = words_for(width); i--;)
        if (a[i] != b[i])
            return a[i] < b[i] ? -1 : 1;
    return 0;
}

static void add(Word *y, const Word *a, const Word *b, uint32_t width, bool subtract)
{
    uint64_t carry = subtract;
    EACH_WORD (i, width) {
        carry += (uint64_t)a[i] + (subtract ? ~b[i] : b[i]);
        y[i] = (Word)carry;
        carry >>= WORD_BITS;
    }
}

/* Long division of magnitudes, a bit at a time. Both results start as zero and stay so when the
 * divisor is. The remainder never exceeds the bits of `a` taken so far, so it cannot overflow. */
static void divide(Word *quotient, Word *rest, const Word *a, const Word *b, uint32_t width)
{
    if (!bits_length(b, width))
        return;
    for (uint32_t i = bits_length(a, width); i--;) {
        add(rest, rest, rest, width, false);
        rest[0] |= bits_get(a, i);
        if (compare(rest, b, width) >= 0) {
            add(rest, rest, b, width, true);
            bits_set(quotient, i, true);
        }
    }
}

/* The quotient rounds to zero, and the remainder has the sign of the dividend. */
static void division(const Call *c, bool is_signed, bool remainder)
{
    Word operand[2][PRODUCT_WORDS] = {0}, result[2][PRODUCT_WORDS] = {0};
    bool negative[2];
    for (uint32_t i = 0; i < 2; i++) {
        bits_move(operand[i], 0, c->arg[i].bits, 0, c->width);
        negative[i] = is_signed && is_negative(c->arg[i]);
        if (negative[i])
            bits_negate(operand[i], c->width);
    }
    divide(result[0], result[1], operand[0], operand[1], c->width);
    bits_move(c->y, 0, result[remainder], 0, c->width);
    if (remainder ? negative[0] : negative[0] != negative[1])
        bits_negate(c->y, c->width);
}

static void op_longdiv(const Call *c)
{
    Word operand[2][PRODUCT_WORDS] = {0}, result[2][PRODUCT_WORDS] = {0};
    uint32_t n = c->count / 2;
    for (uint32_t i = 0; i < n; i++)
        operand[0][i] = c->arg[i].bits[0], operand[1][i] = c->arg[n + i].bits[0];
    divide(result[0], result[1], operand[0], operand[1], n * WORD_BITS);
    c->y[0] = c->imm < n ? result[0][c->imm] : result[1][c->imm - n];
}

static void op_mul(const Call *c)
{
    uint32_t n = words_for(c->width);
    memset(c->y, 0, n * sizeof(Word));
    for (uint32_t i = 0; i < n; i++) {
        uint64_t carry = 0;
        for (uint32_t j = 0; i + j < n; j++, carry >>= WORD_BITS) {
            carry += (uint64_t)A[i] * B[j] + c->y[i + j];
            c->y[i + j] = (Word)carry;
        }
    }
}

static void op_shl(const Call *c)
{
    uint32_t amount = bits_at_most(B, c->arg[1].width, c->width);
    bits_fill(c->y, 0, false, amount);
    bits_move(c->y, amount, A, 0, c->width - amount);
}

static void shift_right(const Call *c, bool fill)
{
    uint32_t amount = bits_at_most(B, c->arg[1].width, c->width);
    bits_move(c->y, 0, A, amount, c->width - amount);
    bits_fill(c->y, c->width - amount, fill, amount);
}

static int order_unsigned(const Call *c)
{
    return compare(A, B, c->arg[0].width);
}

static int order_signed(const Call *c)
{
    int signs = is_negative(c->arg[1]) - is_negative(c->arg[0]);
    return signs ? signs : order_unsigned(c);
}

static void op_concat(const Call *c)
{
    for (uint32_t i = 0, at = 0; i < c->count; at += c->arg[i++].width)
        bits_move(c->y, at, c->arg[i].bits, 0, c->arg[i].width);
}

static void op_sext(const Call *c)
{
    bits_fill(c->y, 0, is_negative(c->arg[0]), c->width);
    bits_move(c->y, 0, A, 0, c->arg[0].width);
}

/* clang-format off */
static void op_not(const Call *c)    { EACH_WORD(i, c->width) c->y[i] = ~A[i]; }
static void op_and(const Call *c)    { EACH_WORD(i, c->width) c->y[i] = A[i] & B[i]; }
static void op_or(const Call *c)     { EACH_WORD(i, c->width) c->y[i] = A[i] | B[i]; }
static void op_xor(const Call *c)    { EACH_WORD(i, c->width) c->y[i] = A[i] ^ B[i]; }
static void op_andn(const Call *c)   { EACH_WORD(i, c->width) c->y[i] = ~A[i] & B[i]; }
static void op_mux(const Call *c)    { EACH_WORD(i, c->width) c->y[i] = c->arg[A[0] ? 1 : 2].bits[i]; }
static void op_add(const Call *c)    { add(c->y, A, B, c->width, false); }
static void op_sub(const Call *c)    { add(c->y, A, B, c->width, true); }
static void op_divu(const Call *c)   { division(c, false, false); }
static void op_divs(const Call *c)   { division(c, true, false); }
static void op_modu(const Call *c)   { division(c, false, true); }
static void op_mods(const Call *c)   { division(c, true, true); }
static void op_shr(const Call *c)    { shift_right(c, false); }
static void op_sar(const Call *c)    { shift_right(c, is_negative(c->arg[0])); }
static void op_slice(const Call *c)  { bits_move(c->y, 0, A, c->imm, c->width); }
static void op_parity(const Call *c) { c->y[0] = bits_ones(A, c->arg[0].width) % 2; }
static void op_eq(const Call *c)     { c->y[0] = order_unsigned(c) == 0; }
static void op_ne(const Call *c)     { c->y[0] = order_unsigned(c) != 0; }
static void op_ltu(const Call *c)    { c->y[0] = order_unsigned(c) < 0; }
static void op_geu(const Call *c)    { c->y[0] = order_unsigned(c) >= 0; }
static void op_lts(const Call *c)    { c->y[0] = order_signed(c) < 0; }
static void op_ges(const Call *c)    { c->y[0] = order_signed(c) >= 0; }
static void op_test(const Call *c)   { c->y[0] = (A[0] & B[0]) != 0; }
static void op_testn(const Call *c)  { c->y[0] = (A[0] & B[0]) == 0; }
static void op_rotl(const Call *c)   { c->y[0] = A[0] << c->imm | A[0] >> (WORD_BITS - c->imm); }
static void op_mulhu(const Call *c)  { c->y[0] = (Word)((uint64_t)A[0] * B[0] >> WORD_BITS); }
static void op_mulhs(const Call *c)  { c->y[0] = (Word)((int64_t)(int32_t)A[0] * (int32_t)B[0] >> WORD_BITS); }

enum { LOGIC = IS_COMMUTATIVE | IS_BITWISE, RING = IS_COMMUTATIVE | IS_UPWARD };

const OpInfo OPS[OP_COUNT] = {
    /*               name        operands   shape          flags                        cost */
    [OP_CONST]    = {"const",    0,         SHAPE_OWN,     0,                           0,   NULL},
    [OP_INPUT]    = {"input",    0,         SHAPE_OWN,     0,                           0,   NULL},
    [OP_REG]      = {"reg",      0,         SHAPE_OWN,     0,                           0,   NULL},
    [OP_RESULT]   = {"result",   0,         SHAPE_OWN,     IS_ABSTRACT,                 0,   NULL},
    [OP_READ]     = {"read",     ANY_COUNT, SHAPE_OWN,     0,                           16,  NULL},
    [OP_WIRE]     = {"wire",     1,         SHAPE_SAME,    IS_ABSTRACT,                 0,   NULL},
    [OP_OUTPUT]   = {"output",   1,         SHAPE_OWN,     IS_EFFECT,                   1,   NULL},
    [OP_NEXT]     = {"next",     ANY_COUNT, SHAPE_OWN,     IS_EFFECT,                   1,   NULL},
    [OP_WRITE]    = {"write",    ANY_COUNT, SHAPE_OWN,     IS_EFFECT,                   24,  NULL},
    [OP_ASYNC]    = {"async",    ANY_COUNT, SHAPE_OWN,     IS_EFFECT | IS_ABSTRACT,     0,   NULL},
    [OP_TASK]     = {"task",     ANY_COUNT, SHAPE_OWN,     IS_EFFECT | IS_ABSTRACT,     0,   NULL},
    [OP_INSTANCE] = {"instance", ANY_COUNT, SHAPE_OWN,     IS_EFFECT | IS_ABSTRACT,     0,   NULL},
    [OP_KEEP]     = {"keep",     ANY_COUNT, SHAPE_OWN,     IS_EFFECT | IS_ABSTRACT,     0,   NULL},
    [OP_NOT]      = {"not",      1,         SHAPE_SAME,    IS_BITWISE,                  1,   op_not},
    [OP_AND]      = {"and",      2,         SHAPE_SAME,    LOGIC,                       1,   op_and},
    [OP_OR]       = {"or",       2,         SHAPE_SAME,    LOGIC,                       1,   op_or},
    [OP_XOR]      = {"xor",      2,         SHAPE_SAME,    LOGIC,                       1,   op_xor},
    [OP_ADD]      = {"add",      2,         SHAPE_SAME,    RING,                        1,   op_add},
    [OP_SUB]      = {"sub",      2,         SHAPE_SAME,    IS_UPWARD,                   1,   op_sub},
    [OP_MUL]      = {"mul",      2,         SHAPE_SAME,    RING,                        2,   op_mul},
    [OP_DIVU]     = {"divu",     2,         SHAPE_SAME,    0,                           32,  op_divu},
    [OP_DIVS]     = {"divs",     2,         SHAPE_SAME,    0,                           32,  op_divs},
    [OP_MODU]     = {"modu",     2,         SHAPE_SAME,    0,                           36,  op_modu},
    [OP_MODS]     = {"mods",     2,         SHAPE_SAME,    0,                           36,  op_mods},
    [OP_SHL]      = {"shl",      2,         SHAPE_SHIFT,   IS_UPWARD,                   1,   op_shl},
    [OP_SHR]      = {"shr",      2,         SHAPE_SHIFT,   0,                           1,   op_shr},
    [OP_SAR]      = {"sar",      2,         SHAPE_SHIFT,   0,                           1,   op_sar},
    [OP_EQ]       = {"eq",       2,         SHAPE_COMPARE, IS_COMMUTATIVE,              1,   op_eq},
    [OP_LTU]      = {"ltu",      2,         SHAPE_COMPARE, 0,                           1,   op_ltu},
    [OP_LTS]      = {"lts",      2,         SHAPE_COMPARE, 0,                           1,   op_lts},
    [OP_MUX]      = {"mux",      3,         SHAPE_OWN,     IS_BITWISE,                  1,   op_mux},
    [OP_PARITY]   = {"parity",   1,         SHAPE_COMPARE, IS_ABSTRACT,                 0,   op_parity},
    [OP_SLICE]    = {"slice",    1,         SHAPE_OWN,     IS_ABSTRACT,                 0,   op_slice},
    [OP_CONCAT]   = {"concat",   ANY_COUNT, SHAPE_OWN,     IS_ABSTRACT,                 0,   op_concat},
    [OP_SEXT]     = {"sext",     1,         SHAPE_OWN,     IS_ABSTRACT,                 0,   op_sext},
    [OP_MULHU]    = {"mulhu",    2,         SHAPE_SAME,    IS_MACHINE | IS_COMMUTATIVE, 6,   op_mulhu},
    [OP_MULHS]    = {"mulhs",    2,         SHAPE_SAME,    IS_MACHINE | IS_COMMUTATIVE, 6,   op_mulhs},
    [OP_LONGDIV]  = {"longdiv",  ANY_COUNT, SHAPE_SAME,    IS_MACHINE,                  200, op_longdiv},
    [OP_ROTL]     = {"rotl",     1,         SHAPE_SAME,    IS_MACHINE,                  1,   op_rotl},
    [OP_ANDN]     = {"andn",     2,         SHAPE_SAME,    IS_MACHINE | IS_BITWISE,     1,   op_andn},
    [OP_TEST]     = {"test",     2,         SHAPE_COMPARE, IS_MACHINE | IS_COMMUTATIVE, 1,   op_test},
    [OP_TESTN]    = {"testn",    2,         SHAPE_COMPARE, IS_MACHINE | IS_COMMUTATIVE, 1,   op_testn},
    [OP_NE]       = {"ne",       2,         SHAPE_COMPARE, IS_MACHINE | IS_COMMUTATIVE, 1,   op_ne},
    [OP_GEU]      = {"geu",      2,         SHAPE_COMPARE, IS_MACHINE,                  1,   op_geu},
    [OP_GES]      = {"ges",      2,         SHAPE_COMPARE, IS_MACHINE,                  1,   op_ges},
    [OP_SET]      = {"set",      2,         SHAPE_OWN,     IS_EFFECT | IS_ABSTRACT,     1,   NULL},
};
/* clang-format on */
