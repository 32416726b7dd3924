/* The vocabulary in AVX-512, where a bit is a mask. This is the counterpart of preludes/avx512.h.
 */
#include "x86/read.h"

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

static Id apply(Reader *r, const char *word, Id x, uint32_t y)
{
    Instruction in = spell(r, SPELLINGS, word, x, y);
    if (in.kind != I_GATE || !(is_constant_bit(x) || is_constant_bit(y)))
        return add(r, in);
    /* What is left of the truth table, for the other operand at 0 and at 1. */
    Id other = is_constant_bit(x) ? y : x;
    uint32_t rest = in.imm >> (is_constant_bit(x) ? 2 * (x == ONE_BIT) : y == ONE_BIT);
    bool low = rest & 1, high = rest >> (is_constant_bit(x) ? 1 : 2) & 1;
    return low == high ? (Id)(ZERO_BIT + low) : high ? other : apply(r, "b_not", other, NO_ID);
}

static Id choose(Reader *r, Id select, Id then, Id otherwise)
{
    if (is_constant_bit(select))
        return select == ONE_BIT ? then : otherwise;
    const Instruction *rest = instruction(r, otherwise);
    if (!makes_mask(r->routine, rest)) {
        bool is_zero = rest->kind == I_LOAD && rest->place.area == IN_CODE;
        return add(
            r, (Instruction){I_BLEND, .arg = {is_zero ? NO_ID : otherwise, then, NO_ID, select}});
    }
    if (is_constant_bit(then))
        return apply(r, then == ONE_BIT ? "b_or" : "b_andn", select, otherwise);
    /* Each of these can read its last operand from memory. */
    Id change = apply(r, "b_and", apply(r, "b_xor", then, otherwise), select);
    return apply(r, "b_xor", change, otherwise);
}

static Id assign(Reader *r, Id old, Id lanes, Id value)
{
    Place place = instruction(r, old)->place;
    if (place.is_bit)
        value = choose(r, lanes, value, old), lanes = ONE_BIT;
    return add(r, (Instruction){I_STORE, .arg = {value, [MASK] = lanes == ONE_BIT ? NO_ID : lanes},
                                .place = place});
}

/* The multiplier takes the even lanes, so the odd ones go through it separately. */
static Id upper_product(Reader *r, const char *word, Id x, Id y)
{
    Id even = apply(r, "q_shri", apply(r, word, x, y), 32), odd_x = apply(r, "q_shri", x, 32);
    Id odd = apply(r, word, odd_x, apply(r, "q_shri", y, 32));
    return choose(r, load(r, IN_CODE, ODD_LANES, true), odd, even);
}

static Id access(Reader *r, const char *verb, const uint32_t *arg)
{
    Instruction in = {I_GATHER, .arg = {arg[2], [MASK] = arg[1]},
                      .place = {IN_TABLE, arg[0], false}};
    if (equal(verb, "lookup"))
        return add(r, in);
    Id row = apply(r, "w_shli", arg[2], LANE_BITS), value = arg[3];
    in.arg[A] = apply(r, "w_or", row, load(r, IN_POOL, POOL_LANE_NUMBERS, false));
    in.place.area = IN_ROWS;
    if (equal(verb, "read"))
        return add(r, in);
    if (equal(verb, "update")) {
        Id old = add(r, in);
        value = apply(r, "w_xor", old, apply(r, "w_and", apply(r, "w_xor", old, value), arg[4]));
    }
    in.kind = I_SCATTER, in.arg[B] = value;
    return add(r, in);
}

static Id constant(Reader *r, uint32_t index, uint32_t value)
{
    return load(r, value ? IN_TABLE : IN_CODE, value ? index : 0, false);
}

static Id call(Reader *r, const char *word, const uint32_t *arg)
{
    const char *verb = word + 2;
    if (equal(verb, "mux"))
        return choose(r, arg[0], arg[1], arg[2]);
    if (equal(word, "w_not"))
        return apply(r, "w_xor", arg[0], load(r, IN_POOL, POOL_ONES, false));
    if (after(verb, "mulh"))
        return upper_product(r, format(r->arena, "q_%s", verb), arg[0], arg[1]);
    return is_access(verb) ? access(r, verb, arg) : apply(r, word, arg[0], arg[1]);
}

const Selector AVX512_SELECTOR = {
    {IN_CODE, 0, true}, {IN_CODE, UINT16_MAX, true}, constant, call, assign};
