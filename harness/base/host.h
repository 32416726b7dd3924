/* Facts about this machine and this installation. */
#ifndef BASE_HOST_H
#define BASE_HOST_H

#include "base/arena.h"

typedef struct {
    const char *processor, *features; /* as the kernel names them */
    const char *architecture, *system;
    uint32_t cores; /* that this process may use */
    uint64_t memory_bytes;
} Host;

Host describe_host(Arena *arena);
/* The file that holds this code: the program, or the shared library. */
const char *own_file(Arena *arena);
/* The folder `name` among the data that comes with the program, such as "designs". */
const char *data_folder(Arena *arena, const char *name);

#endif
