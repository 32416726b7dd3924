/* Facts about this machine and this installation. */
#ifndef BASE_HOST_H
#define BASE_HOST_H

#include "base/arena.h"

typedef struct {
    const char *processor, *features; /* as the kernel names them */
    const char *architecture, *system;
    const char *governor; /* of the frequency; empty if there is none */
    uint32_t cores;       /* that this process may use */
    uint64_t memory_bytes;
} Host;

Host describe_host(Arena *arena);
/* The bytes in a core's second-level cache; a common size if the C library cannot tell. */
uint64_t second_level_bytes(void);
/* For the kernel's files: the value of the first `key: value` line with this key, and the first
 * line, which is empty if the file cannot be read. */
const char *proc_value(Arena *arena, const char *path, const char *key, const char *otherwise);
const char *first_line(Arena *arena, const char *path);
/* The file that holds this code: the program, or the shared library. */
const char *own_file(Arena *arena);
/* The folder `name` among the data that comes with the program, such as "designs". */
const char *data_folder(Arena *arena, const char *name);

#endif
