/* The vocabulary in AVX-512, where a bit is a mask. This is the counterpart of preludes/avx512.h.
 */
#include "x86/select.h"

enum { ODD_LANES = 0xaaaa, LANE_BITS = 4 };
enum { POOL_ONES, POOL_LANE_NUMBERS }; /* in avx512.s.in */

/* clang-format off */
static const Spelling SPELLINGS[] = {
    {"w_and",   {I_VECTOR,  "vpandd",     COMMUTES, .imm = TABLE_AND}},
    {"w_or",    {I_VECTOR,  "vpord",      COMMUTES, .imm = TABLE_OR}},
    {"w_xor",   {I_VECTOR,  "vpxord",     COMMUTES, .imm = TABLE_XOR}},
    {"w_andn",  {I_VECTOR,  "vpandnd",    0,        .imm = TABLE_ANDN}},
    {"w_add",   {I_VECTOR,  "vpaddd",     .flags = COMMUTES}},
    {"w_sub",   {I_VECTOR,  "vpsubd",     .flags = 0}},
    {"w_mul",   {I_VECTOR,  "vpmulld",    .flags = COMMUTES}},
    {"w_shl",   {I_VECTOR,  "vpsllvd",    .flags = 0}},
    {"w_shr",   {I_VECTOR,  "vpsrlvd",    .flags = 0}},
    {"w_sar",   {I_VECTOR,  "vpsravd",    .flags = 0}},
    {"w_shli",  {I_VECTOR,  "vpslld",     .flags = HAS_IMMEDIATE}},
    {"w_shri",  {I_VECTOR,  "vpsrld",     .flags = HAS_IMMEDIATE}},
    {"w_sari",  {I_VECTOR,  "vpsrad",     .flags = HAS_IMMEDIATE}},
    {"w_rotl",  {I_VECTOR,  "vprold",     .flags = HAS_IMMEDIATE}},
    {"q_shri",  {I_VECTOR,  "vpsrlq",     .flags = ON_QUADS | HAS_IMMEDIATE}},
    {"q_mulhu", {I_VECTOR,  "vpmuludq",   .flags = ON_QUADS}},
    {"q_mulhs", {I_VECTOR,  "vpmuldq",    .flags = ON_QUADS}},
    {"w_eq",    {I_COMPARE, "vpcmpeqd",   .flags = COMMUTES}},
    {"w_ne",    {I_COMPARE, "vpcmpneqd",  .flags = COMMUTES}},
    {"w_ltu",   {I_COMPARE, "vpcmpltud",  .flags = 0}},
    {"w_geu",   {I_COMPARE, "vpcmpnltud", .flags = 0}},
    {"w_lts",   {I_COMPARE, "vpcmpltd",   .flags = 0}},
    {"w_ges",   {I_COMPARE, "vpcmpnltd",  .flags = 0}},
    {"w_test",  {I_COMPARE, "vptestmd",   .flags = COMMUTES}},
    {"w_testn", {I_COMPARE, "vptestnmd",  .flags = COMMUTES}},
    {"b_and",   {I_GATE,    "and",        COMMUTES, .imm = TABLE_AND}},
    {"b_or",    {I_GATE,    "or",         COMMUTES, .imm = TABLE_OR}},
    {"b_xor",   {I_GATE,    "xor",        COMMUTES, .imm = TABLE_XOR}},
    {"b_andn",  {I_GATE,    "andn",       0,        .imm = TABLE_ANDN}},
    {"b_not",   {I_GATE,    "not",        0,        .imm = TABLE_NOT}},
    {NULL, {I_NOTHING, .flags = 0}},
};
/* clang-format on */

static bool is_constant_bit(Id id)
{
    return id == ZERO_BIT || id == ONE_BIT;
}

static Id apply(Selection *s, const char *word, Id x, uint32_t y)
{
    Machine in = spell(s, SPELLINGS, word, x, y);
    if (in.kind != I_GATE || !(is_constant_bit(x) || is_constant_bit(y)))
        return add(s, in);
    /* What is left of the truth table, for the other operand at 0 and at 1. */
    Id other = is_constant_bit(x) ? y : x;
    uint32_t rest = in.imm >> (is_constant_bit(x) ? 2 * (x == ONE_BIT) : y == ONE_BIT);
    bool low = rest & 1, high = rest >> (is_constant_bit(x) ? 1 : 2) & 1;
    return low == high ? (Id)(ZERO_BIT + low) : high ? other : apply(s, "b_not", other, NO_ID);
}

static Id choose(Selection *s, Id select, Id then, Id otherwise)
{
    if (is_constant_bit(select))
        return select == ONE_BIT ? then : otherwise;
    const Machine *rest = instruction(s, otherwise);
    if (!makes_mask(s->routine, rest)) {
        bool is_zero = rest->kind == I_LOAD && rest->place.area == IN_CODE;
        return add(s,
                   (Machine){I_BLEND, .arg = {is_zero ? NO_ID : otherwise, then, NO_ID, select}});
    }
    if (is_constant_bit(then))
        return apply(s, then == ONE_BIT ? "b_or" : "b_andn", select, otherwise);
    /* Each of these can read its last operand from memory. */
    Id change = apply(s, "b_and", apply(s, "b_xor", then, otherwise), select);
    return apply(s, "b_xor", change, otherwise);
}

static Id assign(Selection *s, Id old, Id lanes, Id value)
{
    Place place = instruction(s, old)->place;
    if (place.is_bit)
        value = choose(s, lanes, value, old), lanes = ONE_BIT;
    return add(s, (Machine){I_STORE, .arg = {value, [MASK] = lanes == ONE_BIT ? NO_ID : lanes},
                            .place = place});
}

/* The multiplier takes the even lanes, so the odd ones go through it separately. */
static Id upper_product(Selection *s, const char *word, Id x, Id y)
{
    Id even = apply(s, "q_shri", apply(s, word, x, y), 32), odd_x = apply(s, "q_shri", x, 32);
    Id odd = apply(s, word, odd_x, apply(s, "q_shri", y, 32));
    return choose(s, load(s, IN_CODE, ODD_LANES, true), odd, even);
}

static Id division(Selection *s, Op op, Id x, Id y)
{
    const char *macro = op == OP_DIVU || op == OP_MODU ? "QUOTIENT u," : "QUOTIENT ,";
    Id result = add(s, (Machine){I_MACRO, macro, .arg = {x, y}});
    if (op == OP_MODU || op == OP_MODS)
        result = apply(s, "w_sub", x, apply(s, "w_mul", result, y));
    Id divides = apply(s, "w_test", y, y);
    return choose(s, divides, result, constant_word(s, 0, 0));
}

static Id access(Selection *s, const Access *a)
{
    Machine in = {I_GATHER, .arg = {a->address, [MASK] = a->lanes},
                  .place = {IN_TABLE, a->first_row, false}};
    if (a->action == ACT_LOOKUP)
        return add(s, in);
    Id row = apply(s, "w_shli", a->address, LANE_BITS), value = a->value;
    in.arg[A] = apply(s, "w_or", row, load(s, IN_POOL, POOL_LANE_NUMBERS, false));
    in.place.area = IN_ROWS;
    if (a->action == ACT_READ)
        return add(s, in);
    if (a->mask != NO_ID) {
        Id old = add(s, in);
        value = apply(s, "w_xor", old, apply(s, "w_and", apply(s, "w_xor", old, value), a->mask));
    }
    in.kind = I_SCATTER;
    in.arg[B] = value;
    return add(s, in);
}

static Id constant(Selection *s, uint32_t index, uint32_t value)
{
    return load(s, value ? IN_TABLE : IN_CODE, value ? index : 0, false);
}

static Id compute(Selection *s, Op op, bool takes_bits, const Id *arg)
{
    if (op == OP_MUX)
        return choose(s, arg[0], arg[1], arg[2]);
    if (op == OP_NOT && !takes_bits)
        return apply(s, "w_xor", arg[0], load(s, IN_POOL, POOL_ONES, false));
    if (op >= OP_DIVU && op <= OP_MODS)
        return division(s, op, arg[0], arg[1]);
    if (op == OP_MULHU || op == OP_MULHS)
        return upper_product(s, op == OP_MULHU ? "q_mulhu" : "q_mulhs", arg[0], arg[1]);
    return apply(s, format(s->arena, "%c_%s", takes_bits ? 'b' : 'w', OPS[op].name), arg[0],
                 arg[1]);
}

static Id shift(Selection *s, Op op, Id x, uint32_t distance)
{
    return apply(s, op == OP_ROTL ? "w_rotl" : format(s->arena, "w_%si", OPS[op].name), x,
                 distance);
}

const Selector AVX512_SELECTOR = {
    {IN_CODE, 0, true}, {IN_CODE, UINT16_MAX, true}, constant, compute, shift, access, assign};
