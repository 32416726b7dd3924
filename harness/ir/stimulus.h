/* The random stream and the digest, as docs/semantics.md defines them. Both use only 32-bit adds,
 * xors and rotates, which are cheap in vectors and in logic; testbench.c builds them as logic.
 * Peers compile this header too, so it needs only others like it and is valid C++. */
#ifndef IR_STIMULUS_H
#define IR_STIMULUS_H

#include "base/mix.h"

typedef struct {
    uint32_t a, b;
} Pair;

enum { STREAM_ROTATE_A = 26, STREAM_SHIFT = 9, STREAM_ROTATE_B = 13 };
enum { DIGEST_ROTATE_A = 24, DIGEST_ROTATE_B = 3 };

static inline uint32_t rotate_left(uint32_t x, unsigned distance)
{
    return x << distance | x >> (32 - distance);
}

/* Names the stream of one word of one input. */
static inline uint64_t stream_key(uint64_t seed, const char *port, uint32_t word)
{
    uint64_t key = mix64(seed);
    for (; *port; port++)
        key = mix64(key ^ (unsigned char)*port);
    return mix64(key ^ ((uint64_t)word + 1) << 8);
}

static inline Pair stream_start(uint64_t key, uint64_t stimulus)
{
    uint64_t state = mix64(key + mix64(stimulus));
    Pair pair = {(uint32_t)state | 1, (uint32_t)(state >> 32)};
    return pair;
}

/* One word a cycle, from the xoroshiro64 generator of Blackman and Vigna. */
static inline uint32_t stream_next(Pair *s)
{
    uint32_t word = s->a + s->b, t = s->a ^ s->b;
    s->a = rotate_left(s->a, STREAM_ROTATE_A) ^ t ^ t << STREAM_SHIFT;
    s->b = rotate_left(t, STREAM_ROTATE_B);
    return word;
}

/* One of the weighted ranges from which an input is drawn. */
typedef struct {
    uint64_t low, span; /* from `low`, `span` values; 0 for all 2^64 */
    uint64_t below;     /* it is taken by words below this that no earlier choice takes */
} Choice;

/* Takes three words: one picks the range, and two are a fraction of the way through it. The last
 * choice takes all words. */
static inline uint64_t stream_choose(Pair *s, const Choice *choice)
{
    for (uint32_t pick = stream_next(s); pick >= choice->below;)
        choice++;
    uint64_t fraction = stream_next(s);
    fraction |= (uint64_t)stream_next(s) << 32;
    return choice->low +
           (choice->span ? (uint64_t)((__uint128_t)fraction * choice->span >> 64) : fraction);
}

/* A stimulus ends with the first cycle in which an output equals a value, or differs from it. */
typedef struct {
    uint32_t first_word, words; /* among the outputs; no words if there is no such end */
    uint64_t value, when_equal;
} Until;

static inline Pair digest_start(void)
{
    Pair pair = {0x243f6a88U, 0x85a308d3U};
    return pair;
}

/* A round of the Speck cipher with the word as its key. It is a bijection of the digest and of
 * the word, so one wrong word always changes the final value. */
static inline void digest_word(Pair *d, uint32_t word)
{
    d->a = (rotate_left(d->a, DIGEST_ROTATE_A) + d->b) ^ word;
    d->b = rotate_left(d->b, DIGEST_ROTATE_B) ^ d->a;
}

static inline uint64_t digest_value(Pair d)
{
    return (uint64_t)d.b << 32 | d.a;
}

/* A run's digest is the sum of these, so its stimuli can run in any order and any grouping. */
static inline uint64_t digest_share(uint64_t stimulus, uint64_t digest)
{
    return mix64(digest ^ mix64(stimulus));
}

#endif
