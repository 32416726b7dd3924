/* The analytical backend for flows. The model is in harness/flows, since `train` needs it too. */
#include "base/file.h"
#include "base/host.h"
#include "flows/correct.h"
#include "run/surveys.h"

static bool probe(Arena *arena, Devices *devices, Error *error)
{
    (void)error;
    PUSH(arena, *devices,
         (Device){"host", NATIVE_ARCH, "flows, by queueing theory", NULL, 1, .driver = NULL});
    return true;
}

static bool build(Arena *arena, Build *build, Error *error)
{
    const Network *network = build->c->demand->network;
    const Spec *spec = network->spec;
    build->semantics = (Semantics){"MQL", .is_repeatable = true, .is_estimate = true};
    if (spec->correction != CORRECT_BY_TREES)
        return true;
    if (!network->tiers)
        warn(NOWHERE,
             "the trees were trained on fat trees; this network has only correction=tandem");
    const char *path = spec->model_file
                           ? spec->model_file
                           : path_in(arena, data_folder(arena, "designs"), "fattree/mql.trees");
    return read_forest(arena, path, build->context = NEW(arena, Forest, 1), error);
}

static bool estimate(Arena *arena, const Build *build, Job *job, FlowSurvey *survey, Error *error)
{
    const Demand *demand = build->c->demand;
    QueueModel model;
    (void)job;
    if (!offer_flows(arena, demand, &model, error) || !solve_queues(arena, &model, error))
        return false;
    const char *warning =
        demand->network->spec->correction ? correct_waits(arena, &model, build->context) : NULL;
    if (warning)
        warn(NOWHERE, "%s", warning);
    sum_paths(arena, &model, survey);
    return true;
}

static bool run(const Build *build, Job *job, int job_file, uint32_t threads, Error *error)
{
    (void)job_file, (void)threads;
    return run_survey(build, job, estimate, error);
}

const Backend MQL = {.name = "mql",
                     .kind = KIND_FLOWS,
                     .probe = probe,
                     .build = build,
                     .run = run,
                     .has_one_thread = true};
