/* The store: an SQLite file of records. Each change is whole or absent, and several processes may
 * share it. docs/benchmarks.md gives its schema. */
#ifndef RECORD_STORE_H
#define RECORD_STORE_H

#include "base/document.h"

typedef struct {
    struct sqlite3 *db;
    const char *path;
} Store;

/* Makes the file if it `may_create`. Call store_close() whatever the result. */
bool store_open(Store *store, const char *path, bool may_create, Error *error);
/* Drops any changes since store_begin(). */
void store_close(Store *store);
bool store_begin(Store *store, Error *error);
bool store_commit(Store *store, Error *error);

/* Adds a record that has a label, unless the store has an equal one. Counts it if it is new. */
bool store_add(Store *store, Arena *scratch, const Json *record, uint64_t *added, Error *error);
/* Fails unless the store has records under each of the labels. */
bool store_has_labels(Store *store, Arena *arena, Strings labels, Error *error);
/* The records under `labels`, or all for none, in the order in which they were stored. With a
 * `run`, only that run's. */
bool store_read(Store *store, Strings labels, const char *run, TakeDocument *take, void *context,
                Error *error);

/* Names a run of a command: that of a dead process which did not finish, or a new one. */
const char *store_start_run(Store *store, Arena *arena, const char *command, bool *is_resumed,
                            Error *error);
bool store_finish_run(Store *store, const char *run, Error *error);

#endif
