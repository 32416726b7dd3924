/* A Yosys cell has three widths and two signs; our operations have one width. Each cell is
 * therefore operands extended as its model in Yosys's simlib.v does, an operation, and a resize. */
#include "rtl/cells.h"

typedef struct Kind Kind;
typedef Ref Make(Builder *b, const Cell *cell, const Kind *kind);

struct Kind {
    const char *type;
    Make *make;
    Op op, signed_op;
    bool swapped, inverted;
};

static bool is_signed(const Cell *cell)
{
    return cell->a_signed && cell->b_signed;
}

static Ref at_width(Builder *b, const Cell *cell, const Kind *kind, uint32_t width)
{
    Ref x = resize(b, cell->a, width, is_signed(cell)),
        y = resize(b, cell->b, width, is_signed(cell));
    Op op = is_signed(cell) && kind->signed_op ? kind->signed_op : kind->op;
    return kind->swapped ? binary(b, op, y, x) : binary(b, op, x, y);
}

static uint32_t operand_width(const Builder *b, const Cell *cell)
{
    return MAX(width_of(b, cell->a), width_of(b, cell->b));
}

static Ref arithmetic(Builder *b, const Cell *cell, const Kind *kind)
{
    return at_width(b, cell, kind, cell->width);
}

static Ref division(Builder *b, const Cell *cell, const Kind *kind)
{
    return at_width(b, cell, kind, MAX(cell->width, operand_width(b, cell)));
}

static Ref comparison(Builder *b, const Cell *cell, const Kind *kind)
{
    return at_width(b, cell, kind, operand_width(b, cell));
}

static Ref extension(Builder *b, const Cell *cell, const Kind *kind)
{
    Ref x = resize(b, cell->a, cell->width, cell->a_signed);
    return kind->op == OP_SUB ? binary(b, OP_SUB, number(b, cell->width, 0), x) : x;
}

static Ref reduction(Builder *b, const Cell *cell, const Kind *kind)
{
    if (kind->op == OP_AND)
        return binary(b, OP_EQ, cell->a, ones(b, width_of(b, cell->a)));
    return kind->op == OP_XOR ? unary(b, OP_PARITY, cell->a) : nonzero(b, cell->a);
}

static Ref logic(Builder *b, const Cell *cell, const Kind *kind)
{
    Ref x = nonzero(b, cell->a);
    return binary(b, kind->op, x, nonzero(b, cell->b));
}

static Ref sign_of(Builder *b, Ref x)
{
    return slice(b, x, width_of(b, x) - 1, 1);
}

static Ref shift(Builder *b, const Cell *cell, const Kind *kind)
{
    Ref x = resize(b, cell->a, MAX(cell->width, width_of(b, cell->a)), cell->a_signed);
    return binary(b, cell->a_signed && kind->signed_op ? kind->signed_op : kind->op, x, cell->b);
}

/* To the right, or to the left by a negative amount. This is how parts are selected and assigned;
 * $shiftx, which selects, never extends its operand. */
static Ref either_shift(Builder *b, const Cell *cell, const Kind *kind)
{
    Ref x = resize(b, cell->a, MAX(cell->width, width_of(b, cell->a)),
                   cell->a_signed && kind->signed_op);
    Ref right = binary(b, OP_SHR, x, cell->b);
    if (!cell->b_signed)
        return right;
    Ref negated = binary(b, OP_SUB, number(b, width_of(b, cell->b), 0), cell->b);
    return mux(b, sign_of(b, cell->b), binary(b, OP_SHL, x, negated), right);
}

/* By squaring. Modulo 2^w, the 2^w-th power of a number is its lowest bit, so the exponent's bits
 * from w up count only as one. */
static Ref power(Builder *b, const Cell *cell, const Kind *kind)
{
    (void)kind;
    uint32_t width = MAX(cell->width, width_of(b, cell->a)), bits = width_of(b, cell->b);
    uint32_t used = MAX(1, at(b, cell->b)->span.high);
    Ref base = resize(b, cell->a, width, cell->a_signed), one = number(b, width, 1);
    Ref result = one, square = base, zero = number(b, width, 0);
    for (uint32_t i = 0; i < MIN(used, width + 1); i++) {
        Ref taken = nonzero(b, slice(b, cell->b, i, i == width ? bits - i : 1));
        result = mux(b, taken, binary(b, OP_MUL, result, square), result);
        square = binary(b, OP_MUL, square, square);
    }
    if (!cell->b_signed || used < bits)
        return result;
    /* A negative power is 0, except of 1 and -1. */
    Ref is_unit = binary(b, OP_EQ, base, one);
    if (cell->a_signed)
        is_unit = binary(b, OP_OR, is_unit, binary(b, OP_EQ, base, ones(b, width)));
    Ref inverse = mux(b, is_unit, mux(b, slice(b, cell->b, 0, 1), base, one), zero);
    return mux(b, sign_of(b, cell->b), inverse, result);
}

static Ref choice(Builder *b, const Cell *cell, const Kind *kind)
{
    (void)kind;
    return mux(b, cell->s, cell->b, cell->a);
}

/* clang-format off */
static const Kind KINDS[] = {
    /* type           make          op        if signed  swapped  inverted */
    {"$pos",          extension,    OP_ADD,   0,         false,   false},
    {"$buf",          extension,    OP_ADD,   0,         false,   false},
    {"$neg",          extension,    OP_SUB,   0,         false,   false},
    {"$not",          extension,    OP_ADD,   0,         false,   true},
    {"$and",          arithmetic,   OP_AND,   0,         false,   false},
    {"$or",           arithmetic,   OP_OR,    0,         false,   false},
    {"$xor",          arithmetic,   OP_XOR,   0,         false,   false},
    {"$xnor",         arithmetic,   OP_XOR,   0,         false,   true},
    {"$add",          arithmetic,   OP_ADD,   0,         false,   false},
    {"$sub",          arithmetic,   OP_SUB,   0,         false,   false},
    {"$mul",          arithmetic,   OP_MUL,   0,         false,   false},
    {"$div",          division,     OP_DIVU,  OP_DIVS,   false,   false},
    {"$mod",          division,     OP_MODU,  OP_MODS,   false,   false},
    {"$pow",          power,        OP_MUL,   0,         false,   false},
    {"$eq",           comparison,   OP_EQ,    0,         false,   false},
    {"$eqx",          comparison,   OP_EQ,    0,         false,   false},
    {"$ne",           comparison,   OP_EQ,    0,         false,   true},
    {"$nex",          comparison,   OP_EQ,    0,         false,   true},
    {"$lt",           comparison,   OP_LTU,   OP_LTS,    false,   false},
    {"$ge",           comparison,   OP_LTU,   OP_LTS,    false,   true},
    {"$gt",           comparison,   OP_LTU,   OP_LTS,    true,    false},
    {"$le",           comparison,   OP_LTU,   OP_LTS,    true,    true},
    {"$reduce_and",   reduction,    OP_AND,   0,         false,   false},
    {"$reduce_or",    reduction,    OP_OR,    0,         false,   false},
    {"$reduce_bool",  reduction,    OP_OR,    0,         false,   false},
    {"$logic_not",    reduction,    OP_OR,    0,         false,   true},
    {"$reduce_xor",   reduction,    OP_XOR,   0,         false,   false},
    {"$reduce_xnor",  reduction,    OP_XOR,   0,         false,   true},
    {"$logic_and",    logic,        OP_AND,   0,         false,   false},
    {"$logic_or",     logic,        OP_OR,    0,         false,   false},
    {"$shl",          shift,        OP_SHL,   0,         false,   false},
    {"$sshl",         shift,        OP_SHL,   0,         false,   false},
    {"$shr",          shift,        OP_SHR,   0,         false,   false},
    {"$sshr",         shift,        OP_SHR,   OP_SAR,    false,   false},
    {"$shift",        either_shift, OP_SHR,   OP_SHR,    false,   false},
    {"$shiftx",       either_shift, OP_SHR,   0,         false,   false},
    {"$mux",          choice,       OP_MUX,   0,         false,   false},
};
/* clang-format on */

static bool has_operands(const Cell *cell, const Kind *kind)
{
    bool is_unary = kind->make == extension || kind->make == reduction;
    return cell->a != NONE && (is_unary || cell->b != NONE) &&
           (kind->make != choice || cell->s != NONE);
}

Ref build_cell(Builder *b, const Cell *cell, Error *error)
{
    Where where = origin_where(b->where);
    for (const Kind *kind = KINDS; kind < KINDS + COUNT_OF(KINDS); kind++) {
        if (!equal(kind->type, cell->type) || !has_operands(cell, kind))
            continue;
        if ((kind->op == OP_MUL || kind->make == division) &&
            MAX(cell->width, operand_width(b, cell)) > WIDEST_PRODUCT) {
            bad_input(error, where, "products, quotients and powers may be at most %d bits wide",
                      WIDEST_PRODUCT);
            return NONE;
        }
        Ref y = kind->make(b, cell, kind);
        return resize(b, kind->inverted ? unary(b, OP_NOT, y) : y, cell->width, false);
    }
    bad_input(error, where, "this makes a Yosys cell of type %s, which is not supported yet",
              cell->type);
    return NONE;
}
