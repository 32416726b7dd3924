/* The engine's threads, and its face to the harness: the `cpu` backend for networks.
 *
 * One thread drives the course. For each window it calls the others, and all take shards until none
 * is left. */
#include "cpu/threads.h"
#include "packets/fabric.h"
#include "run/loads.h"

#include <math.h>

/* A thread pays if it moves this many flits between two meetings. */
enum { FLITS_BY_MEETING = 1000, RELAXED_ISSUE = 16 };
/* Every shard looks at every other in each tick, which limits their number. */
enum { CACHED_CHANNELS = 4096, MOST_SHARDS = 32 };

typedef enum { DUTY_WINDOW, DUTY_BEGIN, DUTY_CLAIM, DUTY_MOVE, DUTY_NONE } Duty;

typedef struct {
    Fabric fabric;
    Arena *arena;
    Course *course;
    Result *result;
    uint32_t threads, started;
    bool is_crowded;
    Seats seats;

    /* The order at hand. */
    Duty duty;
    uint64_t from, to;           /* ticks */
    uint64_t past_from, past_to; /* of the window before, whose buckets are now spent */
    uint64_t *next;              /* by shard */
    uint64_t now;                /* The course has had all earlier ticks. */
    Counter calls, answers, claimed;
} Squad;

static void retire_buckets(const Squad *q, Shard *s)
{
    const Fabric *f = &q->fabric;
    for (uint32_t i = 0; i < (uint32_t)(q->past_to - q->past_from) * f->stride; i++)
        empty_bucket(&s->wheel, ((uint32_t)q->past_from * f->stride + i) & f->bucket_mask);
}

/* Spent buckets are left for the next window only if it follows at once. Later, the wheel may have
 * come round to them. */
static void skip_ticks(Squad *q)
{
    for (uint32_t i = 0; i < q->fabric.shard_count; i++)
        retire_buckets(q, &q->fabric.shards[i]);
    q->past_from = q->past_to;
}

static uint64_t claim_next(Squad *q)
{
    return __atomic_fetch_add(&q->claimed.value, 1, __ATOMIC_RELAXED);
}

/* The paper's way: all queues are one pool, from which each thread takes a few transfers at a time.
 * Which of two gets a gate is then up to the race. */
static void claim_pool(Squad *q)
{
    const Fabric *f = &q->fabric;
    const Shard *s = f->shards, *end = s + f->shard_count;
    for (uint64_t passed = 0, issue = claim_next(q); s < end;) {
        uint64_t first = (issue - passed) * RELAXED_ISSUE;
        if (first >= s->queue.count) {
            passed += (s++->queue.count + RELAXED_ISSUE - 1) / RELAXED_ISSUE;
            continue;
        }
        claim_gates(f, s->queue.at + first, (uint32_t)MIN(RELAXED_ISSUE, s->queue.count - first),
                    q->from);
        issue = claim_next(q);
    }
}

static void serve_shard(Squad *q, Shard *s)
{
    if (q->duty != DUTY_MOVE)
        retire_buckets(q, s), open_letters(s);
    for (uint64_t tick = q->from; q->duty == DUTY_WINDOW && tick < q->to; tick++) {
        begin_tick(s, tick);
        (q->fabric.is_plain ? run_switch : run_slots)(s, tick);
    }
    if (q->duty == DUTY_BEGIN)
        begin_tick(s, q->from);
    if (q->duty == DUTY_MOVE)
        move_granted(s, q->from);
    q->next[s->index] = next_work(s, q->to);
}

/* Each thread starts with a shard of its own, which stays in its cache. */
static void do_duty(Squad *q, uint32_t thread)
{
    const Fabric *f = &q->fabric;
    if (q->duty == DUTY_CLAIM) {
        claim_pool(q);
        return;
    }
    for (uint64_t i = thread; i < f->shard_count; i = q->threads + claim_next(q)) {
        serve_shard(q, &f->shards[i]);
        if (f->shard_count == q->threads)
            break;
    }
}

static void order(Squad *q, Duty duty)
{
    q->duty = duty, q->claimed.value = 0;
    uint64_t calls = q->calls.value + 1;
    __atomic_store_n(&q->calls.value, calls, __ATOMIC_RELEASE);
    if (duty == DUTY_NONE)
        return;
    do_duty(q, 0);
    if (q->threads > 1)
        wait_for(&q->answers.value, calls * (q->threads - 1), q->is_crowded);
}

static uint64_t earliest_work(const Squad *q)
{
    uint64_t next = NEVER;
    for (uint32_t i = 0; i < q->fabric.shard_count; i++)
        next = MIN(next, q->next[i]);
    return next;
}

static uint64_t advance(Engine *engine, uint64_t end)
{
    Squad *q = (Squad *)engine;
    Fabric *f = &q->fabric;
    uint64_t last = first_tick(f->spec, end), next;
    for (uint32_t i = 0; i < f->shard_count; i++) /* A trace may have woken nodes. */
        q->next[i] = next_work(&f->shards[i], q->now);
    while ((next = earliest_work(q)) < last) {
        if (next != q->past_to)
            skip_ticks(q);
        f->parity ^= 1;
        q->from = next, q->to = MIN(last, next + (f->is_relaxed ? 1 : f->window));
        for (Duty duty = f->is_relaxed ? DUTY_BEGIN : DUTY_WINDOW;
             duty <= (f->is_relaxed ? DUTY_MOVE : DUTY_WINDOW); duty++)
            order(q, duty);
        q->past_from = q->from, q->past_to = q->to;
    }
    skip_ticks(q);
    q->now = last;
    return next == NEVER ? NEVER : cycle_of(f->spec, next);
}

static bool work(void *context, Error *error)
{
    Squad *q = context;
    uint32_t thread = __atomic_fetch_add(&q->started, 1, __ATOMIC_RELAXED);
    bool ok = true;
    if (q->threads > 1 && !q->is_crowded)
        sit_down(&q->seats);
    if (!thread) {
        ok = run_course(q->arena, q->course, &q->fabric.engine, q->result, error);
        order(q, DUTY_NONE);
    }
    for (uint64_t calls = 1; thread; calls++) {
        wait_for(&q->calls.value, calls, q->is_crowded);
        if (q->duty == DUTY_NONE)
            break;
        do_duty(q, thread);
        __atomic_fetch_add(&q->answers.value, 1, __ATOMIC_RELEASE);
    }
    stand_up();
    return ok;
}

/* More shards than threads keep a shard in the cache through all the parts of a tick. */
static uint32_t shards_for(const Network *network, uint32_t threads)
{
    uint32_t wanted = MIN(network->ports.count * network->vcs / CACHED_CHANNELS,
                          MIN(MOST_SHARDS, network->routers / network->group_routers));
    return MAX(1, wanted / threads) * threads;
}

static bool run_squad(Arena *arena, const Load *load, bool is_relaxed, Result *result, Error *error)
{
    Course course = load->course;
    Squad *q = NEW_ALIGNED(arena, Squad, 1);
    uint32_t shards = shards_for(&course.scenario->network, load->threads);
    start_course(arena, &course);
    build_fabric(arena, &q->fabric, &course, shards);
    q->fabric.engine.advance = advance;
    q->arena = arena, q->course = &course, q->result = result,
    q->next = NEW(arena, uint64_t, shards);
    q->threads = load->threads, q->is_crowded = load->threads > allowed_cores();
    q->fabric.is_relaxed = is_relaxed;
    bool ok = run_threads(load->job, q->threads, work, q, error);
    free_fabric(&q->fabric);
    return ok;
}

static bool simulate(Arena *arena, const Load *load, Result *result, Error *error)
{
    return run_squad(arena, load, !load->build->semantics.is_repeatable, result, error);
}

static bool probe(Arena *arena, Devices *devices, Error *error)
{
    (void)error;
    PUSH(arena, *devices,
         (Device){"host", NATIVE_ARCH, "networks, cycle by cycle", NULL, 1, .driver = NULL});
    return true;
}

static uint32_t useful_threads(const Scenario *s, uint32_t most)
{
    double rate = s->spec.sweep != 0 ? 0.2
                  : s->takes_rate    ? fmin(1, s->spec.rate)
                                     : 0,
           flits =
               rate * s->network.nodes * (s->mean_hops + 1) * shortest_flight(&s->network, most);
    return (uint32_t)fmax(1, fmin(most, flits / FLITS_BY_MEETING));
}

/* What a relaxed run is held against. It is part of the build, so that it is not timed. */
static bool run_exactly(const Build *build, Result *result, Error *error)
{
    const Scenario *s = build->c->scenario;
    Arena arena = {0};
    Job *job = NEW(&arena, Job, 1);
    Load load = {build, job, build->crew, {s, first_rate(&s->spec), NULL, &job->cycles_done, {0}}};
    bool ok = run_squad(&arena, &load, false, result, error);
    arena_free(&arena);
    return ok;
}

static bool build(Arena *arena, Build *build, Error *error)
{
    const Case *c = build->c;
    const char *schedule = c->settings->schedule;
    bool is_relaxed = schedule && equal(schedule, "relaxed");
    if (schedule && !is_relaxed && !equal(schedule, "exact") && !equal(schedule, "auto"))
        return bad_input(error, NOWHERE, "--schedule: a network has `exact` and `relaxed`");
    uint32_t most = MIN(MIN(c->threads, LARGEST_TEAM), c->scenario->network.routers);
    build->crew =
        c->settings->threads.value || is_relaxed ? most : useful_threads(c->scenario, most);
    build->mode = is_relaxed ? "relaxed" : NULL;
    build->semantics =
        (Semantics){is_relaxed ? "relaxed packets" : PACKET_MODEL, .is_repeatable = !is_relaxed};
    return !is_relaxed || run_exactly(build, build->context = NEW(arena, Result, 1), error);
}

static bool run(const Build *build, Job *job, int job_file, uint32_t threads, Error *error)
{
    (void)job_file;
    const Result *exact = build->context;
    Findings *found = build->findings;
    if (!run_loads(build, job, threads, simulate, error))
        return false;
    double deviation =
        exact ? 100 * (find_figure(found->figures, "mean_latency_cycles") / exact->mean_latency - 1)
              : NAN;
    add_figure(found, "relaxed_deviation_percent", fabs(deviation));
    if (!isnan(deviation))
        ADD_WORDS(found->arena, &found->rows, "relaxed",
                  format(found->arena, "%+.3f%% from the exact mean latency", deviation));
    return true;
}

const Backend CPU_NETWORK = {.options = "schedule",
                             .name = "cpu",
                             .kind = KIND_NETWORK,
                             .probe = probe,
                             .build = build,
                             .run = run};
