/* The commands, one to a file, and what they share. */
#ifndef CLI_CLI_H
#define CLI_CLI_H

#include "run/arguments.h"
#include "run/measure.h"

#include <stdio.h>

typedef struct {
    const char *name, *summary, *details;
    uint8_t options; /* the FOR_ bit of its options; 0 if it takes none, and no design */
    bool (*run)(Arena *arena, const Arguments *arguments, Error *error);
} Subcommand;

extern const Subcommand RUN_COMMAND, CHECK_COMMAND, BUILD_COMMAND, LIST_COMMAND, DEVICES_COMMAND;

/* common.c */
/* As "cpu (avx2)". */
const char *build_label(Arena *arena, const Backend *backend, Device device);
/* As "12.3 M". */
const char *rate_text(Arena *arena, double per_second);
const char *plural(Arena *arena, uint64_t count, const char *one, const char *many);
const char *failure_count(Arena *arena, const Measurement *m);
/* Prints `cells`, row by row, in aligned columns after `margin`. `alignment` has an `l` or an `r`
 * for each column. */
void print_table(FILE *file, const char *margin, const char *alignment, Strings cells);

#endif
