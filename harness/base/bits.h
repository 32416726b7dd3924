/* Bit vectors of any width: arrays of 32-bit words, least significant first. Bits above the width
 * are zero. */
#ifndef BASE_BITS_H
#define BASE_BITS_H

#include "base/arena.h"

typedef uint32_t Word;
enum { WORD_BITS = 32 };

static inline uint32_t words_for(uint32_t width)
{
    return (width + WORD_BITS - 1) / WORD_BITS;
}

/* The lowest `width` bits, or all of them. */
static inline Word low_mask(uint32_t width)
{
    return width >= WORD_BITS ? UINT32_MAX : (1U << width) - 1;
}

/* How many bits `value` needs. */
static inline uint32_t bit_length(uint32_t value)
{
    return value ? WORD_BITS - (uint32_t)__builtin_clz(value) : 0;
}

static inline bool bits_get(const Word *bits, uint32_t i)
{
    return bits[i / WORD_BITS] >> i % WORD_BITS & 1;
}

static inline void bits_set(Word *bits, uint32_t i, bool value)
{
    bits[i / WORD_BITS] &= ~(1U << i % WORD_BITS);
    bits[i / WORD_BITS] |= (Word)value << i % WORD_BITS;
}

/* Clears what lies above the width in the last word. */
static inline void bits_trim(Word *bits, uint32_t width)
{
    if (width % WORD_BITS)
        bits[width / WORD_BITS] &= low_mask(width % WORD_BITS);
}

/* Each leaves the other bits of `to` alone. */
void bits_move(Word *to, uint32_t at, const Word *from, uint32_t start, uint32_t count);
void bits_fill(Word *to, uint32_t at, bool value, uint32_t count);

/* The position of the highest 1, plus one. */
uint32_t bits_length(const Word *bits, uint32_t width);
uint32_t bits_ones(const Word *bits, uint32_t width);
/* The value, or `limit` if that is smaller. */
uint32_t bits_at_most(const Word *bits, uint32_t width, uint32_t limit);
void bits_negate(Word *bits, uint32_t width);

/* Writes one digit for each four bits, with no prefix and no NUL, and returns the end. */
char *bits_hex(char *out, const Word *bits, uint32_t width);
/* The same as a string, after `0x`. */
const char *bits_text(Arena *arena, const Word *bits, uint32_t width);

/* Reads decimal, 0x, 0b, 0o or Verilog's 8'hff, with optional underscores; a negative number
 * gives its two's complement. Returns NULL, or a phrase that says what is wrong. */
const char *bits_parse(Word *bits, uint32_t width, const char *text);

#endif
