/* The record of one run. results/record.schema.json describes its JSON. */
#ifndef RECORD_RECORD_H
#define RECORD_RECORD_H

#include "run/measure.h"

enum { RECORD_SCHEMA = 1 };

const char *digest_text(Arena *arena, uint64_t digest);
/* A failed write is left in the stream for its owner to find. */
void write_record(Arena *arena, FILE *file, const Build *build, const Measurement *m);

#endif
