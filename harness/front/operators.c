/* Verilog's operators on vectors, as operations of the netlist. */
#include "front/lower.h"

static Term parity(Lowering *l, Term x)
{
    if (x.ref == NONE)
        return integer(l, 1, (uint64_t)__builtin_parityll(x.bits));
    return as_term(l, unary(&l->b, OP_PARITY, x.ref));
}

Term unary_operator(Lowering *l, const Ast *e, Term x)
{
    switch (e->op) {
    case UNARY_MINUS:
        return apply(l, OP_SUB, integer(l, x.width, 0), x);
    case UNARY_INVERT:
        return invert(l, x);
    case UNARY_AND:
        return apply(l, OP_EQ, x, filled(l, x.width, true));
    case UNARY_NAND:
        return invert(l, apply(l, OP_EQ, x, filled(l, x.width, true)));
    case UNARY_OR:
        return truth(l, x);
    case UNARY_NOR:
        return invert(l, truth(l, x));
    case UNARY_XOR:
        return parity(l, x);
    case UNARY_XNOR:
        return invert(l, parity(l, x));
    default:
        return x;
    }
}

Term count_ones(Lowering *l, Term x, uint32_t width)
{
    if (x.width == 1)
        return extend(l, x, width, false);
    uint32_t half = x.width / 2, needed = bit_length(x.width);
    Term low = count_ones(l, part(l, x, 0, half), needed);
    Term high = count_ones(l, part(l, x, half, x.width - half), needed);
    return extend(l, apply(l, OP_ADD, low, high), width, false);
}

static Term product(Lowering *l, const Ast *e, Op op, Term x, Term y)
{
    if (x.width <= WIDEST_PRODUCT)
        return apply(l, op, x, y);
    refuse(l, e, "a product, quotient or power is %u bits wide; the limit is %d bits", x.width,
           WIDEST_PRODUCT);
    return x;
}

/* By squaring. With a negative exponent, only 1 and -1 give more than 0. */
static Term power(Lowering *l, const Ast *e, Term x, Term y)
{
    Term one = integer(l, x.width, 1), result = one, square = x;
    if (is_true(equals_number(l, x, 2)) && (x.width > 2 || !type_of(e)->is_signed)) {
        result = apply(l, OP_SHL, one, y);
    } else {
        for (uint32_t i = 0; i < used_bits(l, y) && !has_failed(l); i++) {
            /* From here on it is 0 or 1. */
            if (i && i <= x.width)
                square = product(l, e, OP_MUL, square, square);
            Term bit = part(l, y, i, 1);
            if (!is_false(bit))
                result = choose(l, bit, product(l, e, OP_MUL, result, square), result);
        }
    }
    if (!type_of(child(e, 1))->is_signed)
        return result;
    Term is_unit = apply(l, OP_EQ, x, one);
    if (type_of(e)->is_signed)
        is_unit = either(l, is_unit, apply(l, OP_EQ, x, filled(l, x.width, true)));
    Term vanishes = both(l, part(l, y, y.width - 1, 1), invert(l, is_unit));
    return choose(l, vanishes, integer(l, x.width, 0), result);
}

Term binary_operator(Lowering *l, const Ast *e, Term x, Term y)
{
    bool is_signed = type_of(child(e, 0))->is_signed;
    Op less = is_signed ? OP_LTS : OP_LTU;
    if (has_failed(l))
        return x;
    switch (e->op) {
    case BINARY_ADD:
        return apply(l, OP_ADD, x, y);
    case BINARY_SUBTRACT:
        return apply(l, OP_SUB, x, y);
    case BINARY_MULTIPLY:
        return product(l, e, OP_MUL, x, y);
    case BINARY_DIVIDE:
        return product(l, e, is_signed ? OP_DIVS : OP_DIVU, x, y);
    case BINARY_REMAINDER:
        return product(l, e, is_signed ? OP_MODS : OP_MODU, x, y);
    case BINARY_AND:
        return apply(l, OP_AND, x, y);
    case BINARY_OR:
        return apply(l, OP_OR, x, y);
    case BINARY_XOR:
        return apply(l, OP_XOR, x, y);
    case BINARY_XNOR:
        return invert(l, apply(l, OP_XOR, x, y));
    case BINARY_EQUAL:
        return apply(l, OP_EQ, x, y);
    case BINARY_UNEQUAL:
        return invert(l, apply(l, OP_EQ, x, y));
    case BINARY_AT_LEAST:
        return invert(l, apply(l, less, x, y));
    case BINARY_GREATER:
        return apply(l, less, y, x);
    case BINARY_AT_MOST:
        return invert(l, apply(l, less, y, x));
    case BINARY_LESS:
        return apply(l, less, x, y);
    case BINARY_LEFT:
    case BINARY_SIGNED_LEFT:
        return apply(l, OP_SHL, x, y);
    case BINARY_RIGHT:
        return apply(l, OP_SHR, x, y);
    case BINARY_SIGNED_RIGHT:
        return apply(l, is_signed ? OP_SAR : OP_SHR, x, y);
    default:
        return power(l, e, x, y);
    }
}
