/* The views that show each series by itself. */
#include "base/process.h"
#include "record/report.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool view_throughput(Arena *arena, const Subject *subject, View *view, Error *error)
{
    (void)error;
    *view = (View){.name = "throughput",
                   .title = "Throughput",
                   .text = "Every case: the median over its samples with a 95% interval, and the "
                           "spread of its run times.",
                   .plot = {.kind = PLOT_DOTS,
                            .value_title = "million stimulus-cycles per second",
                            .has_log_values = true}};
    start_sheet(arena, view, "lrrrrrrrrrll",
                "case|stimuli|cycles|samples|M stimulus-cycles/s|95% interval|least, s|median, "
                "s|90th percentile, s|most, s|digest|basis");
    for (uint32_t i = 0; i < subject->shown.count; i++) {
        const Series *s = subject->shown.at[i];
        Estimate rate = scaled(throughput(s), 1e-6);
        Values seconds = metric_values(arena, s, M_RUN);
        ADD_WORDS(
            arena, &view->sheet.cells,
            series_name(arena, s,
                        (subject->naming | FACET(F_PARAMETERS) | FACET(F_ARCH) | FACET(F_THREADS)) &
                            ~FACET(F_STIMULI) & ~FACET(F_CYCLES)),
            s->facets[F_STIMULI], s->facets[F_CYCLES], format(arena, "%u", s->samples.count),
            number_text(arena, rate.middle), interval_text(arena, rate, 1));
        static const double FRACTIONS[] = {0, 0.5, 0.9, 1};
        for (size_t f = 0; f < COUNT_OF(FRACTIONS); f++)
            PUSH(arena, view->sheet.cells, number_text(arena, quantile(seconds, FRACTIONS[f])));
        ADD_WORDS(arena, &view->sheet.cells, s->facets[F_DIGEST], s->facets[F_BASIS]);
        plot_category(arena, &view->plot, plot_name(arena, subject, s, WORK_FACETS),
                      series_name(arena, s, subject->naming & WORK_FACETS), rate);
    }
    return true;
}

bool view_breakdown(Arena *arena, const Subject *subject, View *view, Error *error)
{
    static const struct {
        Metric metric;
        const char *name;
    } PARTS[] = {{M_FRONTEND, "front end"},
                 {M_COMPILE, "compile"},
                 {M_TRANSFER, "transfer"},
                 {M_RUN, "run"}};
    (void)error;
    *view = (View){.name = "breakdown",
                   .title = "Where the time goes",
                   .text = "A first run, with an empty cache. The front end and the compiler were "
                           "timed once, when the cache was filled. A peer does not need the front "
                           "end. Transfers are part of the run.",
                   .plot = {.kind = PLOT_BARS, .value_title = "seconds"}};
    start_sheet(arena, view, "lrrrrl", "case|front end, s|compile, s|transfer, s|run, s|basis");
    for (uint32_t i = 0; i < subject->shown.count; i++) {
        const Series *s = subject->shown.at[i];
        PUSH(arena, view->sheet.cells, name_of(arena, subject, s, 0));
        for (size_t p = 0; p < COUNT_OF(PARTS); p++) {
            double seconds = median_of(s, PARTS[p].metric);
            PUSH(arena, view->sheet.cells, number_text(arena, seconds));
            seconds = PARTS[p].metric == M_RUN
                          ? fmax(0, seconds - fmax(0, median_of(s, M_TRANSFER)))
                          : seconds;
            plot_category(arena, &view->plot, PARTS[p].name, plot_name(arena, subject, s, 0),
                          (Estimate){seconds, NAN, NAN});
        }
        PUSH(arena, view->sheet.cells, s->facets[F_BASIS]);
    }
    return true;
}

bool view_utilization(Arena *arena, const Subject *subject, View *view, Error *error)
{
    (void)error;
    *view = (View){
        .name = "utilization",
        .title = "Utilization",
        .text =
            "How busy each case kept its threads, and what else it used. Balance is the least busy "
            "thread's time over the busiest one's. What the machine cannot count has no column.",
        .plot = {.kind = PLOT_DOTS, .value_title = "CPU utilization, percent of its threads"}};
    start_sheet(arena, view, "lrrrrrrrrl",
                "case|CPU, %|95% interval|balance, %|device busy, %|peak memory, MB|code, "
                "kB|instructions per clock|energy, J|basis");
    for (uint32_t i = 0; i < subject->shown.count; i++) {
        const Series *s = subject->shown.at[i];
        Estimate busy = estimate_of(s, M_UTILIZATION);
        busy.high = isfinite(busy.high) ? fmin(100, busy.high) : busy.high;
        ADD_WORDS(arena, &view->sheet.cells, name_of(arena, subject, s, 0),
                  number_text(arena, busy.middle), interval_text(arena, busy, 1),
                  number_text(arena,
                              facet_number(s, F_THREADS) > 1 ? 100 * median_of(s, M_BALANCE) : NAN),
                  number_text(arena, 100 * median_of(s, M_DEVICE) / median_of(s, M_RUN)),
                  number_text(arena, median_of(s, M_MEMORY) / 1e6),
                  number_text(arena, median_of(s, M_CODE) / 1e3),
                  number_text(arena, median_of(s, M_INSTRUCTIONS) / median_of(s, M_CPU_CYCLES)),
                  number_text(arena, median_of(s, M_ENERGY)), s->facets[F_BASIS]);
        plot_category(arena, &view->plot, plot_name(arena, subject, s, WORK_FACETS),
                      series_name(arena, s, subject->naming & WORK_FACETS), busy);
    }
    return true;
}

typedef struct {
    const Series *series;
    uint32_t position; /* in the store, which orders those of one second */
} Dated;

static int by_date(const void *left, const void *right)
{
    const Dated *a = left, *b = right;
    int order = strcmp(a->series->date, b->series->date);
    return order ? order : (a->position > b->position) - (a->position < b->position);
}

/* The labels in the order of their dates. */
static Strings order_labels(Arena *arena, SeriesList all)
{
    SeriesList latest = latest_series(arena, all, NULL, FACET(F_LABEL));
    Dated *order = NEW(arena, Dated, latest.count);
    for (uint32_t i = 0; i < latest.count; i++)
        order[i] = (Dated){latest.at[i], i};
    qsort(order, latest.count, sizeof *order, by_date);
    Strings labels = {0};
    for (uint32_t i = 0; i < latest.count; i++)
        PUSH(arena, labels, order[i].series->facets[F_LABEL]);
    return labels;
}

bool view_history(Arena *arena, const Subject *subject, View *view, Error *error)
{
    (void)error;
    *view = (View){.name = "history",
                   .title = "History",
                   .text = "Each case's throughput on one machine under the latest 30 labels, over "
                           "that under the first of them. A machine's own drift is in these "
                           "figures; the compare command allows for it.",
                   .plot = {.kind = PLOT_LINES,
                            .value_title = "throughput over the first",
                            .at_title = "label",
                            .marks_one = true}};
    start_sheet(arena, view, "lllrrrll",
                "case|label|date|M stimulus-cycles/s|95% interval|over the first|basis|note");
    Strings labels = order_labels(arena, subject->all);
    uint32_t skipped = labels.count - MIN(labels.count, MOST_CATEGORIES);
    const uint32_t facets = CASE_FACETS | MACHINE_FACETS | FACET(F_BASIS);
    SeriesList recent = {0};
    for (uint32_t i = skipped; i < labels.count; i++) {
        SeriesList own = latest_series(arena, subject->all, labels.at[i], facets);
        for (uint32_t j = 0; j < own.count; j++)
            PUSH(arena, recent, own.at[j]);
    }
    SeriesGroups cases = group_series(arena, largest_first(arena, recent), facets);
    uint32_t naming = varying_facets(arena, recent) & CASE_FACETS;
    for (uint32_t i = skipped; i < labels.count; i++)
        PUSH(arena, view->plot.categories, labels.at[i]);
    for (const SeriesList *list = cases.at; list && list < cases.at + cases.count; list++) {
        const Series *first = list->at[0];
        const char *name = series_name(arena, first, naming), *basis = first->facets[F_BASIS];
        for (uint32_t i = 0; list->count > 1 && i < list->count; i++) {
            const Series *s = list->at[i];
            bool is_same = !differences(s, first, FACET(F_DIGEST));
            Estimate rate = throughput(s),
                     relative = scaled(rate, is_same ? 1 / throughput(first).middle : NAN);
            ADD_WORDS(arena, &view->sheet.cells, name, s->facets[F_LABEL], s->date,
                      number_text(arena, rate.middle / 1e6), interval_text(arena, rate, 1e-6),
                      number_text(arena, relative.middle), basis,
                      is_same ? "" : "the digest changed");
            plot_category(arena, &view->plot,
                          equal(basis, "measured") ? name : format(arena, "(%s) %s", basis, name),
                          s->facets[F_LABEL], relative);
        }
    }
    return true;
}

bool view_machines(Arena *arena, const Subject *subject, View *view, Error *error)
{
    (void)error;
    *view = (View){.name = "machines",
                   .title = "Machines and tools",
                   .text = "Where and with what each label's results were taken."};
    start_sheet(arena, view, "lllrllllll",
                "label|date|processor|cores|system|cyclebench|backend|device|tool|basis");
    SeriesList list = latest_series(arena, subject->all, NULL,
                                    FACET(F_LABEL) | MACHINE_FACETS | FACET(F_BACKEND) |
                                        FACET(F_HARDWARE) | FACET(F_BASIS));
    for (uint32_t i = 0; i < list.count; i++) {
        const Series *s = list.at[i];
        ADD_WORDS(arena, &view->sheet.cells, s->facets[F_LABEL], s->date, s->facets[F_PROCESSOR],
                  s->facets[F_CORES], s->system, s->version, s->facets[F_BACKEND],
                  s->facets[F_HARDWARE], s->tool, s->facets[F_BASIS]);
    }
    return true;
}
