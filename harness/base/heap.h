/* A binary heap of numbers, with the least at index 0. A zeroed Heap is empty. */
#ifndef BASE_HEAP_H
#define BASE_HEAP_H

#include "base/arena.h"

typedef LIST(uint64_t) Heap;

static inline void heap_raise(Heap *heap, uint32_t hole, uint64_t key)
{
    for (; hole && key < heap->at[(hole - 1) / 2]; hole = (hole - 1) / 2)
        heap->at[hole] = heap->at[(hole - 1) / 2];
    heap->at[hole] = key;
}

static inline void heap_push(Arena *arena, Heap *heap, uint64_t key)
{
    if (heap->count == heap->capacity)
        heap->at = list_grow(arena, heap->at, heap->count, &heap->capacity, sizeof key);
    heap_raise(heap, heap->count++, key);
}

/* The hole sinks to the bottom before it is filled, which takes no branch that could be missed. */
static inline uint64_t heap_pop(Heap *heap)
{
    uint64_t *at = heap->at, least = at[0];
    uint32_t last = --heap->count, hole = 0;
    for (uint32_t child = 1; child < last; hole = child, child = 2 * child + 1) {
        child += at[child + 1] < at[child];
        at[hole] = at[child];
    }
    heap_raise(heap, hole, at[last]);
    return least;
}

static inline uint64_t heap_least(const Heap *heap)
{
    return heap->count ? heap->at[0] : UINT64_MAX;
}

#endif
