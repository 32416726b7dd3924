/* Result files. A result never takes the place of something that the user would lose by it. */
#ifndef BASE_OUTPUT_H
#define BASE_OUTPUT_H

#include "base/file.h"

/* A result file that the user named. A regular file is replaced only once the new one is whole;
 * `-` is standard output. */
typedef struct {
    FILE *stream;
    const char *path, *partial;
    const char *nameless; /* its name under /proc, if it has no other yet */
    bool is_ours;         /* It lies in the cache, where a file that was read may be replaced. */
} Output;

/* Refuses to replace an input, a store or a source file. */
bool output_open(Arena *arena, Output *output, const char *path, Error *error);
bool output_open_in_cache(Arena *arena, Output *output, const char *path, Error *error);
bool output_finish(Output *output, Error *error);
/* Does nothing to an Output that is zeroed or finished. */
void output_abandon(Output *output);

/* Whether two results would end up in one file, by any path or link. */
bool same_destination(Arena *arena, const char *a, const char *b);
/* For generated code, which may replace its earlier self: refuses only an input or a store. */
bool may_replace(const char *path, Error *error);

#endif
