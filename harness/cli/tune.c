/* cyclebench tune: searches for the weights of operations that cut a design into the fastest
 * partitions, by the Metropolis-Hastings chain of RTLflow (Lin et al., ICPP 2022, algorithm 1).
 *
 * Two things differ. A step may halve a weight as well as double one, which the chain needs to be
 * reversible. And a proposal is timed in turns with the present weights, since a time from earlier
 * would mostly show how the machine has drifted. */
#include "base/file.h"
#include "cli/cli.h"
#include "run/catalogue.h"
#include "run/weights.h"

#include <math.h>

enum { STEP_ROUNDS = 9, FINAL_ROUNDS = 31, MOST_UNIMPROVED = 30, USUAL_SECONDS = 60 };
/* A proposal that is slower by one part in this many is taken with a probability of 1/e. */
static const double BETA = 50;

typedef struct {
    Weights weights;
    Build build;
    double cost; /* the logarithm of its time over that of the usual weights */
} Candidate;

typedef struct {
    Arena *arena;
    const Case *c;
    const Backend *backend;
    Device device;
    Numbers ops; /* that the design has, once for each use */
    uint64_t random;
    double deadline;
    Error *error;
} Tuner;

static uint64_t draw(Tuner *t)
{
    return mix64(t->random++);
}

static bool count_operations(Tuner *t)
{
    Netlist netlist;
    bool ok = compile_case(t->c, &netlist, t->error);
    for (Ref ref = 1; ok && ref < netlist.top->graph.nodes.count; ref++)
        if (OPS[netlist.top->graph.nodes.at[ref].op].cost)
            PUSH(t->arena, t->ops, netlist.top->graph.nodes.at[ref].op);
    netlist_free(&netlist);
    return ok;
}

/* NULL on failure. */
static Candidate *build_candidate(Tuner *t, Weights weights)
{
    Candidate *candidate = NEW(t->arena, Candidate, 1);
    candidate->weights = weights;
    if (build_weighted(t->arena, t->c, t->backend, t->device, &candidate->weights,
                       &candidate->build, t->error))
        return candidate;
    release_build(&candidate->build);
    return NULL;
}

/* What the search built and does not need leaves the cache again. */
static void discard(Candidate *candidate)
{
    release_build(&candidate->build);
    if (!candidate->build.was_cached)
        remove_tree(candidate->build.folder);
}

/* The logarithm of the second's time over the first's. After three rounds, the deadline ends it. */
static bool race(Tuner *t, const Candidate *first, const Candidate *second, uint32_t rounds,
                 double deadline, Estimate *result)
{
    Values ratios = {0};
    for (uint32_t round = 0; round <= rounds && (round <= 3 || now_seconds() < deadline); round++) {
        Measurement m[2] = {whole_case(t->c), whole_case(t->c)};
        for (uint32_t i = round % 2, done = 0; done < 2; done++, i = !i)
            if (!measure(i ? &second->build : &first->build, &m[i], t->error))
                return false;
        if (m[0].digest != m[1].digest)
            return internal_error(t->error, "other weights have changed the digest");
        if (round) /* The first warms both. */
            PUSH(t->arena, ratios, log(m[1].seconds / m[0].seconds));
    }
    *result = estimate_median(ratios, USUAL_RISK);
    return true;
}

/* An operation is chosen as often as the design uses it. */
static Op propose(Tuner *t, Weights *weights)
{
    Op op = (Op)t->ops.at[draw(t) % t->ops.count];
    uint32_t *weight = &weights->of[op];
    bool doubles = draw(t) % 2;
    *weight =
        *weight <= 1 || (doubles && 2 * *weight <= HEAVIEST_WEIGHT) ? 2 * *weight : *weight / 2;
    return op;
}

static bool search(Tuner *t, Candidate *usual, Candidate **best)
{
    Candidate *present = *best = usual;
    bool ok = true;
    for (uint32_t step = 1, unimproved = 0;
         ok && step <= t->c->settings->steps.value && unimproved < MOST_UNIMPROVED &&
         now_seconds() < t->deadline;
         step++) {
        Weights weights = present->weights;
        Op op = propose(t, &weights);
        double chance = (double)(draw(t) >> 11) / (double)(UINT64_C(1) << 53);
        Candidate *proposal = build_candidate(t, weights), *loser = proposal, *old_best = *best;
        Estimate change = {0};
        if (!proposal)
            ok = false;
        else if ((ok = race(t, present, proposal, STEP_ROUNDS, t->deadline, &change)) &&
                 chance < exp(-BETA * change.middle))
            proposal->cost = present->cost + change.middle, loser = present, present = proposal;
        *best = present->cost < old_best->cost ? present : old_best;
        unimproved = *best == old_best ? unimproved + 1 : 0;
        if (ok)
            printf("step %u: %s %g, time %+.1f%%, %s\n", step, OPS[op].name,
                   (double)weights.of[op] / WEIGHT_SCALE, 100 * expm1(change.middle),
                   loser == proposal ? "refused" : "taken");
        fflush(stdout);
        if (loser && loser != usual && loser != old_best)
            discard(loser);
        if (old_best != *best && old_best != usual)
            discard(old_best);
    }
    if (present != usual && present != *best)
        discard(present);
    return ok;
}

/* The best of many noisy trials looks better than it is, so it must win once more. */
static bool conclude(Tuner *t, const Candidate *usual, const Candidate *best)
{
    Estimate change = {0};
    if (best != usual &&
        !race(t, usual, best, FINAL_ROUNDS, now_seconds() + t->c->settings->budget / 10, &change))
        return false;
    bool has_won = change.high < 0;
    const char *path =
        save_weights(t->arena, &usual->build, has_won ? &best->weights : &usual->weights, t->error);
    if (path && has_won)
        printf("The weights found take %s of the usual time (%s).\n",
               number_text(t->arena, exp(change.middle)),
               interval_text(t->arena, exponential(change), 1));
    else if (path)
        puts("No weights were surely faster than the usual ones, so those stay.");
    if (path)
        printf("Saved in %s\n", path);
    return path;
}

static bool tune_case(Tuner *t)
{
    if (!t->backend->is_planned)
        return bad_input(t->error, NOWHERE, "the %s backend has no partitions to tune",
                         t->backend->name);
    if (!can_run(t->backend, t->device, t->error))
        return false;
    if (t->device.is_emulated)
        return unavailable(t->error,
                           "an emulator's time is not the device's, so it cannot be tuned");
    Candidate *usual = count_operations(t) ? build_candidate(t, usual_weights()) : NULL,
              *best = usual;
    bool ok = usual && search(t, usual, &best) && conclude(t, usual, best);
    if (best != usual)
        release_build(&best->build);
    if (usual)
        release_build(&usual->build);
    return ok;
}

static bool tune(Arena *arena, const Arguments *arguments, Error *error)
{
    Settings settings;
    Tuner t = {.arena = arena, .error = error};
    Devices devices;
    SettingList flags = {0};
    PUSH(arena, flags,
         (Setting){find_option("budget"), format(arena, "%d", USUAL_SECONDS), NULL, NOWHERE,
                   LAYER_DEFAULT});
    for (uint32_t i = 0; i < arguments->flags.count; i++)
        PUSH(arena, flags, arguments->flags.at[i]);
    if (!gather_settings(arena, arguments->design, flags, &settings, error) ||
        !choose_backend(arena, &settings, &t.backend, &devices, error))
        return false;
    Case c;
    t.c = &c, t.random = mix64(settings.seed.value),
    t.deadline = now_seconds() + 0.9 * settings.budget;
    bool ok = open_case(arena, &settings, &c, error);
    t.device = best_device(devices, &c);
    ok = ok && tune_case(&t);
    close_case(&c);
    return ok;
}

const Subcommand TUNE_COMMAND = {
    "tune",
    "search for the partitions that run a design fastest",
    "Changes the weights of operations at random, builds and times each result on this workload,\n"
    "and saves the best. Later runs of the design on that device use them. --seed seeds the "
    "search.",
    "DESIGN",
    FOR_TUNE,
    tune};
