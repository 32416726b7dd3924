/* Records gathered into series: the samples of one case in one run. */
#ifndef RECORD_SERIES_H
#define RECORD_SERIES_H

#include "record/statistics.h"
#include "record/store.h"
#include "run/findings.h"
#include "run/job.h"

/* What tells one series from another. Up to F_BACKEND they say what work was done, and up to
 * F_SOURCES which case it is. */
typedef enum {
    F_DESIGN,
    F_PARAMETERS,
    F_DEFINES,
    F_CLOCKS,
    F_WORKLOAD,
    F_INPUTS,
    F_UNTIL,
    F_SEED,
    F_FIRST,
    F_CYCLES,
    F_STIMULI,
    F_BACKEND,
    F_DEVICE,
    F_ARCH,
    F_MODE,
    F_THREADS,
    F_SOURCES,
    F_FILES,
    F_MODEL,
    F_DIGEST, /* empty where it differs from run to run */
    F_BASIS,
    F_PROCESSOR,
    F_CORES,
    F_HARDWARE,
    F_LABEL,
    F_RUN,
    FACETS
} Facet;
extern const char *const FACET_NAMES[FACETS];

#define FACET(facet) (1U << (facet))
enum {
    WORK_FACETS = FACET(F_BACKEND) - 1,
    CASE_FACETS = FACET(F_SOURCES) - 1,
    PLATFORM_FACETS = CASE_FACETS & ~WORK_FACETS,
    MACHINE_FACETS = FACET(F_PROCESSOR) | FACET(F_CORES)
};

typedef enum {
    M_RUN,
    M_FRONTEND,
    M_COMPILE,
    M_TRANSFER,
    M_WORK,
    M_CODE,
    M_MEMORY,
    M_UTILIZATION,
    M_DEVICE,
    M_CPU_CYCLES,
    M_INSTRUCTIONS,
    M_ENERGY,
    M_PROCESS,
    M_BEFORE,
    M_AFTER,
    M_ROUND,
    M_REPLICATION,
    M_IMBALANCE_BEFORE,
    M_IMBALANCE_AFTER,
    M_IMBALANCE_MEASURED,
    M_VIRTUAL,
    M_TASK_RATE,
    M_TASK_MEDIAN,
    M_TASK_TAIL,
    M_BALANCE, /* the busy time of the least busy thread, over the busiest one's */
    METRICS
} Metric;

/* NAN for what its record lacks. */
typedef struct {
    double of[METRICS];
} Sample;

typedef struct {
    const char *facets[FACETS];
    const char *date; /* of its last sample */
    const char *suite, *baseline, *system, *tool, *version;
    LIST(Sample) samples;
    /* Where threads shared the stimulus: seconds by phase and thread, summed over the samples. */
    Values phases[PHASES];
    /* Of its first sample: the JSON, and the figures by which models are compared. */
    const char *findings;
    const char *standing; /* of a paper's suite: the JSON of its `axes` and `metrics` */
    Figures yardsticks;
} Series;
typedef LIST(Series *) SeriesList;
typedef LIST(SeriesList) SeriesGroups;

typedef struct {
    Arena *arena;
    SeriesList all;
    Map index;
} Collection;

/* The record's series, which is made if need be, with no sample added. */
Series *series_of(Collection *collection, Arena *scratch, const Json *record);
/* With a Collection as its context. */
TakeDocument collect_record;
/* Those under a label, or all for NULL, with only the latest of those that share the `facets`. */
SeriesList latest_series(Arena *arena, SeriesList all, const char *label, uint32_t facets);

/* Those that share the facets, in the order in which they first come. */
SeriesGroups group_series(Arena *arena, SeriesList all, uint32_t facets);

/* By their stimuli, and else in their order. */
SeriesList largest_first(Arena *arena, SeriesList list);

/* Equal for series that share those facets. */
const char *series_key(Arena *arena, const Series *series, uint32_t facets);
/* Those of the facets in which two series differ. */
uint32_t differences(const Series *a, const Series *b, uint32_t facets);
/* Those in which any of a design's series differ. */
uint32_t varying_facets(Arena *arena, SeriesList list);
/* Those of the facets that it has, in words, as `gemm N=8, 64 stimuli, cpu`. */
const char *series_name(Arena *arena, const Series *series, uint32_t facets);
/* That facet, less the parameters with these names. */
const char *parameters_without(Arena *arena, const Series *series, const char *names);
double facet_number(const Series *series, Facet facet);

/* An empty map if it has none. */
const Json *findings_of(Arena *arena, const Series *series);
/* By its name in records, or METRICS. */
Metric find_metric(const char *name);
Values metric_values(Arena *arena, const Series *series, Metric metric);
double median_of(const Series *series, Metric metric);
/* The median of a metric that is above 0. */
Estimate estimate_of(const Series *series, Metric metric);
/* Stimulus-cycles per second. */
Estimate throughput(const Series *series);

#endif
