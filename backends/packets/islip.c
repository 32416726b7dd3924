/* One round of McKeown's iSLIP. Each output offers itself to the input that comes soonest after its
 * last winner, and each input takes the offer that does. The queue's order means nothing.
 *
 * The winners of the last tick come last on both sides, so they need not bid: they go on unless
 * another has. */
#include "packets/fabric.h"

static inline uint32_t input_bid(const Gate *in, const Transfer *t)
{
    return in->last_gate - t->out_gate;
}

/* Takes the highest bidder for each output out of the queue, and gives their count. */
static size_t make_offers(Shard *s, uint32_t *restrict offered)
{
    const Transfer *restrict transfers = s->fabric->transfers;
    Gate *restrict gates = s->fabric->gates;
    uint32_t *queue = s->queue.at;
    uint64_t *restrict bids = s->bids;
    size_t count = s->queue.count, losers = 0;
    for (size_t i = 0; i < count; i++) {
        const Transfer *t = &transfers[queue[i]];
        Gate *out = gate_at(gates, t->out_gate);
        bids[i] = (uint64_t)(out->last_gate - t->in_gate) << 32 |
                  (gate_at(gates, t->in_gate)->last_channel - queue[i]);
        out->bid = MAX(out->bid, bids[i]);
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t channel = offered[i - losers] = queue[losers] = queue[i];
        losers += bids[i] < gate_at(gates, transfers[channel].out_gate)->bid;
    }
    for (size_t i = 0; i < count - losers; i++) {
        const Transfer *t = &transfers[offered[i]];
        Gate *in = gate_at(gates, t->in_gate);
        in->bid = MAX(in->bid, input_bid(in, t));
    }
    s->queue.count = (uint32_t)losers;
    return count - losers;
}

void match_by_islip(Shard *s)
{
    const Transfer *restrict transfers = s->fabric->transfers;
    Gate *restrict gates = s->fabric->gates;
    uint32_t *restrict offered = s->spare[0], *winners = s->winners.at;
    size_t offers = make_offers(s, offered), held = s->winners.count, lost = 0;
    uint32_t *restrict losers = s->queue.at + s->queue.count;
    for (size_t i = 0; i < held; i++) {
        uint32_t channel = winners[i - lost] = losers[lost] = winners[i];
        const Transfer *t = &transfers[channel];
        lost += 0 < (gate_at(gates, t->in_gate)->bid | gate_at(gates, t->out_gate)->bid);
    }
    size_t kept = held - lost;
    for (size_t i = 0; i < offers; i++) {
        uint32_t channel = winners[held + i - lost] = losers[lost] = offered[i];
        const Transfer *t = &transfers[channel];
        const Gate *in = gate_at(gates, t->in_gate);
        gate_at(gates, t->out_gate)->bid = 0;
        lost += input_bid(in, t) < in->bid;
    }
    for (size_t i = kept; i < held + offers - lost; i++) {
        const Transfer *t = &transfers[winners[i]];
        Gate *in = gate_at(gates, t->in_gate);
        in->bid = 0, in->last_gate = t->out_gate;
        gate_at(gates, t->out_gate)->last_gate = t->in_gate;
        in->last_channel = winners[i];
    }
    s->queue.count += (uint32_t)lost, s->winners.count = (uint32_t)(held + offers - lost);
}
