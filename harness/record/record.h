/* The record of one run. results/record.schema.json describes it. */
#ifndef RECORD_RECORD_H
#define RECORD_RECORD_H

#include "base/document.h"
#include "run/measure.h"

enum { RECORD_SCHEMA = 1 };

/* Of lists by thread, in a record's `backend`. */
extern const char *const PHASE_KEYS[PHASES];

const char *digest_text(Arena *arena, uint64_t digest);
const char *basis_of_build(const Build *build);
Json *make_record(Arena *arena, const Build *build, const Measurement *m);
/* This machine, as this thread sees it. */
Json *machine_record(Arena *arena);

/* Whether a record from elsewhere has all that the schema requires. */
bool check_record(const Json *record, Where where, Error *error);
bool check_label(const char *label, Where where, Error *error);

#endif
