/* The vocabulary in AVX2, where a bit is a vector. This is the counterpart of preludes/avx2.h.
 *
 * Gates, blends and tests read only a lane's sign, so a bit fills its lanes only when it is stored
 * or masks a word. A negation moves on through gates until a blend or an `andn` takes it in. */
#include "x86/select.h"

enum { POOL_ROTATIONS }; /* in avx2.s.in */
enum { SIGN = 31, ROW_BITS = 5, ODD_LANES = 0xaa };
static const uint32_t SIGN_BIT = 1U << SIGN;

/* clang-format off */
static const Spelling SPELLINGS[] = {
    {"and",     {I_VECTOR, "vpand",    COMMUTES, .imm = TABLE_AND}},
    {"or",      {I_VECTOR, "vpor",     COMMUTES, .imm = TABLE_OR}},
    {"xor",     {I_VECTOR, "vpxor",    COMMUTES, .imm = TABLE_XOR}},
    {"andn",    {I_VECTOR, "vpandn",   0,        .imm = TABLE_ANDN}},
    {"add",     {I_VECTOR, "vpaddd",   .flags = COMMUTES}},
    {"sub",     {I_VECTOR, "vpsubd",   .flags = 0}},
    {"mul",     {I_VECTOR, "vpmulld",  .flags = COMMUTES}},
    {"shl",     {I_VECTOR, "vpsllvd",  .flags = 0}},
    {"shr",     {I_VECTOR, "vpsrlvd",  .flags = 0}},
    {"sar",     {I_VECTOR, "vpsravd",  .flags = 0}},
    {"shli",    {I_VECTOR, "vpslld",   .flags = HAS_IMMEDIATE}},
    {"shri",    {I_VECTOR, "vpsrld",   .flags = HAS_IMMEDIATE}},
    {"sari",    {I_VECTOR, "vpsrad",   .flags = HAS_IMMEDIATE}},
    {"eq",      {I_VECTOR, "vpcmpeqd", .flags = IS_FULL | COMMUTES}},
    {"gts",     {I_VECTOR, "vpcmpgtd", .flags = IS_FULL}},
    {"maxu",    {I_VECTOR, "vpmaxud",  .flags = COMMUTES}},
    {"bytes",   {I_VECTOR, "vpshufb",  .flags = 0}},
    {"q_shri",  {I_VECTOR, "vpsrlq",   .flags = HAS_IMMEDIATE}},
    {"q_mulhu", {I_VECTOR, "vpmuludq", .flags = COMMUTES}},
    {"q_mulhs", {I_VECTOR, "vpmuldq",  .flags = COMMUTES}},
    {NULL,      {I_NOTHING, .flags = 0}},
};
/* clang-format on */

static Id constant(Selection *s, uint32_t index, uint32_t value)
{
    (void)index;
    return value == 0 ? ZERO_BIT : value == UINT32_MAX ? ONE_BIT : load(s, IN_SPLATS, value, false);
}

static Id splat(Selection *s, uint32_t value)
{
    return constant_word(s, 0, value);
}

static bool is_splat(const Selection *s, Id id, uint32_t *value)
{
    *value = instruction(s, id)->place.slot;
    return instruction(s, id)->place.area == IN_SPLATS;
}

static bool is_full(const Selection *s, Id id)
{
    return instruction(s, id)->flags & IS_FULL || instruction(s, id)->place.is_bit;
}

static Id apply(Selection *s, const char *word, Id x, uint32_t y)
{
    Machine in = spell(s, SPELLINGS, word, x, y);
    if (truth_table(&in) && is_full(s, x) && is_full(s, y))
        in.flags |= IS_FULL;
    return add(s, in);
}

static Id negation(Selection *s, Id x)
{
    Id plain = negated_by(instruction(s, x));
    return x == ZERO_BIT  ? ONE_BIT
           : x == ONE_BIT ? ZERO_BIT
           : plain        ? plain
                          : apply(s, "xor", x, ONE_BIT);
}

static Id conjunction(Selection *s, Id x, Id y)
{
    if (x == ZERO_BIT || y == ONE_BIT)
        return x;
    if (y == ZERO_BIT || x == ONE_BIT)
        return y;
    Id not_x = negated_by(instruction(s, x)), not_y = negated_by(instruction(s, y));
    return not_x && not_y ? negation(s, apply(s, "or", not_x, not_y))
           : not_x        ? apply(s, "andn", not_x, y)
           : not_y        ? apply(s, "andn", not_y, x)
                          : apply(s, "and", x, y);
}

static Id disjunction(Selection *s, Id x, Id y)
{
    Id not_x = negation(s, x), not_y = negation(s, y);
    return negation(s, conjunction(s, not_x, not_y));
}

static Id difference(Selection *s, Id x, Id y)
{
    if (negated_by(instruction(s, x)) || x == ONE_BIT)
        return negation(s, difference(s, negation(s, x), y));
    if (negated_by(instruction(s, y)) || y == ONE_BIT)
        return difference(s, y, x);
    return x == ZERO_BIT ? y : y == ZERO_BIT ? x : apply(s, "xor", x, y);
}

static Id filled(Selection *s, Id bit)
{
    if (is_full(s, bit))
        return bit;
    if (negated_by(instruction(s, bit)))
        return negation(s, filled(s, negation(s, bit)));
    Id full = apply(s, "sari", bit, SIGN);
    instruction(s, full)->flags |= IS_FULL;
    return full;
}

static bool is_successor(Selection *s, Id next, Id x)
{
    Machine sum = *instruction(s, next);
    return sum.kind == I_VECTOR && equal(sum.name, "vpaddd") && sum.arg[A] == x &&
           sum.arg[B] == splat(s, 1);
}

static Id choose(Selection *s, Id select, Id then, Id otherwise)
{
    if (select == ZERO_BIT || select == ONE_BIT)
        return select == ONE_BIT ? then : otherwise;
    if (negated_by(instruction(s, select)))
        return choose(s, negation(s, select), otherwise, then);
    if (otherwise == ZERO_BIT && then == splat(s, 1))
        return apply(s, "shri", select, SIGN);
    if (otherwise == ZERO_BIT && then == ONE_BIT)
        return filled(s, select);
    if (is_full(s, select) && is_successor(s, then, otherwise))
        return apply(s, "sub", otherwise, select);
    if (is_full(s, select) && (otherwise == ZERO_BIT || then == ZERO_BIT))
        return otherwise == ZERO_BIT ? conjunction(s, select, then)
                                     : conjunction(s, negation(s, select), otherwise);
    uint32_t flags = is_full(s, then) && is_full(s, otherwise) ? IS_FULL : 0;
    return add(s, (Machine){I_BLEND, "vblendvps", flags, .arg = {otherwise, then, NO_ID, select}});
}

static Id assign(Selection *s, Id old, Id lanes, Id value)
{
    Place place = instruction(s, old)->place;
    value = choose(s, lanes, place.is_bit ? filled(s, value) : value, old);
    return add(s, (Machine){I_STORE, .arg = {value}, .place = place});
}

static Id any_of(Selection *s, Id x, Id mask)
{
    uint32_t k;
    if (is_splat(s, mask, &k) && __builtin_popcount(k) == 1)
        return k == SIGN_BIT ? x : apply(s, "shli", x, (uint32_t)__builtin_clz(k));
    return negation(s, apply(s, "eq", conjunction(s, x, mask), ZERO_BIT));
}

/* Only the second operand may be in memory, so a constant goes there. */
static Id less(Selection *s, Id x, Id y, bool is_signed)
{
    uint32_t k;
    if (!is_signed)
        return negation(s, apply(s, "eq", x, apply(s, "maxu", x, y)));
    if (is_splat(s, y, &k) && k != SIGN_BIT)
        return negation(s, apply(s, "gts", x, splat(s, k - 1)));
    return apply(s, "gts", y, x);
}

static Id rotation(Selection *s, Id x, uint32_t distance)
{
    if (distance % 8 == 0)
        return apply(s, "bytes", x, load(s, IN_POOL, POOL_ROTATIONS + distance / 8 - 1, false));
    Id up = apply(s, "shli", x, distance);
    return apply(s, "or", up, apply(s, "shri", x, SIGN + 1 - distance));
}

/* The multiplier takes the even lanes, so the odd ones go through it separately. */
static Id upper_product(Selection *s, const char *word, Id x, Id y)
{
    Id even = apply(s, "q_shri", apply(s, word, x, y), 32), odd_x = apply(s, "q_shri", x, 32);
    Id odd = apply(s, word, odd_x, apply(s, "q_shri", y, 32));
    return add(s, (Machine){I_VECTOR, "vpblendd", HAS_IMMEDIATE, ODD_LANES, .arg = {even, odd}});
}

/* An unsigned quotient reaches 2^31 only over 1. */
static Id unsigned_quotient(Selection *s, Id x, Id y)
{
    Id top = splat(s, SIGN_BIT), flipped = apply(s, "xor", x, top);
    Id quotient =
        add(s, (Machine){I_MACRO, "QUOTIENT u,", .arg = {flipped, apply(s, "xor", y, top)}});
    return choose(s, apply(s, "eq", y, splat(s, 1)), x, quotient);
}

static Id division(Selection *s, Op op, Id x, Id y)
{
    Id result = op == OP_DIVU || op == OP_MODU
                    ? unsigned_quotient(s, x, y)
                    : add(s, (Machine){I_MACRO, "QUOTIENT s,", .arg = {x, y}});
    if (op == OP_MODU || op == OP_MODS)
        result = apply(s, "sub", x, apply(s, "mul", result, y));
    return choose(s, apply(s, "eq", y, ZERO_BIT), ZERO_BIT, result);
}

/* Every lane takes part. One that is not enabled reads the first row, and writes to the spare line
 * before the rows. */
static Id access(Selection *s, const Access *a)
{
    bool is_table = a->action == ACT_LOOKUP;
    Id row = apply(s, "shli", a->address, is_table ? 2 : ROW_BITS), value = a->value;
    Machine in = {I_GATHER, .arg = {choose(s, a->lanes, row, ZERO_BIT)},
                  .place = {is_table ? IN_TABLE : IN_ROWS, a->first_row, false}};
    if (a->action != ACT_WRITE)
        return add(s, in);
    if (a->mask != NO_ID) {
        Id old = add(s, in);
        value = difference(s, old, conjunction(s, difference(s, old, value), a->mask));
    }
    in.kind = I_SCATTER;
    in.arg[B] = value;
    in.arg[A] = choose(s, a->lanes, row, splat(s, -((a->first_row + 1) << ROW_BITS)));
    return add(s, in);
}

static Id compute(Selection *s, Op op, bool takes_bits, const Id *arg)
{
    static const Op OPPOSITES[OP_COUNT] = {
        [OP_NE] = OP_EQ, [OP_GEU] = OP_LTU, [OP_GES] = OP_LTS, [OP_TESTN] = OP_TEST};
    Id x = arg[0], y = arg[1];
    if (OPPOSITES[op])
        return negation(s, compute(s, OPPOSITES[op], takes_bits, arg));
    switch (op) {
    case OP_NOT:
        return negation(s, x);
    case OP_AND:
        return conjunction(s, x, y);
    case OP_ANDN:
        return conjunction(s, negation(s, x), y);
    case OP_OR:
        return disjunction(s, x, y);
    case OP_XOR:
        return difference(s, x, y);
    case OP_MUX:
        return choose(s, x, y, arg[2]);
    case OP_TEST:
        return any_of(s, x, y);
    case OP_LTU:
    case OP_LTS:
        return less(s, x, y, op == OP_LTS);
    case OP_DIVU:
    case OP_DIVS:
    case OP_MODU:
    case OP_MODS:
        return division(s, op, x, y);
    case OP_MULHU:
    case OP_MULHS:
        return upper_product(s, op == OP_MULHU ? "q_mulhu" : "q_mulhs", x, y);
    default:
        return apply(s, OPS[op].name, x, y);
    }
}

static Id shift(Selection *s, Op op, Id x, uint32_t distance)
{
    return op == OP_ROTL ? rotation(s, x, distance)
                         : apply(s, format(s->arena, "%si", OPS[op].name), x, distance);
}

const Selector AVX2_SELECTOR = {
    {IN_SPLATS, 0, true}, {IN_SPLATS, UINT32_MAX, true}, constant, compute, shift, access, assign};
