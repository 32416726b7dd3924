/* The vocabulary in AVX2, where a bit is a vector. This is the counterpart of preludes/avx2.h.
 *
 * Gates, blends and tests read only a lane's sign, so a bit fills its lanes only when it is stored
 * or masks a word. A negation moves on through gates until a blend or an `andn` takes it in. */
#include "x86/read.h"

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

static Id constant(Reader *r, uint32_t index, uint32_t value)
{
    (void)index;
    return value == 0 ? ZERO_BIT : value == UINT32_MAX ? ONE_BIT : load(r, IN_SPLATS, value, false);
}

static Id splat(Reader *r, uint32_t value)
{
    return constant_word(r, 0, value);
}

static bool is_splat(const Reader *r, Id id, uint32_t *value)
{
    *value = instruction(r, id)->place.slot;
    return instruction(r, id)->place.area == IN_SPLATS;
}

static bool is_full(const Reader *r, Id id)
{
    return instruction(r, id)->flags & IS_FULL || instruction(r, id)->place.is_bit;
}

static Id apply(Reader *r, const char *word, Id x, uint32_t y)
{
    Instruction in = spell(r, SPELLINGS, word, x, y);
    if (truth_table(&in) && is_full(r, x) && is_full(r, y))
        in.flags |= IS_FULL;
    return add(r, in);
}

static Id negation(Reader *r, Id x)
{
    Id plain = negated_by(instruction(r, x));
    return x == ZERO_BIT  ? ONE_BIT
           : x == ONE_BIT ? ZERO_BIT
           : plain        ? plain
                          : apply(r, "xor", x, ONE_BIT);
}

static Id conjunction(Reader *r, Id x, Id y)
{
    if (x == ZERO_BIT || y == ONE_BIT)
        return x;
    if (y == ZERO_BIT || x == ONE_BIT)
        return y;
    Id not_x = negated_by(instruction(r, x)), not_y = negated_by(instruction(r, y));
    return not_x && not_y ? negation(r, apply(r, "or", not_x, not_y))
           : not_x        ? apply(r, "andn", not_x, y)
           : not_y        ? apply(r, "andn", not_y, x)
                          : apply(r, "and", x, y);
}

static Id disjunction(Reader *r, Id x, Id y)
{
    Id not_x = negation(r, x), not_y = negation(r, y);
    return negation(r, conjunction(r, not_x, not_y));
}

static Id difference(Reader *r, Id x, Id y)
{
    if (negated_by(instruction(r, x)) || x == ONE_BIT)
        return negation(r, difference(r, negation(r, x), y));
    if (negated_by(instruction(r, y)) || y == ONE_BIT)
        return difference(r, y, x);
    return x == ZERO_BIT ? y : y == ZERO_BIT ? x : apply(r, "xor", x, y);
}

static Id filled(Reader *r, Id bit)
{
    if (is_full(r, bit))
        return bit;
    if (negated_by(instruction(r, bit)))
        return negation(r, filled(r, negation(r, bit)));
    Id full = apply(r, "sari", bit, SIGN);
    instruction(r, full)->flags |= IS_FULL;
    return full;
}

static bool is_successor(Reader *r, Id next, Id x)
{
    Instruction sum = *instruction(r, next);
    return sum.kind == I_VECTOR && equal(sum.name, "vpaddd") && sum.arg[A] == x &&
           sum.arg[B] == splat(r, 1);
}

static Id choose(Reader *r, Id select, Id then, Id otherwise)
{
    if (select == ZERO_BIT || select == ONE_BIT)
        return select == ONE_BIT ? then : otherwise;
    if (negated_by(instruction(r, select)))
        return choose(r, negation(r, select), otherwise, then);
    if (otherwise == ZERO_BIT && then == splat(r, 1))
        return apply(r, "shri", select, SIGN);
    if (otherwise == ZERO_BIT && then == ONE_BIT)
        return filled(r, select);
    if (is_full(r, select) && is_successor(r, then, otherwise))
        return apply(r, "sub", otherwise, select);
    if (is_full(r, select) && (otherwise == ZERO_BIT || then == ZERO_BIT))
        return otherwise == ZERO_BIT ? conjunction(r, select, then)
                                     : conjunction(r, negation(r, select), otherwise);
    uint32_t flags = is_full(r, then) && is_full(r, otherwise) ? IS_FULL : 0;
    return add(r,
               (Instruction){I_BLEND, "vblendvps", flags, .arg = {otherwise, then, NO_ID, select}});
}

static Id assign(Reader *r, Id old, Id lanes, Id value)
{
    Place place = instruction(r, old)->place;
    value = choose(r, lanes, place.is_bit ? filled(r, value) : value, old);
    return add(r, (Instruction){I_STORE, .arg = {value}, .place = place});
}

static Id any_of(Reader *r, Id x, Id mask)
{
    uint32_t k;
    if (is_splat(r, mask, &k) && __builtin_popcount(k) == 1)
        return k == SIGN_BIT ? x : apply(r, "shli", x, (uint32_t)__builtin_clz(k));
    return negation(r, apply(r, "eq", conjunction(r, x, mask), ZERO_BIT));
}

/* Only the second operand may be in memory, so a constant goes there. */
static Id less(Reader *r, Id x, Id y, bool is_signed)
{
    uint32_t k;
    if (!is_signed)
        return negation(r, apply(r, "eq", x, apply(r, "maxu", x, y)));
    if (is_splat(r, y, &k) && k != SIGN_BIT)
        return negation(r, apply(r, "gts", x, splat(r, k - 1)));
    return apply(r, "gts", y, x);
}

static Id rotation(Reader *r, Id x, uint32_t distance)
{
    if (distance % 8 == 0)
        return apply(r, "bytes", x, load(r, IN_POOL, POOL_ROTATIONS + distance / 8 - 1, false));
    Id up = apply(r, "shli", x, distance);
    return apply(r, "or", up, apply(r, "shri", x, SIGN + 1 - distance));
}

/* The multiplier takes the even lanes, so the odd ones go through it separately. */
static Id upper_product(Reader *r, const char *word, Id x, Id y)
{
    Id even = apply(r, "q_shri", apply(r, word, x, y), 32), odd_x = apply(r, "q_shri", x, 32);
    Id odd = apply(r, word, odd_x, apply(r, "q_shri", y, 32));
    return add(r,
               (Instruction){I_VECTOR, "vpblendd", HAS_IMMEDIATE, ODD_LANES, .arg = {even, odd}});
}

/* Every lane takes part. One that is not enabled reads the first row, and writes to the spare line
 * before the rows. */
static Id access(Reader *r, const char *verb, const uint32_t *arg)
{
    Id enable = arg[1], value = arg[3];
    bool is_table = equal(verb, "lookup");
    Id row = apply(r, "shli", arg[2], is_table ? 2 : ROW_BITS);
    Instruction in = {I_GATHER, .arg = {choose(r, enable, row, ZERO_BIT)},
                      .place = {is_table ? IN_TABLE : IN_ROWS, arg[0], false}};
    if (is_table || equal(verb, "read"))
        return add(r, in);
    if (equal(verb, "update")) {
        Id old = add(r, in);
        value = difference(r, old, conjunction(r, difference(r, old, value), arg[4]));
    }
    in.kind = I_SCATTER, in.arg[B] = value;
    in.arg[A] = choose(r, enable, row, splat(r, -((arg[0] + 1) << ROW_BITS)));
    return add(r, in);
}

static Id call(Reader *r, const char *word, const uint32_t *arg)
{
    static const char *const OPPOSITES[][2] = {
        {"ne", "w_eq"}, {"geu", "w_ltu"}, {"ges", "w_lts"}, {"testn", "w_test"}};
    const char *verb = word + 2;
    Id x = arg[0], y = arg[1];
    for (size_t i = 0; i < COUNT_OF(OPPOSITES); i++)
        if (equal(verb, OPPOSITES[i][0]))
            return negation(r, call(r, OPPOSITES[i][1], arg));
    if (equal(verb, "not"))
        return negation(r, x);
    if (equal(verb, "and") || equal(verb, "andn"))
        return conjunction(r, equal(verb, "and") ? x : negation(r, x), y);
    if (equal(verb, "or"))
        return disjunction(r, x, y);
    if (equal(verb, "xor"))
        return difference(r, x, y);
    if (equal(verb, "mux"))
        return choose(r, x, y, arg[2]);
    if (equal(verb, "test"))
        return any_of(r, x, y);
    if (after(verb, "lt"))
        return less(r, x, y, equal(verb, "lts"));
    if (equal(verb, "rotl"))
        return rotation(r, x, y);
    if (after(verb, "mulh"))
        return upper_product(r, format(r->arena, "q_%s", verb), x, y);
    return is_access(verb) ? access(r, verb, arg) : apply(r, verb, x, y);
}

const Selector AVX2_SELECTOR = {
    {IN_SPLATS, 0, true}, {IN_SPLATS, UINT32_MAX, true}, constant, call, assign};
