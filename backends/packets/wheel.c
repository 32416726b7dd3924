#include "packets/wheel.h"

enum { BLOCKS_AT_ONCE = 32 };

static void put_by(Wheel *wheel, Block *block)
{
    block->earlier = (uint32_t *)wheel->spare, wheel->spare = block;
}

uint32_t *extend_bucket(Wheel *wheel, uint32_t *end)
{
    size_t size = wheel->block_mask + 1;
    if (!wheel->spare) {
        char *bytes = arena_alloc(wheel->arena, BLOCKS_AT_ONCE + 1, size);
        bytes += -(uintptr_t)bytes & wheel->block_mask;
        for (size_t i = 0; i < BLOCKS_AT_ONCE; i++)
            put_by(wheel, (Block *)(bytes + i * size));
    }
    Block *block = wheel->spare;
    wheel->spare = (Block *)block->earlier, block->earlier = end;
    wheel->blocks_used++;
    return block->events;
}

void empty_bucket(Wheel *wheel, uint32_t bucket)
{
    for (uint32_t *end = wheel->buckets[bucket]; end; wheel->blocks_used--) {
        Block *block = block_of(wheel, end);
        end = block->earlier;
        put_by(wheel, block);
    }
    wheel->buckets[bucket] = NULL;
}
