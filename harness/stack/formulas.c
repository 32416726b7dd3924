/* The expressions of a net: C's, on 64-bit numbers that wrap, with min() and max(). */
#include "stack/net.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_FORMULA = 1000, TIGHTEST = 7 };

static const struct {
    const char *text;
    uint8_t op, binding;
} OPERATORS[] = {
    {"||", '|', 1},
    {"&&", '&', 2},
    {"==", FORMULA_EQUAL, 3},
    {"!=", FORMULA_UNEQUAL, 3},
    {"<=", FORMULA_AT_MOST, 4},
    {">=", FORMULA_AT_LEAST, 4},
    {"<", '<', 4},
    {">", '>', 4},
    {"+", '+', 5},
    {"-", '-', 5},
    {"*", '*', 6},
    {"/", '/', 6},
    {"%", '%', 6},
};

typedef struct {
    Arena *arena;
    const Net *net;
    const char *text, *at;
    Where where;
    uint64_t *read;
    Error *error;
} Parser;

int64_t compute_formula(const Formula *formula, int64_t *const *heads, bool *is_wrong)
{
    int64_t a = formula_value(formula->of[0], heads, is_wrong);
    if (formula->op == '?')
        return formula_value(formula->of[a ? 1 : 2], heads, is_wrong);
    if (formula->op == (a ? '|' : '&'))
        return a != 0;
    int64_t b = formula_value(formula->of[1], heads, is_wrong);
    /* clang-format off */
    switch (formula->op) {
    case '+': return (int64_t)((uint64_t)a + (uint64_t)b);
    case '-': return (int64_t)((uint64_t)a - (uint64_t)b);
    case '*': return (int64_t)((uint64_t)a * (uint64_t)b);
    case '<': return a < b;
    case '>': return a > b;
    case '|':
    case '&': return b != 0;
    case FORMULA_AT_MOST: return a <= b;
    case FORMULA_AT_LEAST: return a >= b;
    case FORMULA_EQUAL: return a == b;
    case FORMULA_UNEQUAL: return a != b;
    case FORMULA_MIN: return MIN(a, b);
    case FORMULA_MAX: return MAX(a, b);
    default: break;
    }
    /* clang-format on */
    if (!b || (a == INT64_MIN && b == -1))
        return *is_wrong = true, 0;
    return formula->op == '/' ? a / b : a % b;
}

uint32_t find_place(const Net *net, const char *name)
{
    uint32_t place = 0;
    while (place < net->places.count && !equal(net->places.at[place].name, name))
        place++;
    return place;
}

static const Formula *wrong(const Parser *p, const char *cause)
{
    bad_input(p->error, p->where, "in '%.80s': %s", p->text, cause);
    return NULL;
}

static bool accept(Parser *p, const char *text)
{
    p->at += strspn(p->at, " \t\n");
    return after(p->at, text) && (p->at += strlen(text));
}

static const Formula *number(const Parser *p, int64_t value)
{
    return arena_copy(p->arena, &(Formula){FORMULA_NUMBER, .number = value}, 1, sizeof(Formula));
}

/* What is constant becomes a number. */
static const Formula *combine(const Parser *p, uint8_t op, const Formula *a, const Formula *b,
                              const Formula *c)
{
    Formula formula = {op, .of = {a, b, c}};
    bool is_wrong = false;
    if (!a || !b || !c)
        return NULL;
    if (a->op != FORMULA_NUMBER || b->op != FORMULA_NUMBER || c->op != FORMULA_NUMBER)
        return arena_copy(p->arena, &formula, 1, sizeof formula);
    int64_t value = compute_formula(&formula, NULL, &is_wrong);
    return is_wrong ? wrong(p, "it divides by 0") : number(p, value);
}

static const char *read_name(Parser *p)
{
    const char *start = p->at;
    while (isalnum((unsigned char)*p->at) || *p->at == '_')
        p->at++;
    return substring(p->arena, start, (size_t)(p->at - start));
}

static const Formula *parse_property(Parser *p, const char *name)
{
    uint32_t place = find_place(p->net, name);
    const char *property = read_name(p);
    if (place == p->net->places.count)
        return wrong(p, format(p->arena, "there is no place '%s'", name));
    Strings known = p->net->places.at[place].properties;
    if (find_string(known, property) == known.count)
        return wrong(p, format(p->arena, "'%s' has no property '%s'%s", name, property,
                               known.count ? suggest(p->arena, property, known) : ""));
    *p->read |= UINT64_C(1) << place;
    return arena_copy(p->arena,
                      &(Formula){FORMULA_PROPERTY, (uint8_t)place,
                                 (uint8_t)find_string(known, property), .number = 0},
                      1, sizeof(Formula));
}

static const Formula *parse_choice(Parser *p);

static const Formula *parse_before(Parser *p, const char *mark)
{
    const Formula *formula = parse_choice(p);
    return !formula || accept(p, mark) ? formula
                                       : wrong(p, format(p->arena, "a `%s` is missing", mark));
}

static const Formula *parse_operand(Parser *p)
{
    if (accept(p, "("))
        return parse_before(p, ")");
    if (accept(p, "-") || accept(p, "!")) {
        uint8_t op = p->at[-1] == '-' ? '-' : FORMULA_EQUAL;
        return combine(p, op, number(p, 0), parse_operand(p), number(p, 0));
    }
    const char *name = read_name(p);
    if ((equal(name, "min") || equal(name, "max")) && accept(p, "(")) {
        const Formula *first = parse_before(p, ",");
        return first ? combine(p, equal(name, "min") ? FORMULA_MIN : FORMULA_MAX, first,
                               parse_before(p, ")"), first)
                     : NULL;
    }
    if (*name && !isdigit((unsigned char)*name) && accept(p, "."))
        return parse_property(p, name);
    const Binding *constant = find_binding(p->net->constants, name);
    const char *digits = constant ? constant->value : name;
    char *end;
    errno = 0;
    int64_t value = strtoll(digits, &end, after(digits, "0x") ? 16 : 10);
    return end > digits && !*end && !errno
               ? number(p, value)
               : wrong(p, format(p->arena, "'%.40s' is no whole number, constant or PLACE.PROPERTY",
                                 *name ? name : p->at));
}

static const Formula *parse_binary(Parser *p, uint32_t binding)
{
    const Formula *left = binding == TIGHTEST ? parse_operand(p) : parse_binary(p, binding + 1);
    for (size_t i = 0; left && i < COUNT_OF(OPERATORS); i++)
        if (OPERATORS[i].binding == binding && accept(p, OPERATORS[i].text))
            left = combine(p, OPERATORS[i].op, left, parse_binary(p, binding + 1), left),
            i = SIZE_MAX;
    return left;
}

static const Formula *parse_choice(Parser *p)
{
    const Formula *test = parse_binary(p, 1);
    if (!test || !accept(p, "?"))
        return test;
    const Formula *first = parse_before(p, ":");
    return first ? combine(p, '?', test, first, parse_choice(p)) : NULL;
}

const Formula *parse_formula(Arena *arena, const Net *net, const char *text, Where where,
                             uint64_t *read, Error *error)
{
    Parser p = {arena, net, text, text, where, read, error};
    if (strlen(text) > LONGEST_FORMULA)
        return wrong(&p, "an expression has at most 1000 characters");
    const Formula *formula = parse_choice(&p);
    return !formula || (accept(&p, ""), !*p.at)
               ? formula
               : wrong(&p, format(arena, "'%.40s' is left over", p.at));
}
