/* A report is a list of views, each a table and a plot of the same series. */
#ifndef RECORD_REPORT_H
#define RECORD_REPORT_H

#include "record/plot.h"
#include "record/prices.h"
#include "record/series.h"
#include "record/sheet.h"

typedef struct {
    SeriesList all;
    Strings labels;       /* to show side by side; none for each machine's latest results */
    const char *baseline; /* NULL for that of each suite */
    const Prices *prices; /* optional */

    /* For the views. */
    SeriesList shown;
    uint32_t naming; /* the facets that tell those apart */
} Subject;

bool write_report(Arena *arena, Subject *subject, const char *folder, Error *error);

/* A view with no rows is left out. */
typedef struct {
    const char *name; /* of its files */
    const char *title, *text;
    const char *headline; /* optional: its finding, for the top of the page */
    Sheet sheet;
    Plot plot;
} View;

typedef bool MakeView(Arena *arena, const Subject *subject, View *view, Error *error);
/* speedups.c */
MakeView view_speedups, view_threads, view_stimuli, view_break_even;
/* views.c */
MakeView view_throughput, view_breakdown, view_utilization, view_history, view_machines;
/* teams.c */
MakeView view_partitions, view_timeline;
/* networks.c */
MakeView view_latency, view_links;
/* accuracy.c */
MakeView view_errors, view_distributions;
/* programs.c */
MakeView view_programs;
/* claims.c */
MakeView view_claims, view_published;
/* buyer.c */
MakeView view_value, view_nightly;

/* The series's name among those shown, without the facets `dropped`. A plot has no column for the
 * basis, so its names end with any but `measured`. */
const char *name_of(Arena *arena, const Subject *subject, const Series *series, uint32_t dropped);
const char *plot_name(Arena *arena, const Subject *subject, const Series *series, uint32_t dropped);
/* With a cold cache. */
double build_seconds(const Series *series);
void start_sheet(Arena *arena, View *view, const char *alignment, const char *header);

#endif
