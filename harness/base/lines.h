/* Reads text that people save, a line at a time: UTF-8, or UTF-16 or UTF-32 as a byte-order mark
 * or its zero bytes show, with any of the three line endings. Lines come out as UTF-8. */
#ifndef BASE_LINES_H
#define BASE_LINES_H

#include "base/error.h"
#include "base/text.h"

#include <stdio.h>

enum { LONGEST_LINE = 1 << 24 };

typedef struct {
    Where where; /* of the line last read */
    Buffer line; /* without its ending */
    /* If the caller sets the first, a line past the limit comes in parts, all but the last
     * `is_split`. */
    bool splits_long_lines, is_split;
    FILE *file;
    unsigned char ahead[4];
    uint32_t ahead_next, ahead_count, unit_bytes;
    bool big_endian, after_return;
} Lines;

bool lines_open(Arena *arena, Lines *lines, const char *path, Error *error);
/* False at the end and on failure, which sets the error's status. */
bool lines_next(Lines *lines, Error *error);
void lines_close(Lines *lines);

/* A whole file of at most LONGEST_LINE bytes, with line feeds. */
const char *read_text(Arena *arena, const char *path, Error *error);

#endif
