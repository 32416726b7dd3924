/* Memory that is freed by phase, and the growable lists and strings that live in it. */
#ifndef BASE_ARENA_H
#define BASE_ARENA_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PRINTF_LIKE(fmt, first) __attribute__((format(printf, fmt, first)))
/* For a function that is to be compiled anew for its constant arguments. */
#define SPECIALIZED static inline __attribute__((always_inline))
/* For a hot loop, which needs all the registers to itself. */
#define APART __attribute__((noinline))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
/* These evaluate an argument twice. */
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

/* A zeroed Arena is empty and ready. One thread uses it at a time. */
typedef struct {
    struct Chunk *chunks;
    char *next;
    size_t room, last_size;
} Arena;

/* Zeroed memory, never NULL: exhaustion ends the process. Memory whose size the user chooses
 * freely, such as simulation state, comes from map_memory(), which can fail. */
void *arena_alloc(Arena *arena, size_t count, size_t size) __attribute__((returns_nonnull));
void *arena_copy(Arena *arena, const void *data, size_t count, size_t size);
void arena_free(Arena *arena);
#define NEW(arena, Type, count) ((Type *)arena_alloc(arena, count, sizeof(Type)))
/* At the start of a pair of cache lines. */
void *arena_alloc_aligned(Arena *arena, size_t count, size_t size) __attribute__((returns_nonnull));
#define NEW_ALIGNED(arena, Type, count) ((Type *)arena_alloc_aligned(arena, count, sizeof(Type)))

/* realloc(), which like an arena ends the program if it cannot. */
void *grow_block(void *block, size_t size) __attribute__((returns_nonnull));

char *format(Arena *arena, const char *fmt, ...) PRINTF_LIKE(2, 3);
char *vformat(Arena *arena, const char *fmt, va_list args) PRINTF_LIKE(2, 0);
char *substring(Arena *arena, const char *start, size_t length);

/* A zeroed list is empty. Growth leaves the old items in the arena, so a pointer taken earlier
 * can still be read. The value given to PUSH must not itself push onto that list. */
#define LIST(Type)                                                                                 \
    struct {                                                                                       \
        Type *at;                                                                                  \
        uint32_t count, capacity;                                                                  \
    }
#define PUSH(arena, list, ...)                                                                     \
    do {                                                                                           \
        (list).at = list_grow(arena, (list).at, (list).count, &(list).capacity,                    \
                              sizeof(__typeof__(*(list).at)));                                     \
        (list).at[(list).count] = (__VA_ARGS__);                                                   \
        (list).count++;                                                                            \
    } while (0)
void *list_grow(Arena *arena, void *items, uint32_t count, uint32_t *capacity, size_t size)
    __attribute__((returns_nonnull));

typedef LIST(const char *) Strings;
typedef LIST(uint32_t) Numbers;

#endif
