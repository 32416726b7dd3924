/* A suite: a matrix of cases in a YAML file, and how to measure them. */
#ifndef RUN_SUITE_H
#define RUN_SUITE_H

#include "base/cache.h"
#include "run/settings.h"

enum { MOST_CASES = 10000 };

typedef struct {
    const char *name; /* its design and the values that vary */
    const char *work; /* equal for cases that must give the same digest */
    Strings words;    /* after `cyclebench run` */
    const char *backend;
    Bindings axes;           /* its values in the matrix */
    uint64_t first, stimuli; /* as the suite gives them; else 0 */
} SuiteCase;

typedef struct {
    const char *name, *description;
    Settings settings; /* how to measure: the file's, then the flags */
    LIST(SuiteCase) cases;
    Key key; /* stands for the cases */
} Suite;

/* `name` is a shipped suite's, or a path. Keeps the cases that the flags' filters match. */
bool read_suite(Arena *arena, const char *name, SettingList flags, Suite *suite, Error *error);

#endif
