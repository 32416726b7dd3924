/* Schoolbook methods in straight-line form. Words that are zero or unused cost nothing, since the
 * folder and the dead-logic pass remove the work on them. */
#include "opt/wide.h"

static Ref *new_words(Builder *b, uint32_t n)
{
    Ref *words = NEW(&b->scratch, Ref, n);
    for (uint32_t i = 0; i < n; i++)
        words[i] = word(b, 0);
    return words;
}

Ref *wide_add(Builder *b, Op op, const Ref *x, const Ref *y, uint32_t n)
{
    Ref *sum = new_words(b, n), carry = number(b, 1, 0);
    for (uint32_t i = 0; i < n; i++) {
        Ref plain = binary(b, op, x[i], y[i]);
        sum[i] = mux(b, carry, with_number(b, op, plain, 1), plain);
        Ref made = op == OP_ADD ? binary(b, OP_LTU, plain, is_zero(b, x[i]) ? y[i] : x[i])
                                : binary(b, OP_LTU, x[i], y[i]);
        Ref passed = with_number(b, OP_EQ, plain, op == OP_ADD ? UINT32_MAX : 0);
        carry = binary(b, OP_OR, made, binary(b, OP_AND, carry, passed));
    }
    return sum;
}

/* Whether two words are one word and its sign. */
static bool is_one_signed_word(Builder *b, const Ref *x)
{
    return x[1] == with_number(b, OP_SAR, x[0], WORD_BITS - 1);
}

Ref *wide_multiply(Builder *b, const Ref *x, const Ref *y, uint32_t n)
{
    Ref *product = new_words(b, n);
    if (n == 2 && is_one_signed_word(b, x) && is_one_signed_word(b, y)) {
        product[0] = binary(b, OP_MUL, x[0], y[0]);
        product[1] = binary(b, OP_MULHS, x[0], y[0]);
        return product;
    }
    for (uint32_t i = 0; i < n; i++) {
        for (uint32_t upper = 0; upper < 2 && !is_zero(b, x[i]); upper++) {
            Ref *row = new_words(b, n);
            for (uint32_t j = 0; i + j + upper < n; j++)
                row[i + j + upper] = binary(b, upper ? OP_MULHU : OP_MUL, x[i], y[j]);
            product = wide_add(b, OP_ADD, product, row, n);
        }
    }
    return product;
}

static Ref *negated_if(Builder *b, Ref condition, const Ref *x, uint32_t n)
{
    Ref *result = wide_add(b, OP_SUB, new_words(b, n), x, n);
    for (uint32_t i = 0; i < n; i++)
        result[i] = mux(b, condition, result[i], x[i]);
    return result;
}

Ref *wide_divide(Builder *b, Op op, const Ref *x, const Ref *y, uint32_t n)
{
    Ref *result = new_words(b, n);
    if (n == 1) {
        result[0] = binary(b, op, x[0], y[0]);
        return result;
    }
    bool is_signed = op == OP_DIVS || op == OP_MODS, remainder = op == OP_MODU || op == OP_MODS;
    Ref *args = new_words(b, 2 * n), negative[2];
    for (uint32_t side = 0; side < 2; side++) {
        const Ref *operand = side ? y : x;
        negative[side] = is_signed ? with_number(b, OP_LTS, operand[n - 1], 0) : number(b, 1, 0);
        const Ref *magnitude = negated_if(b, negative[side], operand, n);
        for (uint32_t i = 0; i < n; i++)
            args[side * n + i] = magnitude[i];
    }
    for (uint32_t i = 0; i < n; i++)
        result[i] = build(b, (Node){.op = OP_LONGDIV,
                                    .width = WORD_BITS,
                                    .imm = remainder * n + i,
                                    .count = 2 * n,
                                    .arg = args});
    return negated_if(b, remainder ? negative[0] : binary(b, OP_XOR, negative[0], negative[1]),
                      result, n);
}

/* The word that a shift by `distance` words brings to place `i`. */
static Ref arriving(Op op, const Ref *x, uint32_t n, uint32_t i, uint32_t distance, Ref fill)
{
    if (op == OP_SHL)
        return i >= distance ? x[i - distance] : fill;
    return i + distance < n ? x[i + distance] : fill;
}

/* A barrel shifter over whole words, far moves first so that a narrow result uses few of the
 * muxes, and then a shift within words. */
Ref *wide_shift(Builder *b, Op op, const Ref *x, Ref amount, uint32_t n)
{
    Ref *result = new_words(b, n);
    if (n == 1) {
        result[0] = binary(b, op, x[0], amount);
        return result;
    }
    Ref fill = op == OP_SAR ? with_number(b, OP_SAR, x[n - 1], WORD_BITS - 1) : word(b, 0);
    uint32_t reach = 1U << bit_length(n - 1);
    for (uint32_t distance = reach / 2; distance; distance /= 2) {
        Ref moves = with_number(b, OP_TEST, amount, distance * WORD_BITS), *moved = new_words(b, n);
        for (uint32_t i = 0; i < n; i++)
            moved[i] = mux(b, moves, arriving(op, x, n, i, distance, fill), x[i]);
        x = moved;
    }
    Ref near = with_number(b, OP_AND, amount, WORD_BITS - 1);
    Ref far = binary(b, OP_SUB, word(b, WORD_BITS), near);
    Ref is_gone = with_number(b, OP_TEST, amount, ~(reach * WORD_BITS - 1));
    for (uint32_t i = 0; i < n; i++) {
        Ref own = binary(b, op == OP_SHL ? OP_SHL : OP_SHR, x[i], near);
        Ref other = binary(b, op == OP_SHL ? OP_SHR : OP_SHL, arriving(op, x, n, i, 1, fill), far);
        result[i] = mux(b, is_gone, fill, binary(b, OP_OR, own, other));
    }
    return result;
}

Ref wide_compare(Builder *b, Op op, const Ref *x, const Ref *y, uint32_t n)
{
    Ref result = number(b, 1, op == OP_EQ);
    for (uint32_t i = 0; i < n; i++) {
        result = binary(b, OP_AND, result, binary(b, OP_EQ, x[i], y[i]));
        if (op != OP_EQ)
            result = binary(b, OP_OR, result, binary(b, i + 1 == n ? op : OP_LTU, x[i], y[i]));
    }
    return result;
}
