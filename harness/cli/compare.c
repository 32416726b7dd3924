/* cyclebench compare: a verdict on each case that two labels share. */
#include "base/process.h"
#include "cli/cli.h"
#include "record/bench.h"
#include "record/ratio.h"

#include <math.h>

/* A wider threshold lets a slowdown pass, but it is still called one. */
static const double WIDEST_MARGIN = 0.05;

typedef struct {
    const Series *old, *new; /* either may be NULL */
    const char *obstacle;    /* why their times cannot be compared */
} Pairing;

typedef struct {
    Arena *arena;
    Strings labels;
    double threshold;
    LIST(Pairing) pairings;
    uint32_t comparable, naming;
    uint32_t verdicts[VERDICTS], regressions, changed_digests;
    LIST(Estimate) ratios;
    bool are_interleaved;
    Strings cells;
} Comparer;

static const char *difference_text(Arena *arena, const Series *old, const Series *new,
                                   uint32_t facets)
{
    Facet facet = (Facet)__builtin_ctz(facets);
    return format(arena, "not comparable: %s %.60s against %.60s", FACET_NAMES[facet],
                  *old->facets[facet] ? old->facets[facet] : "none",
                  *new->facets[facet] ? new->facets[facet] : "none");
}

/* A case with no equal is shown beside the most similar one that has none either. */
static void pair_leftovers(Comparer *c, SeriesList olds)
{
    for (Pairing *p = c->pairings.at; p < c->pairings.at + c->pairings.count; p++) {
        Series **best = NULL;
        int fewest = FACETS;
        for (Series **old = olds.at; !p->old && old && old < olds.at + olds.count; old++) {
            if (!*old || differences(*old, p->new, FACET(F_DESIGN)) ||
                differences(*old, p->new, FACET(F_BACKEND)))
                continue;
            int count = __builtin_popcount(differences(*old, p->new, CASE_FACETS));
            if (count < fewest)
                best = old, fewest = count;
        }
        if (best)
            p->old = *best, *best = NULL;
    }
    for (uint32_t i = 0; i < olds.count; i++)
        if (olds.at[i])
            PUSH(c->arena, c->pairings, (Pairing){.old = olds.at[i]});
}

static void pair_cases(Comparer *c, SeriesList all)
{
    Arena *arena = c->arena;
    SeriesList olds = latest_series(arena, all, c->labels.at[0], CASE_FACETS),
               news = latest_series(arena, all, c->labels.at[1], CASE_FACETS);
    c->naming = (varying_facets(arena, olds) | varying_facets(arena, news)) & CASE_FACETS;
    Map old_of = {0};
    for (uint32_t i = 0; i < olds.count; i++)
        map_put(arena, &old_of, series_key(arena, olds.at[i], CASE_FACETS), i);
    for (uint32_t i = 0, index; i < news.count; i++) {
        bool has_equal = map_get(&old_of, series_key(arena, news.at[i], CASE_FACETS), &index);
        PUSH(arena, c->pairings,
             (Pairing){.old = has_equal ? olds.at[index] : NULL, .new = news.at[i]});
        if (has_equal)
            olds.at[index] = NULL;
    }
    SeriesList left = {0};
    for (uint32_t i = 0; i < olds.count; i++)
        if (olds.at[i])
            PUSH(arena, left, olds.at[i]);
    pair_leftovers(c, left);
}

static const char *find_obstacle(Comparer *c, const Pairing *p)
{
    if (!p->old || !p->new)
        return format(c->arena, "only in %s", c->labels.at[!p->old]);
    uint32_t changed = differences(p->old, p->new, UINT32_MAX);
    if (!(changed & WORK_FACETS) && changed & FACET(F_DIGEST)) {
        c->changed_digests++;
        return changed & (FACET(F_SOURCES) | FACET(F_FILES))
                   ? "DIGEST CHANGED, and so did the design's or workload's files"
                   : "DIGEST CHANGED";
    }
    uint32_t machine = changed & (MACHINE_FACETS | FACET(F_HARDWARE) | FACET(F_BASIS));
    return machine || changed & CASE_FACETS
               ? difference_text(c->arena, p->old, p->new,
                                 machine ? machine : changed & CASE_FACETS)
               : NULL;
}

static const char *seconds_text(Arena *arena, const Series *series)
{
    return series ? number_text(arena, median_of(series, M_RUN)) : "";
}

static void add_row(Comparer *c, const Pairing *p)
{
    Arena *arena = c->arena;
    const Series *named = p->new ? p->new : p->old;
    ADD_WORDS(arena, &c->cells, series_name(arena, named, c->naming), named->facets[F_BASIS],
              seconds_text(arena, p->old), seconds_text(arena, p->new));
    if (p->obstacle) {
        ADD_WORDS(arena, &c->cells, "", "", "", p->obstacle);
        return;
    }
    /* Bonferroni's correction: the risk is that of any wrong interval in the whole table. */
    Ratio ratio = time_ratio(p->old, p->new, USUAL_RISK / c->comparable);
    Verdict verdict = verdict_of(ratio.time, fmin(c->threshold, WIDEST_MARGIN));
    bool is_regression = verdict == VERDICT_SLOWER && ratio.time.middle > 1 + c->threshold;
    c->verdicts[verdict]++, c->regressions += is_regression,
        c->are_interleaved &= ratio.is_interleaved;
    PUSH(arena, c->ratios, time_ratio(p->old, p->new, USUAL_RISK).time);
    ADD_WORDS(arena, &c->cells, format(arena, "%.3f", ratio.time.middle),
              interval_text(arena, ratio.time, 1), format(arena, "%u", ratio.pairs),
              format(arena, "%s%s%s", VERDICT_NAMES[verdict], is_regression ? ": REGRESSION" : "",
                     differences(p->old, p->new, FACET(F_SOURCES)) ? " (the design's files changed)"
                                                                   : ""));
}

static void print_summary(const Comparer *c)
{
    if (c->comparable) {
        Estimate mean = geometric_mean(c->ratios.at, c->ratios.count, c->are_interleaved);
        const char *interval = interval_text(c->arena, mean, 1);
        printf("\ngeometric mean of %s: %.3f%s%s%s, %s\n",
               plural(c->arena, c->comparable, "case", "cases"), mean.middle, *interval ? " (" : "",
               interval, *interval ? ")" : "",
               VERDICT_NAMES[verdict_of(mean, fmin(c->threshold, WIDEST_MARGIN))]);
        printf("The cases' intervals hold together with 95%% confidence. Samples were %s.\n",
               c->are_interleaved ? "interleaved" : "paired by the machine's speed at the time");
    }
    for (size_t v = 0; v < VERDICTS; v++)
        printf("%u %s, ", c->verdicts[v], VERDICT_NAMES[v]);
    printf("%u not compared\n", c->pairings.count - c->comparable);
}

static bool judge(Comparer *c, SeriesList all, Error *error)
{
    pair_cases(c, all);
    for (Pairing *p = c->pairings.at; p < c->pairings.at + c->pairings.count; p++)
        c->comparable += !(p->obstacle = find_obstacle(c, p));
    ADD_WORDS(c->arena, &c->cells, "case", "basis", format(c->arena, "%s, s", c->labels.at[0]),
              format(c->arena, "%s, s", c->labels.at[1]), "time ratio", "interval", "pairs",
              "verdict");
    for (uint32_t i = 0; i < c->pairings.count; i++)
        add_row(c, &c->pairings.at[i]);
    print_table(stdout, "", "llrrrrrl", c->cells);
    print_summary(c);
    if (!c->regressions && !c->changed_digests)
        return c->comparable ||
               bad_input(error, NOWHERE, "the two labels have no case that can be compared");
    error_set(error, STATUS_MISMATCH, NOWHERE, "%s past %g%%, %s",
              plural(c->arena, c->regressions, "regression", "regressions"), 100 * c->threshold,
              plural(c->arena, c->changed_digests, "changed digest", "changed digests"));
    return false;
}

static bool compare(Arena *arena, const Arguments *arguments, Error *error)
{
    Suite suite = {.settings = default_settings()};
    const Settings *settings = &suite.settings;
    Strings labels = arguments->operands;
    if (labels.count != 2)
        return bad_input(error, NOWHERE, "`compare` takes two labels, the older first");
    if (!apply_settings(arena, &suite.settings, arguments->flags, error) ||
        (settings->suite && !read_suite(arena, settings->suite, arguments->flags, &suite, error)))
        return false;
    for (uint32_t i = 0; !settings->suite && i < arguments->flags.count; i++) {
        const Option *option = arguments->flags.at[i].option;
        if (option->commands & FOR_BENCH && !(option->commands & FOR_EXPORT))
            return bad_input(error, NOWHERE, "--%s is for measuring, and needs --suite",
                             option->name);
    }

    Store store;
    Collection collection = {.arena = arena};
    Comparer comparer = {.arena = arena,
                         .labels = labels,
                         .threshold = settings->threshold / 100,
                         .are_interleaved = true};
    bool ok = store_open(&store, settings->store, settings->suite, error);
    bool has_failed =
        ok && settings->suite && !bench_suite(arena, &suite, labels, &store, stderr, error);
    ok = ok && (!has_failed || error->status == STATUS_MISMATCH) &&
         store_has_labels(&store, arena, labels, error) &&
         store_read(&store, labels, NULL, collect_record, &collection, error) &&
         judge(&comparer, collection.all, error);
    store_close(&store);
    if (has_failed && ok)
        error_set(error, STATUS_MISMATCH, NOWHERE, "a case failed while it was measured");
    return ok && !has_failed;
}

const Subcommand COMPARE_COMMAND = {
    "compare",
    "say which cases got faster or slower between two labels",
    "Gives the ratio of the second label's time to the first's for each case, with a verdict. "
    "Exits\n"
    "with 1 on a regression or a changed digest. With --suite, it first measures both labels in\n"
    "one interleaved run, each with its own --program.",
    "OLD NEW",
    FOR_COMPARE,
    compare};
