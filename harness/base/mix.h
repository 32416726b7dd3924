/* Peers compile this header too, so it stands alone and is valid C++. */
#ifndef BASE_MIX_H
#define BASE_MIX_H

#include <stdint.h>

/* SplitMix64's step: a bijection that spreads each bit over all the others. */
static inline uint64_t mix64(uint64_t x)
{
    x += 0x9e3779b97f4a7c15U;
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9U;
    x = (x ^ x >> 27) * 0x94d049bb133111ebU;
    return x ^ x >> 31;
}

/* A random word as a number below `count`. */
static inline uint32_t random_below(uint64_t word, uint32_t count)
{
    return (uint32_t)((word >> 32) * count >> 32);
}

/* A random word as a number above 0 and at most 1. */
static inline double random_fraction(uint64_t word)
{
    return (double)((word >> 11) + 1) / 9007199254740992.0;
}

#endif
