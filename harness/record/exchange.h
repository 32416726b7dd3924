/* Records into and out of a store, as JSON or CSV. Neither loses anything. */
#ifndef RECORD_EXCHANGE_H
#define RECORD_EXCHANGE_H

#include "record/store.h"

#include <stdio.h>

/* Those under `labels`, or all for none. A failed write is left in the stream. */
bool export_json(Store *store, Strings labels, FILE *out, Error *error);
bool export_csv(Store *store, Strings labels, FILE *out, Error *error);

/* Streams the records of either kind of file, unchecked. */
bool read_records(const char *path, TakeDocument *take, void *context, Error *error);

#endif
