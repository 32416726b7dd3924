/* A bump allocator over a chain of chunks. */
#include "base/arena.h"

#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* Under AddressSanitizer each object is its own chunk, so that overruns are seen. */
#ifdef CYCLEBENCH_SANITIZE
enum { CHUNK_BYTES = 0 };
#else
enum { CHUNK_BYTES = 64 << 10 };
#endif

#define HUGE_PAGE ((size_t)2 << 20)

typedef struct Chunk {
    struct Chunk *next;
    alignas(max_align_t) char bytes[];
} Chunk;

static _Noreturn void out_of_memory(void)
{
    fputs("cyclebench: out of memory\n", stderr);
    _Exit(3);
}

void *grow_block(void *block, size_t size)
{
    void *grown = realloc(block, size);
    if (!grown)
        out_of_memory();
    return grown;
}

static char *add_chunk(Arena *arena, size_t bytes)
{
    Chunk *chunk = calloc(1, sizeof(Chunk) + bytes);
    if (!chunk)
        out_of_memory();
    /* The tables of a large design are reached at random, and fill all of their pages. */
    size_t skipped = -(uintptr_t)chunk % HUGE_PAGE;
    if (bytes >= 2 * HUGE_PAGE)
        madvise((char *)chunk + skipped, (bytes - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    chunk->next = arena->chunks;
    arena->chunks = chunk;
    return chunk->bytes;
}

void *arena_alloc(Arena *arena, size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2)
        out_of_memory();
    if (bytes == 0)
        bytes = 1;
    if (bytes > CHUNK_BYTES / 4)
        return add_chunk(arena, bytes);
    bytes = (bytes + 7) & ~(size_t)7;
    if (bytes > arena->room) {
        /* Chunks start small, as many arenas hold only a few things. */
        arena->room = arena->last_size =
            MIN((size_t)CHUNK_BYTES, 2 * MAX(arena->last_size, MAX(bytes, 512)));
        arena->next = add_chunk(arena, arena->room);
    }
    arena->next += bytes;
    arena->room -= bytes;
    return arena->next - bytes;
}

void *arena_alloc_aligned(Arena *arena, size_t count, size_t size)
{
    enum { ALIGNMENT = 128 };
    char *bytes = arena_alloc(arena, count + (ALIGNMENT + size - 1) / size, size);
    return bytes + -(uintptr_t)bytes % ALIGNMENT;
}

void *arena_copy(Arena *arena, const void *data, size_t count, size_t size)
{
    void *copy = arena_alloc(arena, count, size);
    return count ? memcpy(copy, data, count * size) : copy;
}

void arena_free(Arena *arena)
{
    for (Chunk *chunk = arena->chunks, *next; chunk; chunk = next) {
        next = chunk->next;
        free(chunk);
    }
    *arena = (Arena){0};
}

char *vformat(Arena *arena, const char *fmt, va_list args)
{
    va_list again;
    va_copy(again, args);
    size_t size = (size_t)vsnprintf(NULL, 0, fmt, again) + 1;
    va_end(again);
    char *text = NEW(arena, char, size);
    vsnprintf(text, size, fmt, args);
    return text;
}

char *format(Arena *arena, const char *fmt, ...)
{
    va_list args;
    va_start(args, fmt);
    char *text = vformat(arena, fmt, args);
    va_end(args);
    return text;
}

char *substring(Arena *arena, const char *start, size_t length)
{
    return memcpy(NEW(arena, char, length + 1), start, length);
}

void *list_grow(Arena *arena, void *items, uint32_t count, uint32_t *capacity, size_t size)
{
    if (count < *capacity)
        return items;
    if (count > UINT32_MAX / 2)
        out_of_memory();
    *capacity = MAX(8, 2 * count);
    void *grown = arena_alloc(arena, *capacity, size);
    return count ? memcpy(grown, items, count * size) : grown;
}
