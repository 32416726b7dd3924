/* How much longer one series takes than another, and what to call that. */
#ifndef RECORD_RATIO_H
#define RECORD_RATIO_H

#include "record/series.h"

typedef struct {
    Estimate time; /* the second's over the first's */
    uint32_t pairs;
    bool is_interleaved;
} Ratio;

Ratio time_ratio(const Series *first, const Series *second, double risk);

/* The series among `list` that `series` is measured against: that of the backend `baseline` on the
 * same work and under the same label, with the nearest count of threads. NULL if there is none. */
const Series *find_baseline(SeriesList list, const Series *series, const char *baseline);
/* Whether their digests must be equal if they did the same work. */
bool share_digests(const Series *series, const Series *other);
/* For any others: how far apart their results are, in words. Empty if they share digests, and NULL
 * if they have no figure in common. */
const char *model_error(Arena *arena, const Series *series, const Series *baseline);
/* Why no speedup over it may be shown, or NULL. */
const char *speedup_obstacle(const Series *series, const Series *baseline);

typedef enum { VERDICT_FASTER, VERDICT_SLOWER, VERDICT_SAME, VERDICT_UNDECIDED, VERDICTS } Verdict;
extern const char *const VERDICT_NAMES[VERDICTS];
/* Differences within `margin`, a fraction, do not count. */
Verdict verdict_of(Estimate time, double margin);

#endif
