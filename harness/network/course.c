/* An engine is driven in slices that end at multiples of one length. Every decision is taken at
 * such an end, from sums, so none depends on the engine or its threads. */
#include "network/replay.h"
#include "network/timing.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum { SLICE = 128, MOST_NAMED = 24 };
/* A network is also saturated if it takes this many times the limit to drain, or accepts less than
 * this share of a load of this many packets. */
enum { DRAIN_LIMITS = 20, ACCEPTED_PERCENT = 90, ENOUGH_PACKETS = 2000 };

const uint32_t PERMILLES[PERCENTILES] = {500, 900, 990, 999};

typedef struct {
    Arena *arena;
    Course *course;
    const Network *network;
    Engine *engine;
    Replay *replay; /* NULL for a pattern */
    uint64_t now, next, slice;
    LIST(Delivery) deliveries;
    Error *error;
} Driver;

void start_course(Arena *arena, Course *course)
{
    const Scenario *s = course->scenario;
    start_traffic(arena, &course->traffic, &s->network, s->has_pattern ? &s->pattern : NULL,
                  course->rate);
    course->traffic.keeps_deliveries = course->deliveries || !s->has_pattern;
}

static Ledger total(const Engine *engine)
{
    Ledger sum = {0};
    for (const Ledger *l = engine->ledgers; l < engine->ledgers + engine->ledger_count; l++) {
        sum.sent += l->sent, sum.sent_measured += l->sent_measured, sum.sent_times += l->sent_times;
        sum.delivered += l->delivered, sum.measured += l->measured;
        sum.delivered_times += l->delivered_times, sum.digest += l->digest;
        sum.latency += l->latency, sum.hops += l->hops;
        sum.longest = MAX(sum.longest, l->longest), sum.end = MAX(sum.end, l->end);
    }
    return sum;
}

static int by_arrival(const void *left, const void *right)
{
    const Delivery *a = left, *b = right;
    return a->delivered != b->delivered
               ? (a->delivered > b->delivered) - (a->delivered < b->delivered)
               : (a->id > b->id) - (a->id < b->id);
}

static void collect_deliveries(Driver *d)
{
    d->deliveries.count = 0;
    for (Ledger *l = d->engine->ledgers; l < d->engine->ledgers + d->engine->ledger_count; l++)
        for (; l->deliveries.count; l->deliveries.count--)
            PUSH(d->arena, d->deliveries, l->deliveries.at[l->deliveries.count - 1]);
    if (d->deliveries.count > 1)
        qsort(d->deliveries.at, d->deliveries.count, sizeof(Delivery), by_arrival);
    for (uint32_t i = 0; i < d->deliveries.count; i++) {
        const Delivery *one = &d->deliveries.at[i];
        if (d->replay)
            note_delivery(d->replay, one);
        if (d->course->deliveries)
            fprintf(d->course->deliveries, "%" PRIu64 ",%u,%u,%u,%" PRIu64 ",%" PRIu64 ",%u\n",
                    one->id, one->source, one->destination, one->flits, one->created,
                    one->delivered, one->hops);
    }
}

static uint64_t next_busy(const Driver *d)
{
    return MAX(d->now, MIN(d->next, d->replay ? next_offer(d->replay) : NEVER));
}

/* Up to `end` or, if that is NEVER, until nothing is left to happen. */
static bool run_until(Driver *d, uint64_t end)
{
    while (d->now < end && (end != NEVER || next_busy(d) != NEVER)) {
        uint64_t busy = next_busy(d),
                 stop = busy >= end ? end : MIN(end, (busy / d->slice + 1) * d->slice);
        if (stop > LAST_CYCLE)
            return bad_input(d->error, NOWHERE, "the run would take more than 2^40 cycles");
        if (d->replay && !offer_until(d->replay, stop, d->error))
            return false;
        d->next = d->engine->advance(d->engine, stop);
        __atomic_fetch_add(d->course->progress, stop - d->now, __ATOMIC_RELAXED);
        d->now = stop;
        collect_deliveries(d);
        if (d->engine->fault)
            return internal_error(d->error, "%s", d->engine->fault);
    }
    return true;
}

/* Adds what each port has sent so far, times `factor`. */
static void count_flits(const Driver *d, double factor, double *flits)
{
    for (uint32_t port = 0; port < d->network->ports.count; port++)
        flits[port] += factor * (double)d->engine->flits_sent(d->engine, port);
}

/* Turns the ports' flits into their utilization. */
static void spread_over(const Driver *d, uint64_t cycles, uint32_t nodes, Result *result)
{
    for (uint32_t p = 0; p < d->network->ports.count; p++) {
        const NetPort *port = &d->network->ports.at[p];
        double rate = result->utilization[p] / (double)MAX(1, cycles);
        result->accepted += port->role == ROLE_EJECT ? rate / nodes : 0;
        /* A fraction's last slot may be in, and a faster router's flits are counted as they queue.
         */
        result->utilization[p] =
            port->peer == NO_INDEX ? 0 : fmin(1, rate * WHOLE / port->wire.bandwidth);
    }
}

/* Runs on under the same load until the measured packets have arrived, or it is plain that they are
 * too slow. Those under way and the first at each source count with their age so far. */
static bool drain(Driver *d, bool *is_saturated)
{
    const Traffic *traffic = &d->course->traffic;
    uint64_t limit = d->course->scenario->latency_limit;
    for (;;) {
        Ledger sum = total(d->engine);
        uint64_t flying = sum.sent - sum.delivered, awaited = sum.sent_measured - sum.measured;
        double count = (double)(sum.measured + flying),
               ages = (double)sum.latency +
                      (double)(flying * d->now - (sum.sent_times - sum.delivered_times));
        for (const Injector *i = traffic->injectors; i < traffic->injectors + d->network->nodes;
             i++) {
            awaited += i->due < traffic->to;
            if (i->due < d->now)
                count++, ages += (double)(d->now - i->due);
        }
        *is_saturated |= ages > (double)limit * count ||
                         d->now - traffic->to > MAX(traffic->to, DRAIN_LIMITS * limit);
        if (*is_saturated || !awaited)
            return true;
        if (!run_until(d, d->now + SLICE))
            return false;
    }
}

static bool run_pattern(Driver *d, Result *result)
{
    const Scenario *s = d->course->scenario;
    Traffic *traffic = &d->course->traffic;
    if (!run_until(d, traffic->from))
        return false;
    count_flits(d, -1, result->utilization);
    if (!run_until(d, traffic->to))
        return false;
    count_flits(d, 1, result->utilization);
    spread_over(d, s->spec.cycles, s->pattern.nodes, result);
    double asked = 0;
    for (uint32_t node = 0; node < s->pattern.nodes; node++)
        asked += is_sender(&s->pattern, node) * d->course->rate;
    result->is_saturated = s->spec.warmup >= 2 * s->idle_latency &&
                           asked * (double)s->spec.cycles >= ENOUGH_PACKETS * s->spec.packet_size &&
                           100 * result->accepted * s->pattern.nodes < ACCEPTED_PERCENT * asked;
    if (!drain(d, &result->is_saturated))
        return false;
    for (uint32_t node = 0; node < d->network->nodes; node++)
        traffic->injectors[node].due = NEVER;
    return run_until(d, NEVER);
}

/* A packet's dependents start after its last flight, so a slice as short as that misses none. */
static bool run_replay(Driver *d, Result *result)
{
    Replay replay;
    bool ok = open_replay(d->arena, d->replay = &replay, d->course, d->engine, d->error);
    for (uint32_t node = 0; replay.trace.has_dependencies && node < d->network->nodes; node++)
        d->slice =
            MIN(d->slice, 1 + flight_cycles(&d->network->ports.at[d->network->node_port.at[node]]));
    ok = ok && run_until(d, NEVER);
    Ledger sum = total(d->engine);
    count_flits(d, 1, result->utilization);
    spread_over(d, sum.end, d->network->nodes, result);
    result->is_saturated =
        replay.has_overflowed ||
        (double)sum.latency > (double)d->course->scenario->latency_limit * (double)sum.measured;
    close_replay(&replay);
    d->replay = NULL;
    return ok;
}

/* Every packet that is left waits for another, so following them leads into a cycle. */
static bool report_deadlock(const Driver *d, uint64_t stuck)
{
    const Network *network = d->network;
    uint32_t channels = network->ports.count * network->vcs, start = 0, length = 0;
    while (start < channels && d->engine->awaited(d->engine, start) == NO_INDEX)
        start++;
    bool *is_seen = NEW(d->arena, bool, channels);
    for (; start < channels && !is_seen[start]; start = d->engine->awaited(d->engine, start))
        is_seen[start] = true;
    if (start >= channels)
        return internal_error(d->error, "%" PRIu64 " packets were lost", stuck);
    Buffer text = {.arena = d->arena};
    for (uint32_t c = start; !length || c != start; c = d->engine->awaited(d->engine, c))
        if (length++ < MOST_NAMED)
            append(&text, "\n  %s -> %s, virtual channel %u",
                   end_name(d->arena, network, network->ports.at[c / network->vcs].peer),
                   end_name(d->arena, network, c / network->vcs), c % network->vcs);
    error_set(d->error, STATUS_MISMATCH, NOWHERE,
              "deadlock: %" PRIu64
              " packets can never move. Each of this cycle of %u channels waits "
              "for the next:%s%s",
              stuck, length, buffer_text(&text), length > MOST_NAMED ? "\n  ..." : "");
    return false;
}

static double percentile(const Engine *engine, uint64_t measured, uint32_t permille)
{
    uint32_t bin = 0;
    for (uint64_t below = 0; bin < LATENCY_BINS - 1; bin++) {
        for (uint32_t i = 0; i < engine->ledger_count; i++)
            below += engine->ledgers[i].histogram[bin];
        if (1000 * below >= permille * measured)
            break;
    }
    return (double)bin_latency(bin);
}

bool run_course(Arena *arena, Course *course, Engine *engine, Result *result, Error *error)
{
    const Scenario *s = course->scenario;
    Driver d = {arena, course, &s->network, engine, .slice = SLICE, .error = error};
    *result = (Result){.offered = s->takes_rate ? course->rate : NAN,
                       .utilization = NEW(arena, double, s->network.ports.count)};
    for (uint32_t i = 0; i < engine->ledger_count; i++)
        engine->ledgers[i].histogram = NEW(arena, uint64_t, LATENCY_BINS);
    bool ok = s->has_pattern ? run_pattern(&d, result) : run_replay(&d, result);
    for (uint32_t i = 0; i < engine->ledger_count; i++)
        arena_free(&engine->ledgers[i].arena);
    Ledger sum = total(engine);
    if (!ok || sum.delivered != sum.sent)
        return ok && report_deadlock(&d, sum.sent - sum.delivered);

    /* Past saturation, latency only says how long the run was. */
    bool has_latency = sum.measured && !(s->has_pattern && result->is_saturated);
    result->sent = (double)sum.sent, result->delivered = (double)sum.delivered;
    result->measured = (double)sum.measured, result->digest = sum.digest;
    result->cycles = MAX(sum.end, s->has_pattern ? course->traffic.to : 1);
    result->mean_hops = (double)sum.hops / result->measured;
    result->mean_latency = has_latency ? (double)sum.latency / result->measured : NAN;
    result->longest_latency = has_latency ? (double)sum.longest : NAN;
    for (uint32_t i = 0; i < PERCENTILES; i++)
        result->percentiles[i] = has_latency ? percentile(engine, sum.measured, PERMILLES[i]) : NAN;
    return true;
}
