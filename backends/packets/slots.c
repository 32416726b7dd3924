/* The switch in general: a gate has some slots in each tick, which may be none or several. */
#include "packets/fabric.h"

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
    uint64_t *gates[] = {&gate_at(f->gates, t->in_gate)->used,
                         &gate_at(f->gates, t->out_gate)->used};
    uint32_t bandwidths[] = {input_bandwidth(&ports[in->peer]),
                             ports[f->channels[t->credits / 2].port].wire.bandwidth};
    uint32_t wanted =
        (uint32_t)MIN(t->left, MIN(f->counters[FLITS(channel)], f->counters[t->credits]));
    size_t side = f->spec->matching >= MATCH_OUTPUT_FIRST;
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
    uint32_t bucket = (uint32_t)first_tick(f->spec, cycle) * f->stride + (hop & (f->stride - 1));
    post(&s->wheel, &s->wheel.buckets[bucket & f->bucket_mask], counter);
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
        leaving = MAX(leaving, f->free_from[out_port]);
        f->free_from[out_port] = leaving + 1;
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
            finish_transfers(s, &channel, 1, tick, arrival);
        else if (!f->counters[FLITS(channel)] || !f->counters[t->credits])
            park_transfer(f, channel);
        else
            next->at[next->count++] = channel;
    }
}

void run_slots(Shard *s, uint64_t tick)
{
    const Fabric *f = s->fabric;
    bool is_islip = f->spec->matching == MATCH_ISLIP;
    if (is_islip)
        match_by_islip(s);
    for (uint32_t i = 0; i < s->queue.count; i++) {
        f->transfers[s->queue.at[i]].granted = 0;
        if (!is_islip)
            grant(f, s->queue.at[i], tick, false);
    }
    for (; s->winners.count; s->queue.count++)
        f->transfers[s->queue.at[s->queue.count] = s->winners.at[--s->winners.count]].granted = 1;
    move_granted(s, tick);
}
