/* The views of threads that share one stimulus. */
#include "base/process.h"
#include "record/report.h"

#include <math.h>

bool view_partitions(Arena *arena, const Subject *subject, View *view, Error *error)
{
    static const struct {
        Metric metric;
        const char *name;
    } FIGURES[] = {{M_REPLICATION, "replication"},
                   {M_IMBALANCE_BEFORE, "imbalance before replication"},
                   {M_IMBALANCE_AFTER, "imbalance after replication"},
                   {M_IMBALANCE_MEASURED, "imbalance in the run"}};
    (void)error;
    *view = (View){.name = "partitions",
                   .title = "Partitions of one stimulus",
                   .text = "Replication is the work that threads repeat, over that of the design. "
                           "Imbalance is the largest partition over the mean, less one. All but "
                           "the last figure come from the cost model.",
                   .plot = {.kind = PLOT_DOTS, .value_title = "percent"}};
    start_sheet(arena, view, "lrrrrl",
                "case|replication, %|imbalance before, %|after, %|in the run, %|basis");
    for (uint32_t i = 0; i < subject->shown.count; i++) {
        const Series *s = subject->shown.at[i];
        if (isnan(median_of(s, M_REPLICATION)))
            continue;
        PUSH(arena, view->sheet.cells, name_of(arena, subject, s, 0));
        for (size_t f = 0; f < COUNT_OF(FIGURES); f++) {
            double percent = median_of(s, FIGURES[f].metric);
            PUSH(arena, view->sheet.cells, number_text(arena, percent));
            plot_category(arena, &view->plot, FIGURES[f].name, plot_name(arena, subject, s, 0),
                          (Estimate){percent, NAN, NAN});
        }
        PUSH(arena, view->sheet.cells, s->facets[F_BASIS]);
    }
    return true;
}

bool view_timeline(Arena *arena, const Subject *subject, View *view, Error *error)
{
    static const struct {
        Phase phase;
        const char *name;
    } IN_TURN[] = {{PHASE_UPDATE, "update"}, {PHASE_EVALUATE, "evaluate"}, {PHASE_WAIT, "wait"}};
    (void)error;
    *view =
        (View){.name = "timeline",
               .title = "Thread timeline",
               .text = "An average cycle of each thread, from one barrier to the next. To update "
                       "is to exchange registers with the other threads.",
               .plot = {.kind = PLOT_BARS, .value_title = "microseconds into the cycle"}};
    start_sheet(arena, view, "lrrrrl", "case|thread|update, us|evaluate, us|wait, us|basis");
    for (uint32_t i = 0; i < subject->shown.count; i++) {
        const Series *s = subject->shown.at[i];
        double cycles = median_of(s, M_WORK) * s->samples.count;
        for (uint32_t thread = 0; thread < s->phases[PHASE_EVALUATE].count; thread++) {
            const char *row =
                format(arena, "%s: thread %u", plot_name(arena, subject, s, 0), thread);
            ADD_WORDS(arena, &view->sheet.cells, name_of(arena, subject, s, 0),
                      format(arena, "%u", thread));
            for (size_t p = 0; p < COUNT_OF(IN_TURN); p++) {
                Values seconds = s->phases[IN_TURN[p].phase];
                double time = thread < seconds.count ? 1e6 * seconds.at[thread] / cycles : NAN;
                PUSH(arena, view->sheet.cells, number_text(arena, time));
                plot_category(arena, &view->plot, IN_TURN[p].name, row, (Estimate){time, NAN, NAN});
            }
            PUSH(arena, view->sheet.cells, s->facets[F_BASIS]);
        }
    }
    return true;
}
