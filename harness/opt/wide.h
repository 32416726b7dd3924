/* Arithmetic on values of several words, built from operations on one. For lower.c.
 *
 * A value is `n` Refs, least significant first, and every bit of them counts: the caller has
 * extended the last word as the operation needs. Results live in the builder's scratch arena. */
#ifndef OPT_WIDE_H
#define OPT_WIDE_H

#include "ir/build.h"

static inline Ref word(Builder *b, Word value)
{
    return number(b, WORD_BITS, value);
}

static inline Ref with_number(Builder *b, Op op, Ref x, Word value)
{
    return binary(b, op, x, word(b, value));
}

/* `op` is OP_ADD or OP_SUB. */
Ref *wide_add(Builder *b, Op op, const Ref *x, const Ref *y, uint32_t n);
Ref *wide_multiply(Builder *b, const Ref *x, const Ref *y, uint32_t n);
/* Any of the four divisions. */
Ref *wide_divide(Builder *b, Op op, const Ref *x, const Ref *y, uint32_t n);
/* Any of the three shifts, by the word `amount`. */
Ref *wide_shift(Builder *b, Op op, const Ref *x, Ref amount, uint32_t n);
/* OP_EQ, OP_LTU or OP_LTS; gives a bit. */
Ref wide_compare(Builder *b, Op op, const Ref *x, const Ref *y, uint32_t n);

#endif
