/* Reads the vocabulary of kernel.c.in, as emit.c writes it: a statement on each line. This is the
 * counterpart of preludes/avx512.h. A variable that is assigned again lives in the frame. */
#include "x86/code.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ARGUMENTS = 5, ODD_LANES = 0xaaaa, LANE_BITS = 4 };

typedef struct {
    const char *word;
    Instruction form;
} Spelling;

/* clang-format off */
static const Spelling SPELLINGS[] = {
    {"w_and",   {I_VECTOR,  "vpandd",     COMMUTES, .imm = 0x88}},
    {"w_or",    {I_VECTOR,  "vpord",      COMMUTES, .imm = 0xee}},
    {"w_xor",   {I_VECTOR,  "vpxord",     COMMUTES, .imm = 0x66}},
    {"w_andn",  {I_VECTOR,  "vpandnd",    0,        .imm = 0x22}},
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
    {"b_and",   {I_GATE,    "and",        COMMUTES, .imm = 0x88}},
    {"b_or",    {I_GATE,    "or",         COMMUTES, .imm = 0xee}},
    {"b_xor",   {I_GATE,    "xor",        COMMUTES, .imm = 0x66}},
    {"b_andn",  {I_GATE,    "andn",       0,        .imm = 0x22}},
    {"b_not",   {I_GATE,    "not",        0,        .imm = 0x33}},
};
/* clang-format on */

typedef struct {
    Arena *arena;
    Routine *routine;
    const char *at;
    Map values;    /* by name, and by the text of a constant */
    Map variables; /* the names that are assigned again */
    bool is_rare;
    Id woken; /* the flag that the next block clears */
} Reader;

static Instruction *instruction(const Reader *r, Id id)
{
    return &r->routine->list.at[id];
}

static Id add(Reader *r, Instruction in)
{
    PUSH(r->arena, r->routine->list, in);
    return r->routine->list.count - 1;
}

static Id load(Reader *r, Area area, uint32_t slot, bool is_bit)
{
    return add(r, (Instruction){I_LOAD, .place = {area, slot, is_bit}});
}

static bool is_constant_bit(Id id)
{
    return id == ZERO_BIT || id == ONE_BIT;
}

/* For an operation with an immediate, `y` is that. */
static Id apply(Reader *r, const char *word, Id x, uint32_t y)
{
    const Spelling *s = SPELLINGS;
    while (s < SPELLINGS + COUNT_OF(SPELLINGS) && !equal(s->word, word))
        s++;
    if (s == SPELLINGS + COUNT_OF(SPELLINGS))
        return r->is_rare = true, ZERO_BIT;
    Instruction in = s->form;
    if (in.flags & HAS_IMMEDIATE)
        in.arg[B] = x, in.imm = y;
    else
        in.arg[A] = x, in.arg[B] = y;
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
    if (!makes_bit(rest)) {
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

/* To the place that `old` is loaded from. */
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

/* `arg` has the base, the enable, the address, and then any value and mask. */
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
    const char *name = format(r->arena, "%u", value);
    Id id;
    if (!map_get(&r->values, name, &id))
        map_put(r->arena, &r->values, name,
                id = load(r, value ? IN_TABLE : IN_CODE, value ? index : 0, false));
    return id;
}

static Id call(Reader *r, const char *word, const uint32_t *arg)
{
    bool is_bit = *word == 'b';
    const char *verb = *word && word[1] == '_' ? word + 2 : word;
    if (equal(verb, "load") || equal(verb, "tap"))
        return load(r, *verb == 'l' ? IN_STATE : IN_RING, arg[0], is_bit);
    if (equal(verb, "store"))
        return assign(r, load(r, IN_STATE, arg[0], is_bit), ONE_BIT, arg[1]);
    if (equal(verb, "const"))
        return is_bit ? ZERO_BIT + arg[0] : constant(r, arg[0], arg[1]);
    if (equal(verb, "mux"))
        return choose(r, arg[0], arg[1], arg[2]);
    if (equal(verb, "assign"))
        return assign(r, arg[0], arg[1], arg[2]);
    if (equal(verb, "changes"))
        return apply(r, "b_and", arg[1], apply(r, is_bit ? "b_xor" : "w_ne", arg[0], arg[2]));
    if (equal(word, "w_not"))
        return apply(r, "w_xor", arg[0], load(r, IN_POOL, POOL_ONES, false));
    if (after(verb, "mulh"))
        return upper_product(r, format(r->arena, "q_%s", verb), arg[0], arg[1]);
    if (equal(verb, "lookup") || equal(verb, "read") || equal(verb, "write") ||
        equal(verb, "update"))
        return access(r, verb, arg);
    if (equal(verb, "WAKES"))
        return r->woken = load(r, IN_STATE, arg[0], true);
    if (equal(verb, "RING"))
        return r->routine->has_ring = true, r->routine->ring_slot = arg[0], NO_ID;
    if (!*verb || equal(verb, "any") || equal(verb, "SELDOM"))
        return arg[0];
    return apply(r, word, arg[0], arg[1]);
}

static bool accept(Reader *r, const char *text)
{
    const char *rest = after(r->at, text);
    r->at = rest ? rest : r->at;
    return rest;
}

static const char *read_word(Reader *r)
{
    const char *start = r->at;
    while (isalnum((unsigned char)*r->at) || *r->at == '_')
        r->at++;
    return substring(r->arena, start, (size_t)(r->at - start));
}

static Id value_named(Reader *r, const char *name)
{
    Id id = ZERO_BIT;
    r->is_rare |= !map_get(&r->values, name, &id);
    return map_get(&r->variables, name, &(uint32_t){0}) ? add(r, *instruction(r, id)) : id;
}

/* Gives an Id, or a number's own value. */
static uint32_t read_expression(Reader *r)
{
    const char *word = read_word(r);
    if (isdigit((unsigned char)*word))
        return (uint32_t)strtoul(word, NULL, 0);
    if (!accept(r, "("))
        return value_named(r, word);
    bool is_against = equal(word, "w_against");
    if (is_against)
        word = format(r->arena, "w_%s", read_word(r)), accept(r, ", ");
    uint32_t arg[MOST_ARGUMENTS] = {0}, count = 0;
    do
        arg[count++] = read_expression(r);
    while (count < MOST_ARGUMENTS && accept(r, ", "));
    r->is_rare |= !accept(r, ")");
    if (is_against)
        arg[1] = constant(r, arg[1], arg[2]);
    return r->is_rare ? ZERO_BIT : call(r, word, arg);
}

static void read_declaration(Reader *r, bool is_bit)
{
    const char *name = read_word(r);
    accept(r, " = ");
    Id value = read_expression(r);
    if (map_get(&r->variables, name, &(uint32_t){0})) {
        Id variable = add(r, (Instruction){I_LOAD, .place = new_frame_place(r->routine, is_bit)});
        assign(r, variable, ONE_BIT, value), value = variable;
    }
    map_put(r->arena, &r->values, name, value);
}

static void read_statement(Reader *r)
{
    if (accept(r, "}")) {
        add(r, (Instruction){.kind = I_END});
    } else if (accept(r, "if (")) {
        uint32_t flags = after(r->at, "SELDOM") ? IS_COLD : 0;
        Id condition = read_expression(r);
        add(r, (Instruction){I_IF, .flags = flags, .arg = {condition}});
        if (r->woken)
            assign(r, r->woken, ONE_BIT, ZERO_BIT), r->woken = NO_ID;
    } else if (accept(r, "word ")) {
        read_declaration(r, false);
    } else if (accept(r, "bit ")) {
        read_declaration(r, true);
    } else {
        Id place = read_expression(r);
        if (accept(r, " = "))
            assign(r, place, ONE_BIT, read_expression(r));
    }
}

/* Moves to the start of the next statement, or says that the function has ended. */
static bool next_line(Reader *r)
{
    r->at = strchr(r->at, '\n') + 1;
    size_t indent = strspn(r->at, " ");
    r->at += indent;
    return indent;
}

bool read_routine(Arena *arena, const char **text, Routine *routine)
{
    Reader r = {.arena = arena, .routine = routine, .at = *text};
    while (next_line(&r))
        if (*r.at == 'v')
            map_put(arena, &r.variables, read_word(&r), 0);
    add(&r, (Instruction){.kind = I_NOTHING});
    load(&r, IN_CODE, 0, true), load(&r, IN_CODE, UINT16_MAX, true);
    const char *end = r.at;
    for (r.at = *text; !r.is_rare && next_line(&r);)
        read_statement(&r);
    *text = end;
    return !r.is_rare;
}
