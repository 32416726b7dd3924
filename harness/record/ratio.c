/* A machine's speed drifts by more than the differences that matter, so samples are compared in
 * pairs that met the same machine. Within a run, those are the samples of one round. Across runs,
 * they are samples whose probes, before and after, took the same time. */
#include "record/ratio.h"

#include <math.h>

enum { MOST_MATCHED = 1000, FEWEST_PAIRS = 6 };
static const double LIKE_PROBES = 0.06;
/* How much more than the probe a simulator may slow down with the machine. */
static const double SENSITIVITY = 1.25;

const char *const VERDICT_NAMES[VERDICTS] = {"faster", "slower", "same", "undecided"};

static double log_ratio(const Sample *first, const Sample *second, Metric metric)
{
    return log(second->of[metric] / first->of[metric]);
}

static Values pair_by_round(Arena *arena, const Series *first, const Series *second)
{
    Values ratios = {0};
    for (uint32_t i = 0, j = 0; i < first->samples.count && j < second->samples.count;) {
        const Sample *a = &first->samples.at[i], *b = &second->samples.at[j];
        if (a->of[M_ROUND] == b->of[M_ROUND])
            PUSH(arena, ratios, log_ratio(a, b, M_RUN));
        i += !(a->of[M_ROUND] > b->of[M_ROUND]), j += !(a->of[M_ROUND] < b->of[M_ROUND]);
    }
    return ratios;
}

static double unlikeness(const Sample *a, const Sample *b, Metric probe)
{
    return fabs(a->of[probe] - b->of[probe]) / a->of[probe];
}

/* Of long series, it takes the latest samples. */
static Values pair_by_probes(Arena *arena, const Series *first, const Series *second)
{
    Values ratios = {0};
    uint32_t left = MIN(second->samples.count, MOST_MATCHED);
    Sample *others =
        arena_copy(arena, second->samples.at + second->samples.count - left, left, sizeof(Sample));
    for (uint32_t i = first->samples.count - MIN(first->samples.count, MOST_MATCHED);
         i < first->samples.count; i++) {
        const Sample *own = &first->samples.at[i];
        Sample *best = NULL;
        double least = LIKE_PROBES;
        for (Sample *other = others; other < others + left; other++) {
            double before = unlikeness(own, other, M_BEFORE),
                   later = before < least ? unlikeness(own, other, M_AFTER) : NAN;
            if (later < least)
                best = other, least = fmax(before, later);
        }
        if (best) {
            PUSH(arena, ratios, log_ratio(own, best, M_RUN));
            *best = others[--left];
        }
    }
    return ratios;
}

/* The machine never met both in the same state, or the records do not say. The interval then also
 * allows for all that its change could explain. */
static Ratio pair_in_order(Arena *arena, const Series *first, const Series *second, double risk)
{
    Values ratios = {0};
    for (uint32_t i = 0; i < MIN(first->samples.count, second->samples.count); i++)
        PUSH(arena, ratios, log_ratio(&first->samples.at[i], &second->samples.at[i], M_RUN));
    Estimate estimate = estimate_median(ratios, risk);
    double drift = SENSITIVITY * log((median_of(second, M_BEFORE) + median_of(second, M_AFTER)) /
                                     (median_of(first, M_BEFORE) + median_of(first, M_AFTER)));
    estimate.low -= drift > 0 ? drift : 0, estimate.high -= drift < 0 ? drift : 0;
    return (Ratio){exponential(estimate), ratios.count, false};
}

Ratio time_ratio(const Series *first, const Series *second, double risk)
{
    Arena arena = {0};
    bool is_interleaved = *first->facets[F_RUN] && !differences(first, second, FACET(F_RUN));
    Values ratios = (is_interleaved ? pair_by_round : pair_by_probes)(&arena, first, second);
    Ratio ratio = {exponential(estimate_median(ratios, risk)), ratios.count, is_interleaved};
    if (ratios.count < (is_interleaved ? 1 : FEWEST_PAIRS))
        ratio = pair_in_order(&arena, first, second, risk);
    arena_free(&arena);
    return ratio;
}

const Series *find_baseline(SeriesList list, const Series *series, const char *baseline)
{
    const Series *best = NULL;
    double threads = facet_number(series, F_THREADS);
    for (uint32_t i = 0; i < list.count; i++) {
        const Series *other = list.at[i];
        if (equal(other->facets[F_BACKEND], baseline) && other->samples.count &&
            !differences(other, series, WORK_FACETS | FACET(F_LABEL)) &&
            (!best || fabs(facet_number(other, F_THREADS) - threads) <
                          fabs(facet_number(best, F_THREADS) - threads)))
            best = other;
    }
    return best;
}

bool share_digests(const Series *series, const Series *other)
{
    return !differences(series, other, FACET(F_MODEL)) && *series->facets[F_DIGEST];
}

static const Figure *common_yardstick(const Series *series, const Series *baseline)
{
    for (uint32_t i = 0; i < baseline->yardsticks.count; i++)
        if (!isnan(find_figure(series->yardsticks, baseline->yardsticks.at[i].name)))
            return &baseline->yardsticks.at[i];
    return NULL;
}

const char *model_error(Arena *arena, const Series *series, const Series *baseline)
{
    const Figure *wanted = common_yardstick(series, baseline);
    if (share_digests(series, baseline) || !wanted)
        return share_digests(series, baseline) ? "" : NULL;
    double own = find_figure(series->yardsticks, wanted->name);
    return format(arena, "%s %+.1f%%", wanted->name,
                  own == wanted->value ? 0 : 100 * (own / wanted->value - 1));
}

const char *speedup_obstacle(const Series *series, const Series *baseline)
{
    if (!share_digests(series, baseline) && !common_yardstick(series, baseline))
        return "the models have no figure in common";
    return share_digests(series, baseline) && differences(series, baseline, FACET(F_DIGEST))
               ? "the digests differ"
           : differences(series, baseline, MACHINE_FACETS) ? "the machines differ"
           : equal(series->facets[F_BASIS], "emulated") ||
                   equal(baseline->facets[F_BASIS], "emulated")
               ? "an emulator's time is not the device's"
               : NULL;
}

Verdict verdict_of(Estimate time, double margin)
{
    if (time.low > 1 && time.middle > 1 + margin)
        return VERDICT_SLOWER;
    if (time.high < 1 && time.middle < 1 / (1 + margin))
        return VERDICT_FASTER;
    return time.low >= 1 / (1 + margin) && time.high <= 1 + margin ? VERDICT_SAME
                                                                   : VERDICT_UNDECIDED;
}
