/* The switch where every link passes one flit a cycle, which is where most of the time goes. Who
 * wins is too hard to guess for a branch, so a channel is written to each list that it might join,
 * and only one of them grows. */
#include "packets/fabric.h"

/* Transfers take their turns in the order of the queue, and each takes its gates if they are still
 * free. Under a separable allocator, one side is spent on it even if the other turns it down. */
SPECIALIZED void arbitrate(Shard *s, uint64_t tick, Matching matching)
{
    const Transfer *restrict transfers = s->fabric->transfers;
    Gate *restrict gates = s->fabric->gates;
    uint32_t *losers = s->queue.at, *restrict winners = s->winners.at;
    for (const uint32_t *at = losers, *end = at + s->queue.count; at < end; at++) {
        uint32_t channel = *at;
        Gate *in = gate_at(gates, transfers[channel].in_gate),
             *out = gate_at(gates, transfers[channel].out_gate);
        uint64_t in_used = in->used, out_used = out->used, wins = MAX(in_used, out_used) <= tick;
        in->used = matching == MATCH_INPUT_FIRST ? tick + 1 : MAX(in_used, tick + wins);
        out->used = matching == MATCH_OUTPUT_FIRST ? tick + 1 : MAX(out_used, tick + wins);
        *winners = *losers = channel;
        winners += wins, losers += 1 - wins;
    }
    s->queue.count = (uint32_t)(losers - s->queue.at);
    s->winners.count = (uint32_t)(winners - s->winners.at);
}

/* One flit for each winner. Leaves those that cannot go on in the first spare list, and gives their
 * count. */
static APART size_t move_winners(Shard *s, uint64_t tick)
{
    const Fabric *f = s->fabric;
    Transfer *restrict transfers = f->transfers;
    int32_t *restrict counters = f->counters;
    uint32_t **restrict buckets = s->wheel.buckets, now = (uint32_t)tick * f->stride,
                        mask = f->bucket_mask;
    uint32_t *winners = s->winners.at, *restrict stopped = s->spare[0];
    size_t count = s->winners.count, stops = 0;
    for (size_t i = 0; i < count; i++) {
        const Transfer *t = &transfers[winners[i]];
        post(&s->wheel, &buckets[(now + t->forward_hop) & mask], t->forward);
        post(&s->wheel, &buckets[(now + t->backward_hop) & mask], t->backward);
    }
    for (size_t i = 0; i < count; i++) {
        size_t channel = winners[i - stops] = stopped[stops] = winners[i];
        Transfer *t = &transfers[channel];
        uint32_t flits = (uint32_t)--counters[FLITS(channel)],
                 credits = (uint32_t)--counters[t->credits], left = --t->left;
        stops += (uint64_t)flits * credits * left < 1;
    }
    s->winners.count = (uint32_t)(count - stops);
    return stops;
}

void run_switch(Shard *s, uint64_t tick)
{
    const Fabric *f = s->fabric;
    const Transfer *transfers = f->transfers;
    if (f->spec->matching == MATCH_ISLIP)
        match_by_islip(s);
    else if (f->spec->matching == MATCH_OUTPUT_FIRST)
        arbitrate(s, tick, MATCH_OUTPUT_FIRST);
    else if (f->spec->matching == MATCH_INPUT_FIRST)
        arbitrate(s, tick, MATCH_INPUT_FIRST);
    else
        arbitrate(s, tick, MATCH_MAXIMAL);
    size_t stopped = move_winners(s, tick), done = 0;
    uint32_t *finished = s->spare[0], *dry = s->spare[1];
    for (size_t i = 0; i < stopped; i++) {
        uint32_t channel = dry[i - done] = finished[done] = finished[i];
        done += !transfers[channel].left;
    }
    for (size_t i = 0; i < stopped - done; i++)
        park_transfer(f, dry[i]);
    finish_transfers(s, finished, done, tick, 0);
}
