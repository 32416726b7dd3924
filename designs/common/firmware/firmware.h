/* What the parts of the firmware share: the random stream, a hash for answers, and the programs.
 *
 * A program makes its data from the stream, works on it, and returns a word that depends on all of
 * the work. tests/models.py predicts those words, so it draws from the stream in the same order. */
#ifndef FIRMWARE_H
#define FIRMWARE_H

#include <stdint.h>

/* Returns the next word of the stream that the SoC's seed selects. */
uint32_t draw(void);

/* Mixes a value into a hash. It needs no multiplier, and a change to one value always shows. */
static inline uint32_t fold(uint32_t hash, uint32_t value)
{
    return (hash << 5 | hash >> 27) + value;
}

uint32_t sort(void);
uint32_t crc32(void);
uint32_t primes(void);
uint32_t collatz(void);
uint32_t matmul(void);
uint32_t search(void);
uint32_t selftest(void);

#endif
