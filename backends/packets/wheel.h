/* Flits and credits in flight. Each is only the number of a counter that it will raise, in the
 * bucket of its tick and of the shard that owns the counter. The order in a bucket means nothing.
 *
 * A bucket is a pointer past its last event, in a chain of aligned blocks. Each block starts with
 * such a pointer into the one before. */
#ifndef PACKETS_WHEEL_H
#define PACKETS_WHEEL_H

#include "base/arena.h"

typedef struct {
    uint32_t *earlier;
    uint32_t events[];
} Block;

typedef struct {
    uint32_t **buckets;
    uintptr_t block_mask;
    Block *spare;
    uint32_t blocks_used;
    Arena *arena;
} Wheel;

static inline Block *block_of(const Wheel *wheel, uint32_t *end)
{
    char *last = (char *)(end - 1);
    return (Block *)(last - ((uintptr_t)last & wheel->block_mask));
}

/* Gives the room for the next event of a bucket that is empty, or whose block is full. */
__attribute__((cold)) uint32_t *extend_bucket(Wheel *wheel, uint32_t *end);
void empty_bucket(Wheel *wheel, uint32_t bucket);

static inline void post(Wheel *wheel, uint32_t **bucket, uint32_t counter)
{
    uint32_t *end = *bucket;
    if (__builtin_expect(!((uintptr_t)end & wheel->block_mask), 0))
        end = extend_bucket(wheel, end);
    *end = counter, *bucket = end + 1;
}

#endif
