/* The views that set one series against another. */
#include "base/process.h"
#include "record/ratio.h"
#include "record/report.h"

#include <math.h>

typedef struct {
    const Series *series, *baseline;
    const char *obstacle;
    Estimate speedup;
} Contest;
typedef LIST(Contest) Contests;

static Contests find_contests(Arena *arena, const Subject *subject, SeriesList list)
{
    Contests contests = {0};
    SeriesGroups works = group_series(arena, list, WORK_FACETS | FACET(F_LABEL) | MACHINE_FACETS);
    for (const SeriesList *work = works.at; work && work < works.at + works.count; work++) {
        for (uint32_t i = 0; i < work->count; i++) {
            const Series *series = work->at[i];
            const char *backend = subject->baseline ? subject->baseline : series->baseline;
            Contest c = {series, find_baseline(*work, series, backend), NULL, {NAN, NAN, NAN}};
            if (!c.baseline || c.baseline == series)
                continue;
            if (!(c.obstacle = speedup_obstacle(series, c.baseline)))
                c.speedup = time_ratio(series, c.baseline, USUAL_RISK).time;
            PUSH(arena, contests, c);
        }
    }
    return contests;
}

static const char *basis_of(Arena *arena, const Contest *c)
{
    const char *own = c->series->facets[F_BASIS], *other = c->baseline->facets[F_BASIS];
    return equal(own, other) ? own : format(arena, "%s over %s", own, other);
}

/* Over the designs, for each way of running them. */
static void add_means(Arena *arena, const Subject *subject, Contests contests, View *view)
{
    enum { MOST_MEANS = 64 };
    const uint32_t of_design = WORK_FACETS & ~FACET(F_STIMULI),
                   shared = ~of_design & (subject->naming | FACET(F_BASIS));
    bool *is_taken = NEW(arena, bool, contests.count);
    double best = 0;
    for (uint32_t i = 0, means = 0; contests.at && i < contests.count && means < MOST_MEANS; i++) {
        const Contest *first = &contests.at[i];
        LIST(Estimate) ratios = {0};
        if (is_taken[i] || first->obstacle)
            continue;
        for (uint32_t j = i; j < contests.count; j++) {
            const Contest *c = &contests.at[j];
            if (!c->obstacle && !differences(first->series, c->series, shared) &&
                !differences(first->baseline, c->baseline, FACET(F_BACKEND) | FACET(F_BASIS))) {
                is_taken[j] = true;
                PUSH(arena, ratios, c->speedup);
            }
        }
        means++;
        Estimate mean = geometric_mean(ratios.at, ratios.count, true);
        const char *name = name_of(arena, subject, first->series, of_design),
                   *baseline = first->baseline->facets[F_BACKEND];
        if (ratios.count > 1)
            ADD_WORDS(arena, &view->sheet.cells,
                      format(arena, "geometric mean of %u", ratios.count), name, baseline,
                      number_text(arena, mean.middle), interval_text(arena, mean, 1),
                      basis_of(arena, first), "");
        if (mean.middle > best)
            best = mean.middle,
            view->headline =
                format(arena, "Best speedup: %sx over %s, for %s (%s; %s).",
                       number_text(arena, mean.middle), baseline, name,
                       ratios.count > 1 ? format(arena, "geometric mean of %u cases", ratios.count)
                                        : "one case",
                       basis_of(arena, first));
    }
}

bool view_speedups(Arena *arena, const Subject *subject, View *view, Error *error)
{
    *view = (View){
        .name = "speedups",
        .title = "Speedups",
        .text = "The baseline's run time over each backend's, on the same work and with "
                "the nearest number of threads. Digests are equal wherever a speedup is shown, "
                "except between two models, whose difference is noted. Bars are 95% intervals.",
        .plot = {.kind = PLOT_DOTS,
                 .value_title = "speedup over the baseline",
                 .has_log_values = true,
                 .marks_one = true}};
    start_sheet(arena, view, "lllrrll", "work|backend|baseline|speedup|95% interval|basis|note");
    Contests contests = find_contests(arena, subject, subject->shown);
    for (const Contest *c = contests.at; c && c < contests.at + contests.count; c++) {
        const char *work = name_of(arena, subject, c->series, PLATFORM_FACETS | FACET(F_LABEL));
        ADD_WORDS(arena, &view->sheet.cells, work, name_of(arena, subject, c->series, WORK_FACETS),
                  name_of(arena, subject, c->baseline, WORK_FACETS | FACET(F_LABEL)),
                  number_text(arena, c->speedup.middle), interval_text(arena, c->speedup, 1),
                  basis_of(arena, c),
                  c->obstacle ? c->obstacle : model_error(arena, c->series, c->baseline));
        plot_category(arena, &view->plot, plot_name(arena, subject, c->series, WORK_FACETS), work,
                      c->speedup);
    }
    add_means(arena, subject, contests, view);
    return contests.count || !subject->baseline ||
           bad_input(error, NOWHERE,
                     "--baseline: no work was done by both '%s' and another backend",
                     subject->baseline);
}

static const Series *with_least(SeriesList list, Facet facet)
{
    const Series *least = list.at[0];
    for (uint32_t i = 1; i < list.count; i++)
        least = facet_number(list.at[i], facet) < facet_number(least, facet) ? list.at[i] : least;
    return least;
}

bool view_threads(Arena *arena, const Subject *subject, View *view, Error *error)
{
    (void)error;
    *view = (View){.name = "threads",
                   .title = "Scaling over threads",
                   .text = "Each backend against itself on its fewest threads. Efficiency is that "
                           "speedup over the growth in threads.",
                   .plot = {.kind = PLOT_LINES,
                            .value_title = "speedup over the fewest threads",
                            .at_title = "threads"}};
    start_sheet(arena, view, "lrrrrll",
                "case|threads|speedup|95% interval|efficiency, %|basis|note");
    SeriesGroups groups = group_series(arena, largest_first(arena, subject->shown),
                                       (CASE_FACETS & ~FACET(F_THREADS)) | FACET(F_LABEL) |
                                           MACHINE_FACETS | FACET(F_BASIS));
    for (const SeriesList *list = groups.at; list && list < groups.at + groups.count; list++) {
        const Series *base = with_least(*list, F_THREADS);
        for (uint32_t i = 0; list->count > 1 && i < list->count; i++) {
            const Series *series = list->at[i];
            const char *obstacle = speedup_obstacle(series, base);
            Estimate speedup =
                obstacle ? (Estimate){NAN, NAN, NAN} : time_ratio(series, base, USUAL_RISK).time;
            double threads = facet_number(series, F_THREADS);
            plot_point(arena, &view->plot, plot_name(arena, subject, series, FACET(F_THREADS)),
                       threads, speedup);
            if (series != base)
                ADD_WORDS(arena, &view->sheet.cells,
                          name_of(arena, subject, series, FACET(F_THREADS)),
                          series->facets[F_THREADS], number_text(arena, speedup.middle),
                          interval_text(arena, speedup, 1),
                          number_text(arena, 100 * speedup.middle * facet_number(base, F_THREADS) /
                                                 threads),
                          series->facets[F_BASIS], obstacle ? obstacle : "");
        }
    }
    return true;
}

/* The size of the batch decides the instruction set and how many threads have work. So for each
 * size, this takes a backend's fastest series. */
static SeriesList fastest_by_stimuli(Arena *arena, SeriesList list)
{
    SeriesList best = {0};
    SeriesGroups sizes = group_series(arena, list, FACET(F_STIMULI));
    for (const SeriesList *size = sizes.at; size && size < sizes.at + sizes.count; size++) {
        Series *fastest = size->at[0];
        for (uint32_t i = 1; i < size->count; i++)
            fastest =
                throughput(size->at[i]).middle > throughput(fastest).middle ? size->at[i] : fastest;
        PUSH(arena, best, fastest);
    }
    return best;
}

bool view_stimuli(Arena *arena, const Subject *subject, View *view, Error *error)
{
    (void)error;
    const uint32_t dropped = FACET(F_STIMULI) | FACET(F_CYCLES) | FACET(F_ARCH) | FACET(F_THREADS);
    *view = (View){.name = "stimuli",
                   .title = "Scaling over stimuli",
                   .text = "Throughput as the batch grows, with each backend's fastest instruction "
                           "set and threads.",
                   .plot = {.kind = PLOT_LINES,
                            .value_title = "million stimulus-cycles per second",
                            .at_title = "stimuli",
                            .has_log_values = true}};
    start_sheet(arena, view, "lrlrrrl",
                "case|stimuli|arch|threads|M stimulus-cycles/s|95% interval|basis");
    SeriesGroups groups =
        group_series(arena, subject->shown,
                     (CASE_FACETS & ~dropped) | FACET(F_LABEL) | MACHINE_FACETS | FACET(F_BASIS));
    for (uint32_t g = 0; g < groups.count; g++) {
        SeriesList sizes = fastest_by_stimuli(arena, groups.at[g]);
        for (uint32_t i = 0; sizes.count > 1 && i < sizes.count; i++) {
            const Series *s = sizes.at[i];
            Estimate rate = scaled(throughput(s), 1e-6);
            ADD_WORDS(arena, &view->sheet.cells, name_of(arena, subject, s, dropped),
                      s->facets[F_STIMULI], s->facets[F_ARCH], s->facets[F_THREADS],
                      number_text(arena, rate.middle), interval_text(arena, rate, 1),
                      s->facets[F_BASIS]);
            plot_point(arena, &view->plot, plot_name(arena, subject, s, dropped),
                       facet_number(s, F_STIMULI), rate);
        }
    }
    return true;
}

/* The baseline's whole time over the other's for `work` stimulus-cycles, if it ran `speedup` times
 * as fast. */
static double whole_speedup(const Contest *c, double speedup, double work)
{
    double seconds = work / throughput(c->baseline).middle;
    return (build_seconds(c->baseline) + seconds) / (build_seconds(c->series) + seconds / speedup);
}

static const char *break_even_text(Arena *arena, const Contest *c)
{
    double later = build_seconds(c->series) - build_seconds(c->baseline);
    double gain = (1 - 1 / c->speedup.middle) / throughput(c->baseline).middle;
    if (later * gain <= 0)
        return later <= 0 && gain >= 0 ? "always" : "never";
    return format(arena, "%s %s stimulus-cycles", gain > 0 ? "above" : "below",
                  rate_text(arena, later / gain));
}

bool view_break_even(Arena *arena, const Subject *subject, View *view, Error *error)
{
    (void)error;
    *view = (View){.name = "break-even",
                   .title = "Break-even points",
                   .text = "How much work makes a backend finish before the baseline, starting "
                           "with an empty cache. These are estimates from one build time and a "
                           "steady rate; the plot shows the largest batches.",
                   .plot = {.kind = PLOT_LINES,
                            .value_title = "estimated speedup, with the build",
                            .at_title = "stimulus-cycles",
                            .has_log_values = true,
                            .marks_one = true}};
    start_sheet(arena, view, "lrrrll",
                "case|build, s|baseline's build, s|speedup of the run|finishes first|basis");
    Contests contests = find_contests(arena, subject, largest_first(arena, subject->shown));
    for (const Contest *c = contests.at; c && c < contests.at + contests.count; c++) {
        if (c->obstacle || isnan(whole_speedup(c, 1, 1)))
            continue;
        ADD_WORDS(arena, &view->sheet.cells, name_of(arena, subject, c->series, 0),
                  number_text(arena, build_seconds(c->series)),
                  number_text(arena, build_seconds(c->baseline)),
                  number_text(arena, c->speedup.middle), break_even_text(arena, c),
                  format(arena, "estimated from %s", basis_of(arena, c)));
        if (differences(c->series, contests.at[0].series, FACET(F_STIMULI)))
            continue;
        for (int power = 10; power <= 22; power++) {
            double work = pow(10, power / 2.0);
            plot_point(arena, &view->plot, plot_name(arena, subject, c->series, 0), work,
                       (Estimate){whole_speedup(c, c->speedup.middle, work),
                                  whole_speedup(c, c->speedup.low, work),
                                  whole_speedup(c, c->speedup.high, work)});
        }
    }
    return true;
}
