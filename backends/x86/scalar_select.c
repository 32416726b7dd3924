/* The program for one lane, in general registers, with BMI1 and BMI2. This is the counterpart of
 * preludes/scalar.h. A bit is 0 or 1, and a comparison's name is its condition code. */
#include "x86/select.h"

/* clang-format off */
static const Machine FORMS[OP_COUNT] = {
    [OP_AND]   = {I_VECTOR,  "andl",  COMMUTES, .imm = TABLE_AND},
    [OP_OR]    = {I_VECTOR,  "orl",   COMMUTES, .imm = TABLE_OR},
    [OP_XOR]   = {I_VECTOR,  "xorl",  COMMUTES, .imm = TABLE_XOR},
    [OP_ADD]   = {I_VECTOR,  "addl",  .flags = COMMUTES},
    [OP_SUB]   = {I_VECTOR,  "subl",  .flags = 0},
    [OP_MUL]   = {I_VECTOR,  "imull", .flags = COMMUTES},
    [OP_ANDN]  = {I_TERNARY, "andnl", .flags = 0},
    [OP_SHL]   = {I_TERNARY, "shlxl", .flags = REVERSES},
    [OP_SHR]   = {I_TERNARY, "shrxl", .flags = REVERSES},
    [OP_SAR]   = {I_TERNARY, "sarxl", .flags = REVERSES},
    [OP_MULHU] = {I_VECTOR,  "movl",  .flags = ON_QUADS},
    [OP_MULHS] = {I_VECTOR,  "movslq", .flags = ON_QUADS},
    [OP_DIVU]  = {I_MACRO,   "DIVIDE 0, %eax,", .flags = 0},
    [OP_MODU]  = {I_MACRO,   "DIVIDE 0, %edx,", .flags = 0},
    [OP_DIVS]  = {I_MACRO,   "DIVIDE 1, %eax,", .flags = 0},
    [OP_MODS]  = {I_MACRO,   "DIVIDE 1, %edx,", .flags = 0},
    [OP_EQ]    = {I_COMPARE, "e",     .flags = COMMUTES},
    [OP_NE]    = {I_COMPARE, "ne",    .flags = COMMUTES},
    [OP_LTU]   = {I_COMPARE, "b",     .flags = 0},
    [OP_GEU]   = {I_COMPARE, "nb",    .flags = 0},
    [OP_LTS]   = {I_COMPARE, "l",     .flags = 0},
    [OP_GES]   = {I_COMPARE, "nl",    .flags = 0},
    [OP_TEST]  = {I_COMPARE, "ne",    .flags = COMMUTES | IS_TEST},
    [OP_TESTN] = {I_COMPARE, "e",     .flags = COMMUTES | IS_TEST},
};
/* clang-format on */

static Id constant(Selection *s, uint32_t index, uint32_t value)
{
    (void)index;
    return value <= 1 ? ZERO_BIT + value : load(s, IN_CODE, value, false);
}

static Id literal(Selection *s, uint32_t value)
{
    return constant_word(s, 0, value);
}

static bool is_literal(const Selection *s, Id id, uint32_t *value)
{
    *value = instruction(s, id)->place.slot;
    return is_immediate(instruction(s, id));
}

static Id apply(Selection *s, Op op, Id x, Id y)
{
    Machine in = FORMS[op];
    s->is_rare |= in.kind == I_NOTHING;
    in.arg[A] = x;
    in.arg[B] = y;
    return add(s, in);
}

static Id shift(Selection *s, Op op, Id x, uint32_t distance)
{
    const char *name = op == OP_SHL   ? "shll"
                       : op == OP_SHR ? "shrl"
                       : op == OP_SAR ? "sarl"
                                      : "roll";
    return add(s, (Machine){I_VECTOR, name, HAS_IMMEDIATE, distance, .arg = {x}});
}

static Id negation(Selection *s, Id bit)
{
    Id plain = negated_by(instruction(s, bit));
    return plain ? plain : apply(s, OP_XOR, bit, ONE_BIT);
}

static Id choose(Selection *s, Id select, Id then, Id otherwise)
{
    uint32_t k;
    if (select == ZERO_BIT || select == ONE_BIT)
        return select == ONE_BIT ? then : otherwise;
    if (then == ZERO_BIT && is_literal(s, otherwise, &k) && __builtin_popcount(k) == 1)
        return choose(s, negation(s, select), otherwise, then);
    if (otherwise == ZERO_BIT && is_literal(s, then, &k) && __builtin_popcount(k) == 1)
        return k == 1 ? select : shift(s, OP_SHL, select, (uint32_t)__builtin_ctz(k));
    return add(s, (Machine){I_BLEND, "ne", .arg = {otherwise, then, select, ZERO_BIT}});
}

static Id compute(Selection *s, Op op, bool takes_bits, const Id *arg)
{
    if (op == OP_MUX)
        return choose(s, arg[0], arg[1], arg[2]);
    if (op == OP_NOT)
        return takes_bits ? negation(s, arg[0]) : apply(s, OP_XOR, arg[0], literal(s, UINT32_MAX));
    if (OPS[op].shape != SHAPE_SHIFT) {
        Id value = apply(s, op, arg[0], arg[1]);
        instruction(s, value)->flags |= takes_bits ? TAKES_BITS : 0;
        return value;
    }
    /* The processor takes only five bits of the amount. */
    Id fits = apply(s, OP_LTU, arg[1], literal(s, WORD_BITS));
    if (op == OP_SAR)
        return apply(s, op, arg[0], choose(s, fits, arg[1], literal(s, WORD_BITS - 1)));
    return choose(s, fits, apply(s, op, arg[0], arg[1]), ZERO_BIT);
}

/* A read that is not enabled takes the first row. */
static Id access(Selection *s, const Access *a)
{
    Place place = {a->action == ACT_LOOKUP ? IN_TABLE : IN_ROWS, a->first_row, false};
    if (a->action == ACT_WRITE)
        return add(s, (Machine){I_SCATTER, .arg = {a->address, a->value, a->mask, a->lanes},
                                .place = place});
    return add(
        s, (Machine){I_GATHER, .arg = {choose(s, a->lanes, a->address, ZERO_BIT)}, .place = place});
}

static Id assign(Selection *s, Id old, Id lanes, Id value)
{
    Place place = instruction(s, old)->place;
    return add(s, (Machine){I_STORE, .arg = {choose(s, lanes, value, old)}, .place = place});
}

const Selector SCALAR_SELECTOR = {
    {IN_CODE, 0, true}, {IN_CODE, 1, true}, constant, compute, shift, access, assign};
