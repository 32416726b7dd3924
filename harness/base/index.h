/* A hash table from numbers to numbers. A zeroed Index is empty. */
#ifndef BASE_INDEX_H
#define BASE_INDEX_H

#include "base/arena.h"

typedef struct {
    struct IndexEntry *entries;
    uint32_t count, capacity;
} Index;

/* Gives 0 for a key that was never put. */
uint32_t index_get(const Index *index, uint64_t key);
void index_put(Arena *arena, Index *index, uint64_t key, uint32_t value);

static inline uint64_t pair_key(uint32_t high, uint32_t low)
{
    return (uint64_t)high << 32 | low;
}

#endif
