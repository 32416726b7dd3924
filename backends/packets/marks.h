/* A set of channels that comes out in order, whatever order it was filled in. That is what makes a
 * result the same for any number of threads. */
#ifndef PACKETS_MARKS_H
#define PACKETS_MARKS_H

#include "base/arena.h"

typedef struct {
    uint64_t *words, *summary; /* a bit for each channel, and a bit for each word */
} Marks;

static inline uint32_t words_of(uint32_t bits)
{
    return (bits + 63) / 64;
}

static inline Marks new_marks(Arena *arena, uint32_t size)
{
    return (Marks){NEW(arena, uint64_t, words_of(size)),
                   NEW(arena, uint64_t, words_of(words_of(size)))};
}

static inline void mark_word(Marks marks, uint32_t word, uint64_t bits)
{
    marks.words[word] |= bits;
    marks.summary[word / 64] |= UINT64_C(1) << word % 64;
}

static inline void mark(Marks marks, uint32_t index)
{
    mark_word(marks, index / 64, UINT64_C(1) << index % 64);
}

/* Empties the set into a list, with `base` added, and gives the list's end. */
static inline uint32_t *take_marks(Marks marks, uint32_t size, uint32_t base, uint32_t *list)
{
    for (uint32_t s = 0; s < words_of(words_of(size)); s++) {
        for (uint64_t summary = marks.summary[s]; summary; summary &= summary - 1) {
            uint32_t word = 64 * s + (uint32_t)__builtin_ctzll(summary);
            for (uint64_t bits = marks.words[word]; bits; bits &= bits - 1)
                *list++ = base + 64 * word + (uint32_t)__builtin_ctzll(bits);
            marks.words[word] = 0;
        }
        marks.summary[s] = 0;
    }
    return list;
}

#endif
