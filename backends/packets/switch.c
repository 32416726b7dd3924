/* The switch. Transfers take their turns in the order of the queue, and each takes its input's and
 * its output's gate if they are still free in this tick, so there is no table of requests. */
#include "packets/fabric.h"

/* Under a separable allocator, one side is spent on a transfer even if the other turns it down. */
SPECIALIZED void arbitrate(Shard *s, uint64_t tick, Matching matching)
{
    const Transfer *restrict transfers = s->fabric->transfers;
    uint64_t *restrict gates = s->fabric->gates;
    uint32_t *losers = s->queue.at, *restrict winners = s->winners.at;
    for (const uint32_t *at = losers, *end = at + s->queue.count; at < end; at++) {
        uint32_t channel = *at, in = transfers[channel].in_gate, out = transfers[channel].out_gate;
        uint64_t in_used = gates[in], out_used = gates[out],
                 wins = (in_used <= tick) & (out_used <= tick);
        gates[in] = matching == MATCH_INPUT_FIRST ? tick + 1 : MAX(in_used, tick + wins);
        gates[out] = matching == MATCH_OUTPUT_FIRST ? tick + 1 : MAX(out_used, tick + wins);
        *winners = *losers = channel;
        winners += wins, losers += 1 - wins;
    }
    s->queue.count = (uint32_t)(losers - s->queue.at);
    s->winners.count = (uint32_t)(winners - s->winners.at);
}

/* One flit for each winner. Which of three lists it then joins is too hard to guess for a branch.
 */
static void move_plainly(Shard *s, uint64_t tick)
{
    const Fabric *f = s->fabric;
    Transfer *restrict transfers = f->transfers;
    int32_t *restrict counters = f->counters;
    uint32_t now = (uint32_t)tick * f->stride, mask = f->bucket_mask;
    uint32_t *going = s->winners.at, *stopped = s->spare[0];
    for (const uint32_t *at = going, *end = at + s->winners.count; at < end; at++) {
        uint32_t channel = *at;
        Transfer *t = &transfers[channel];
        post(&s->wheel, (now + t->forward_hop) & mask, t->forward);
        post(&s->wheel, (now + t->backward_hop) & mask, t->backward);
        int32_t flits = --counters[FLITS(channel)], credits = --counters[t->credits],
                left = --t->left;
        uint32_t stops = (uint32_t)((flits - 1) | (credits - 1) | (left - 1)) >> 31;
        *going = *stopped = channel;
        going += 1 - stops, stopped += stops;
    }
    s->winners.count = (uint32_t)(going - s->winners.at);
    uint32_t *done = s->spare[0], *dry = s->spare[1];
    for (const uint32_t *at = done; at < stopped; at++) {
        uint32_t channel = *at, is_done = !transfers[channel].left;
        *done = *dry = channel;
        done += is_done, dry += 1 - is_done;
    }
    for (const uint32_t *at = s->spare[1]; at < dry; at++)
        park_transfer(f, *at);
    for (const uint32_t *at = s->spare[0]; at < done; at++) {
        const NetPort *port = &f->network->ports.at[f->channels[transfers[*at].credits / 2].port];
        finish_transfer(s, *at, tick, tick + f->spec->switch_delay + flight_cycles(port));
    }
}

/* Takes up to `wanted` of a gate's slots in this tick. Threads may race for them. */
static uint32_t claim(uint64_t *gate, uint32_t bandwidth, uint64_t tick, uint32_t wanted,
                      bool races)
{
    uint64_t first = slots_before(bandwidth, tick), end = slots_before(bandwidth, tick + 1),
             used = __atomic_load_n(gate, __ATOMIC_RELAXED), taken;
    do
        taken = MIN(wanted, end - MAX(used, first));
    while (races && taken &&
           !__atomic_compare_exchange_n(gate, &used, MAX(used, first) + taken, true,
                                        __ATOMIC_RELAXED, __ATOMIC_RELAXED));
    if (!races)
        *gate = MAX(used, first) + taken;
    return (uint32_t)taken;
}

static void give_back(uint64_t *gate, uint32_t slots, bool races)
{
    if (races)
        __atomic_fetch_sub(gate, slots, __ATOMIC_RELAXED);
    else
        *gate -= slots;
}

SPECIALIZED void grant(const Fabric *f, uint32_t channel, uint64_t tick, bool races)
{
    Transfer *t = &f->transfers[channel];
    const NetPort *ports = f->network->ports.at, *in = &ports[f->channels[channel].port];
    uint64_t *gates[] = {&f->gates[t->in_gate], &f->gates[t->out_gate]};
    uint32_t bandwidths[] = {input_bandwidth(&ports[in->peer]),
                             ports[f->channels[t->credits / 2].port].wire.bandwidth};
    uint32_t wanted =
        (uint32_t)MIN(t->left, MIN(f->counters[FLITS(channel)], f->counters[t->credits]));
    size_t side = f->spec->matching == MATCH_OUTPUT_FIRST;
    uint32_t held = claim(gates[side], bandwidths[side], tick, wanted, races);
    t->granted = (uint16_t)claim(gates[!side], bandwidths[!side], tick, held, races);
    if (f->spec->matching == MATCH_MAXIMAL && held > t->granted)
        give_back(gates[side], held - t->granted, races);
}

void claim_gates(const Fabric *f, const uint32_t *channels, uint32_t count, uint64_t tick)
{
    for (uint32_t i = 0; i < count; i++)
        grant(f, channels[i], tick, true);
}

static void post_in(Shard *s, uint64_t cycle, uint32_t hop, uint32_t counter)
{
    const Fabric *f = s->fabric;
    post(&s->wheel,
         ((uint32_t)first_tick(f->spec, cycle) * f->stride + (hop & (f->stride - 1))) &
             f->bucket_mask,
         counter);
}

/* Gives the cycle in which the flit arrives. */
static uint64_t send_flit(Shard *s, uint32_t channel, uint64_t tick)
{
    const Fabric *f = s->fabric;
    const Spec *spec = f->spec;
    const Transfer *t = &f->transfers[channel];
    uint32_t out_port = f->channels[t->credits / 2].port;
    const NetPort *ports = f->network->ports.at, *out = &ports[out_port];
    uint64_t leaving = cycle_of(spec, tick + crossing_ticks(spec, out));
    if (spec->speedup > WHOLE) {
        leaving = MAX(leaving, f->outlets[out_port].free);
        f->outlets[out_port].free = leaving + 1;
    }
    uint64_t arrival = leaving + flight_cycles(out);
    post_in(s, arrival + (out->role == ROLE_EJECT ? credit_cycles(spec, out) : 0), t->forward_hop,
            t->forward);
    post_in(s,
            cycle_of(spec, tick) +
                credit_cycles(spec, &ports[ports[f->channels[channel].port].peer]),
            t->backward_hop, t->backward);
    return arrival;
}

void move_granted(Shard *s, uint64_t tick)
{
    const Fabric *f = s->fabric;
    uint32_t count = s->queue.count;
    s->queue.count = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t channel = s->queue.at[i];
        Transfer *t = &f->transfers[channel];
        uint64_t arrival = 0;
        for (uint32_t flit = 0; flit < t->granted; flit++)
            arrival = send_flit(s, channel, tick);
        f->counters[FLITS(channel)] -= t->granted, f->counters[t->credits] -= t->granted;
        Queue *next = t->granted ? &s->winners : &s->queue;
        if (!(t->left = (uint16_t)(t->left - t->granted)))
            finish_transfer(s, channel, tick, arrival);
        else if (!f->counters[FLITS(channel)] || !f->counters[t->credits])
            park_transfer(f, channel);
        else
            next->at[next->count++] = channel;
    }
}

void run_switch(Shard *s, uint64_t tick)
{
    const Fabric *f = s->fabric;
    if (!f->is_plain) {
        for (uint32_t i = 0; i < s->queue.count; i++)
            grant(f, s->queue.at[i], tick, false);
        move_granted(s, tick);
        return;
    }
    if (f->spec->matching == MATCH_OUTPUT_FIRST)
        arbitrate(s, tick, MATCH_OUTPUT_FIRST);
    else if (f->spec->matching == MATCH_INPUT_FIRST)
        arbitrate(s, tick, MATCH_INPUT_FIRST);
    else
        arbitrate(s, tick, MATCH_MAXIMAL);
    move_plainly(s, tick);
}
