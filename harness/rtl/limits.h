/* Early refusals of designs past the limits. Yosys would take minutes, or for ever,
 * to hand such a design to the importer, which checks the same limits exactly. */
#ifndef RTL_LIMITS_H
#define RTL_LIMITS_H

#include "rtl/sources.h"

/* A net may be wider than a value, if it is only ever used in parts. */
enum { WIDEST_NET = 1 << 18 };

typedef struct {
    const char *log;
    const Sources *sources;
    long position;   /* up to which the log has been read */
    double deadline; /* by now_seconds(), or 0 */
    bool is_late;
} LimitWatch;

bool net_too_wide(Where where, double width, Error *error);
bool memory_too_large(Where where, const char *name, Error *error);

/* declared.c: before Yosys runs. */
bool check_declarations(Arena *arena, const Sources *sources, Error *error);
/* limits.c: while it runs, as a Command's `watch`. The script must `dump` the memories and the nets
 * that are too wide. */
bool watch_limits(void *watch, Error *error);

#endif
