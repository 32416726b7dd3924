/* A series keeps its text once and its samples as numbers, so a large store fits in memory. */
#include "record/series.h"

#include "record/record.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *const FACET_PATHS[FACETS] = {
    "design.name",    "design.parameters", "design.defines",   "design.clocks",
    "workload.name",  "workload.inputs",   "workload.until",   "workload.seed",
    "workload.first", "workload.cycles",   "workload.stimuli", "backend.name",
    "backend.device", "backend.arch",      "backend.mode",     "backend.threads",
    "design.hash",    "workload.hash",     "backend.model",    "digest",
    "basis",          "machine.processor", "machine.cores",    "backend.description",
    "label",          "bench.run",
};
const char *const FACET_NAMES[FACETS] = {
    "design", "parameters", "macros", "clocks",    "workload", "inputs",
    "until",  "seed",       "first",  "cycles",    "stimuli",  "backend",
    "device", "arch",       "mode",   "threads",   "sources",  "vectors or images",
    "model",  "digest",     "basis",  "processor", "cores",    "hardware",
    "label",  "run",
};
static const char *const METRIC_PATHS[M_BALANCE] = {
    "metrics.run_seconds",
    "metrics.cold_frontend_seconds",
    "metrics.cold_compile_seconds",
    "metrics.transfer_seconds",
    "metrics.stimulus_cycles",
    "metrics.code_bytes",
    "metrics.peak_memory_bytes",
    "metrics.cpu_utilization_percent",
    "metrics.device_busy_seconds",
    "metrics.cpu_cycles",
    "metrics.cpu_instructions",
    "metrics.energy_joules",
    "metrics.process_seconds",
    "metrics.probe_before_seconds",
    "metrics.probe_after_seconds",
    "bench.round",
    "metrics.replication_percent",
    "metrics.imbalance_before_percent",
    "metrics.imbalance_after_percent",
    "metrics.imbalance_measured_percent",
    "metrics.virtual_seconds",
    "metrics.tasks_per_second",
    "metrics.p50_task_us",
    "metrics.p99_task_us",
};

/* A map reads `a=1 b=2`, and a list's items follow each other likewise. */
static const char *facet_text(Arena *arena, const Json *value)
{
    if (!value || value->kind < JSON_LIST)
        return value ? value->text : "";
    Strings parts = {0};
    for (uint32_t i = 0; i < value->items.count; i++) {
        const Json *item = value->items.at[i];
        Buffer part = {.arena = arena};
        if (item->key) {
            append_bytes(&part, item->key, strlen(item->key));
            append_bytes(&part, "=", 1);
        }
        const char *text = facet_text(arena, item);
        append_bytes(&part, text, strlen(text));
        PUSH(arena, parts, buffer_text(&part));
    }
    if (value->kind == JSON_MAP)
        sort_strings(parts);
    return join(arena, parts, " ");
}

const char *series_key(Arena *arena, const Series *series, uint32_t facets)
{
    Buffer key = {.arena = arena};
    for (uint32_t f = 0; f < FACETS; f++) {
        if (facets & FACET(f)) {
            append_bytes(&key, series->facets[f], strlen(series->facets[f]));
            append_bytes(&key, "\x1f", 1);
        }
    }
    return buffer_text(&key);
}

static char *kept(Arena *arena, const char *text)
{
    return substring(arena, text, strlen(text));
}

static void keep_findings(Arena *arena, Arena *scratch, const Json *record, Series *series)
{
    const Json *findings = json_member(record, "findings"),
               *names = json_find(record, "findings.yardsticks");
    series->findings = findings ? kept(arena, json_write(scratch, findings, JSON_COMPACT)) : "{}";
    const Json *axes = after(series->suite, "paper-") ? json_find(record, "bench.axes") : NULL;
    Json *standing = json_put(scratch, NULL, NULL, JSON_MAP, NULL),
         *own = axes ? json_put(scratch, standing, "axes", JSON_MAP, NULL) : NULL;
    for (uint32_t i = 0; axes && axes->kind == JSON_MAP && i < axes->items.count; i++)
        json_put_text(scratch, own, axes->items.at[i]->key, facet_text(scratch, axes->items.at[i]));
    if (axes)
        PUSH(scratch, standing->items, json_member(record, "metrics"));
    series->standing = axes ? kept(arena, json_write(scratch, standing, JSON_COMPACT)) : "{}";
    for (uint32_t i = 0; names && i < names->items.count; i++) {
        const char *name = facet_text(scratch, names->items.at[i]);
        double value = json_number(json_member(record, "metrics"), name);
        if (!isnan(value))
            PUSH(arena, series->yardsticks, (Figure){kept(arena, name), value});
    }
}

const Json *findings_of(Arena *arena, const Series *series)
{
    return json_parse(arena, series->findings);
}

Series *series_of(Collection *c, Arena *scratch, const Json *record)
{
    Series found = {.date = ""};
    for (uint32_t f = 0; f < FACETS; f++)
        found.facets[f] = facet_text(scratch, json_find(record, FACET_PATHS[f]));
    if (equal(facet_text(scratch, json_find(record, "backend.repeatable")), "false"))
        found.facets[F_DIGEST] = "";
    const char *key = series_key(scratch, &found, UINT32_MAX);
    uint32_t index;
    if (map_get(&c->index, key, &index))
        return c->all.at[index];
    for (uint32_t f = 0; f < FACETS; f++)
        found.facets[f] = kept(c->arena, found.facets[f]);
    found.baseline = kept(c->arena, json_text(record, "bench.baseline"));
    found.system = kept(c->arena, json_text(record, "machine.system"));
    found.tool = kept(c->arena, json_text(record, "backend.tool"));
    found.version = kept(c->arena, json_text(record, "version"));
    found.suite = kept(c->arena, json_text(record, "bench.suite"));
    keep_findings(c->arena, scratch, record, &found);
    Series *series = arena_copy(c->arena, &found, 1, sizeof found);
    map_put(c->arena, &c->index, kept(c->arena, key), c->all.count);
    PUSH(c->arena, c->all, series);
    return series;
}

static double balance_of(const Json *busy)
{
    double least = NAN, most = NAN;
    for (uint32_t i = 0; busy && i < busy->items.count; i++) {
        double seconds = json_real(busy->items.at[i]);
        least = fmin(least, seconds), most = fmax(most, seconds);
    }
    return least / most;
}

static void add_phases(Arena *arena, Series *series, const Json *backend)
{
    for (Phase phase = 0; phase < PHASES; phase++) {
        const Json *list = json_member(backend, PHASE_KEYS[phase]);
        Values *sums = &series->phases[phase];
        for (uint32_t i = 0; list && i < list->items.count; i++) {
            if (i == sums->count)
                PUSH(arena, *sums, 0);
            sums->at[i] += json_real(list->items.at[i]);
        }
    }
}

bool collect_record(void *collection, Arena *scratch, Json *record, Where where, Error *error)
{
    Collection *c = collection;
    (void)where, (void)error;
    Series *series = series_of(c, scratch, record);
    Sample sample;
    for (uint32_t m = 0; m < M_BALANCE; m++)
        sample.of[m] = json_number(record, METRIC_PATHS[m]);
    sample.of[M_BALANCE] = balance_of(json_find(record, "backend.thread_busy_seconds"));
    add_phases(c->arena, series, json_member(record, "backend"));
    /* Most series of a long history are short, and a list would start with room for more. */
    if (!series->samples.capacity)
        series->samples.at = NEW(c->arena, Sample, series->samples.capacity = 1);
    PUSH(c->arena, series->samples, sample);
    if (strcmp(json_text(record, "date"), series->date) > 0)
        series->date = kept(c->arena, json_text(record, "date"));
    return true;
}

SeriesGroups group_series(Arena *arena, SeriesList all, uint32_t facets)
{
    SeriesGroups groups = {0};
    Map index_of = {0};
    for (uint32_t i = 0, index; i < all.count; i++) {
        const char *key = series_key(arena, all.at[i], facets);
        if (!groups.count || !map_get(&index_of, key, &index)) {
            map_put(arena, &index_of, key, index = groups.count);
            PUSH(arena, groups, (SeriesList){0});
        }
        PUSH(arena, groups.at[index], all.at[i]);
    }
    return groups;
}

SeriesList latest_series(Arena *arena, SeriesList all, const char *label, uint32_t facets)
{
    SeriesList own = {0}, list = {0};
    for (uint32_t i = 0; i < all.count; i++)
        if (!label || equal(all.at[i]->facets[F_LABEL], label))
            PUSH(arena, own, all.at[i]);
    SeriesGroups groups = group_series(arena, own, facets);
    for (uint32_t g = 0; g < groups.count; g++) {
        Series *latest = groups.at[g].at[0];
        for (uint32_t i = 1; i < groups.at[g].count; i++)
            latest =
                strcmp(groups.at[g].at[i]->date, latest->date) >= 0 ? groups.at[g].at[i] : latest;
        PUSH(arena, list, latest);
    }
    return list;
}

typedef struct {
    Series *series;
    double size;
    uint32_t position;
} Ranked;

static int by_size(const void *left, const void *right)
{
    const Ranked *a = left, *b = right;
    return a->size != b->size ? (a->size < b->size) - (a->size > b->size)
                              : (a->position > b->position) - (a->position < b->position);
}

SeriesList largest_first(Arena *arena, SeriesList list)
{
    Ranked *ranks = NEW(arena, Ranked, list.count);
    for (uint32_t i = 0; i < list.count; i++)
        ranks[i] = (Ranked){list.at[i], facet_number(list.at[i], F_STIMULI), i};
    qsort(ranks, list.count, sizeof *ranks, by_size);
    SeriesList sorted = {0};
    for (uint32_t i = 0; i < list.count; i++)
        PUSH(arena, sorted, ranks[i].series);
    return sorted;
}

uint32_t differences(const Series *a, const Series *b, uint32_t facets)
{
    uint32_t found = 0;
    for (uint32_t f = 0; f < FACETS; f++)
        if (facets & FACET(f) && !equal(a->facets[f], b->facets[f]))
            found |= FACET(f);
    return found;
}

/* A workload decides its inputs, and a backend its instruction sets. */
uint32_t varying_facets(Arena *arena, SeriesList list)
{
    static const uint32_t WITHIN[][2] = {
        {FACET(F_DESIGN),
         (CASE_FACETS & ~FACET(F_INPUTS) & ~FACET(F_DEVICE) & ~FACET(F_ARCH) & ~FACET(F_MODE))},
        {FACET(F_DESIGN) | FACET(F_WORKLOAD), FACET(F_INPUTS)},
        {WORK_FACETS | FACET(F_BACKEND) | FACET(F_LABEL),
         FACET(F_DEVICE) | FACET(F_ARCH) | FACET(F_MODE)},
        {0, FACET(F_LABEL)},
    };
    uint32_t found = FACET(F_DESIGN) | FACET(F_BACKEND);
    for (size_t w = 0; w < COUNT_OF(WITHIN); w++) {
        Map first = {0};
        for (uint32_t i = 0, index; i < list.count; i++) {
            const char *key = series_key(arena, list.at[i], WITHIN[w][0]);
            if (map_get(&first, key, &index))
                found |= differences(list.at[index], list.at[i], WITHIN[w][1]);
            else
                map_put(arena, &first, key, i);
        }
    }
    return found;
}

const char *series_name(Arena *arena, const Series *series, uint32_t facets)
{
    Buffer name = {.arena = arena};
    if (facets & FACET(F_LABEL))
        append(&name, "%s%s", series->facets[F_LABEL], facets & CASE_FACETS ? ":" : "");
    for (uint32_t f = 0; f < F_SOURCES; f++) {
        const char *text = series->facets[f];
        bool follows = f == F_PARAMETERS || f == F_DEFINES || f == F_ARCH || f == F_DEVICE ||
                       ends_with(buffer_text(&name), ":");
        if (!(facets & FACET(f)) || !*text || (f == F_ARCH && equal(text, "native")))
            continue;
        append(&name, "%s", !name.size ? "" : follows ? " " : ", ");
        if (f == F_STIMULI || f == F_THREADS || f == F_CYCLES)
            append(&name, "%s %s", text,
                   !equal(text, "1") ? FACET_NAMES[f]
                   : f == F_STIMULI  ? "stimulus"
                   : f == F_THREADS  ? "thread"
                                     : "cycle");
        else if (f == F_SEED || f == F_FIRST || f == F_UNTIL)
            append(&name, "%s %s", FACET_NAMES[f], text);
        else
            append(&name, "%s", text);
    }
    char *text = kept(arena, buffer_text(&name));
    for (char *c = text; *c; c++)
        *c = *((unsigned char)*c < ' ' ? " " : c);
    return text;
}

const char *parameters_without(Arena *arena, const Series *series, const char *names)
{
    Strings words = split(arena, series->facets[F_PARAMETERS], " "),
            dropped = split(arena, names, " "), left = {0};
    for (uint32_t i = 0; i < words.count; i++)
        if (find_string(dropped, substring(arena, words.at[i], strcspn(words.at[i], "="))) ==
            dropped.count)
            PUSH(arena, left, words.at[i]);
    return join(arena, left, " ");
}

double facet_number(const Series *series, Facet facet)
{
    return strtod(series->facets[facet], NULL);
}

Metric find_metric(const char *name)
{
    for (Metric metric = 0; metric < M_BALANCE; metric++)
        if (equal(strchr(METRIC_PATHS[metric], '.') + 1, name))
            return metric;
    return METRICS;
}

Values metric_values(Arena *arena, const Series *series, Metric metric)
{
    Values values = {NEW(arena, double, series->samples.count), 0, series->samples.count};
    for (uint32_t i = 0; i < series->samples.count; i++)
        if (!isnan(series->samples.at[i].of[metric]))
            values.at[values.count++] = series->samples.at[i].of[metric];
    return values;
}

double median_of(const Series *series, Metric metric)
{
    Arena arena = {0};
    double median = quantile(metric_values(&arena, series, metric), 0.5);
    arena_free(&arena);
    return median;
}

Estimate estimate_of(const Series *series, Metric metric)
{
    Arena arena = {0};
    Values values = metric_values(&arena, series, metric);
    for (uint32_t i = 0; i < values.count; i++)
        values.at[i] = log(values.at[i]);
    Estimate estimate = exponential(estimate_median(values, USUAL_RISK));
    arena_free(&arena);
    return estimate;
}

Estimate throughput(const Series *series)
{
    Estimate seconds = estimate_of(series, M_RUN);
    double work = median_of(series, M_WORK);
    return (Estimate){work / seconds.middle, work / seconds.high, work / seconds.low};
}
