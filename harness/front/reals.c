/* Real numbers, which must be constants by the time loops are unrolled. A term holds the bits of a
 * double. */
#include "front/lower.h"

#include <math.h>
#include <string.h>

Term real_term(double value)
{
    Term x = {.width = 64};
    memcpy(&x.bits, &value, sizeof value);
    return x;
}

static double real_of(Term x)
{
    double value;
    memcpy(&value, &x.bits, sizeof value);
    return value;
}

static const char *real_parameter(const Ast *node)
{
    if (!node || node->kind == AST_REFERENCE || node->kind == AST_SUBROUTINE ||
        node->kind == AST_BODY)
        return NULL;
    if (node->kind == AST_CONSTANT)
        return type_of(node)->kind == TYPE_REAL && child(node, CONSTANT_TEXT)
                   ? text_of(child(node, CONSTANT_TEXT))
                   : NULL;
    const char *name = NULL;
    for (uint32_t i = 0; !name && i < node->count; i++)
        name = real_parameter(child(node, i));
    return name;
}

static double not_constant(Lowering *l, const Ast *e)
{
    const char *name = has_failed(l) ? NULL : real_parameter(l->statement);
    unsupported(l, e, "real numbers that are not constant are not supported%s",
                name ? format(&l->arena, "; the parameter '%s' is real", name) : "");
    return 0;
}

double real_value(Lowering *l, const Ast *e)
{
    Term x = expression(l, e);
    if (!is_constant(l, x))
        return not_constant(l, e);
    if (type_of(e)->kind == TYPE_REAL)
        return real_of(x);
    bool is_negative = type_of(e)->is_signed && is_true(part(l, x, x.width - 1, 1));
    x = is_negative ? apply(l, OP_SUB, integer(l, x.width, 0), x) : x;
    uint32_t dropped = MAX(used_bits(l, x), 64) - 64;
    double size = ldexp((double)part(l, x, dropped, MIN(64, x.width)).bits, (int)dropped);
    return is_negative ? -size : size;
}

/* `whole` has no fraction. */
static Term integer_of(Lowering *l, double whole, uint32_t width)
{
    enum { MANTISSA = 53 };
    int exponent = 0;
    double fraction = isfinite(whole) ? frexp(fabs(whole), &exponent) : 0;
    int shift = MAX(exponent, MANTISSA) - MANTISSA;
    Term size = integer(l, width, (uint64_t)ldexp(fraction, exponent - shift));
    size = apply(l, OP_SHL, size, integer(l, WORD_BITS, (uint64_t)shift));
    return whole < 0 ? apply(l, OP_SUB, integer(l, width, 0), size) : size;
}

Term convert_real(Lowering *l, const Ast *e)
{
    double value = real_value(l, child(e, 0));
    if (type_of(e)->kind == TYPE_REAL)
        return real_term(value);
    return integer_of(l, round(value), type_of(e)->width);
}

Term real_operator(Lowering *l, const Ast *e)
{
    double x = real_value(l, child(e, 0));
    if (e->kind == AST_UNARY && e->op >= UNARY_INCREMENT) {
        bool goes_up = e->op == UNARY_INCREMENT || e->op == UNARY_INCREMENT_AFTER;
        Term next = real_term(goes_up ? x + 1 : x - 1);
        assign(l, child(e, 0), next, BLOCKING);
        return e->op >= UNARY_INCREMENT_AFTER ? real_term(x) : next;
    }
    if (e->kind == AST_UNARY)
        return real_term(e->op == UNARY_MINUS ? -x : x);
    double y = real_value(l, child(e, 1));
    switch (e->op) {
    case BINARY_ADD:
        return real_term(x + y);
    case BINARY_SUBTRACT:
        return real_term(x - y);
    case BINARY_MULTIPLY:
        return real_term(x * y);
    case BINARY_DIVIDE:
        return real_term(x / y);
    case BINARY_POWER:
        return real_term(pow(x, y));
    case BINARY_AT_LEAST:
        return integer(l, 1, x >= y);
    case BINARY_GREATER:
        return integer(l, 1, x > y);
    case BINARY_AT_MOST:
        return integer(l, 1, x <= y);
    case BINARY_LESS:
        return integer(l, 1, x < y);
    default:
        return integer(l, 1, (x == y) == (e->op == BINARY_EQUAL || e->op == BINARY_IDENTICAL));
    }
}

static double itself(double x)
{
    return x;
}

/* clang-format off */
static const struct {
    const char *name;
    double (*of_one)(double), (*of_two)(double, double);
} FUNCTIONS[] = {
    {"$itor", itself, NULL}, {"$ln", log, NULL},      {"$log10", log10, NULL}, {"$exp", exp, NULL},
    {"$sqrt", sqrt, NULL},   {"$floor", floor, NULL}, {"$ceil", ceil, NULL},   {"$sin", sin, NULL},
    {"$cos", cos, NULL},     {"$tan", tan, NULL},     {"$asin", asin, NULL},   {"$acos", acos, NULL},
    {"$atan", atan, NULL},   {"$sinh", sinh, NULL},   {"$cosh", cosh, NULL},   {"$tanh", tanh, NULL},
    {"$asinh", asinh, NULL}, {"$acosh", acosh, NULL}, {"$atanh", atanh, NULL}, {"$pow", NULL, pow},
    {"$atan2", NULL, atan2}, {"$hypot", NULL, hypot},
};
/* clang-format on */

bool real_function(Lowering *l, const Ast *call, Term *result)
{
    if (equal(name_of(call), "$rtoi")) {
        *result = integer_of(l, trunc(real_value(l, child(call, 1))), type_of(call)->width);
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(FUNCTIONS); i++) {
        if (!equal(name_of(call), FUNCTIONS[i].name))
            continue;
        double x = real_value(l, child(call, 1));
        *result =
            real_term(FUNCTIONS[i].of_one ? FUNCTIONS[i].of_one(x)
                                          : FUNCTIONS[i].of_two(x, real_value(l, child(call, 2))));
        return true;
    }
    return false;
}
