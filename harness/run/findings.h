/* What a run finds besides its time and digest, where the design is not RTL. */
#ifndef RUN_FINDINGS_H
#define RUN_FINDINGS_H

#include "base/document.h"

#include <stdio.h>

/* A metric of one backend's own. */
typedef struct {
    const char *name;
    double value;
} Figure;
typedef LIST(Figure) Figures;

/* Backends that implement one model must give equal digests. Others can only come close. RTL has
 * one meaning, and so no name for it. */
typedef struct {
    const char *name;
    bool is_repeatable;
    bool is_estimate;       /* Its results stand for a real machine's. */
    bool has_common_digest; /* Even so, it must equal that of any other which has. */
} Semantics;

typedef struct {
    Arena *arena;
    /* Optional, from the caller: tables of what happened, and of the links. */
    FILE *events, *links;

    Figures figures;
    /* By what another model is held against this run: the first metric that both have, with the
     * share by which it may differ. */
    Figures yardsticks;
    Json *details; /* for the record */
    Strings rows;  /* for the summary, in pairs */
} Findings;

/* NAN is left out. */
void add_figure(Findings *findings, const char *name, double value);
/* NAN if there is none. */
double find_figure(Figures figures, const char *name);

#endif
