/* A node's n-th packet depends only on the seed, the node and n. */
#include "network/traffic.h"

#include <math.h>

static uint64_t draw(const Traffic *traffic, uint32_t node, uint64_t count)
{
    return mix64(mix64(traffic->network->salt + node) + count);
}

/* A packet is made in each cycle with one probability, so the gaps are geometric. */
static uint64_t next_due(const Traffic *traffic, uint64_t earliest, uint64_t random)
{
    double gap = log(random_fraction(random)) * traffic->gap_scale;
    return gap < (double)(LAST_CYCLE - earliest) ? earliest + (uint64_t)gap : NEVER;
}

void start_traffic(Arena *arena, Traffic *traffic, const Network *network, const Pattern *pattern,
                   double rate)
{
    const Spec *spec = network->spec;
    *traffic = (Traffic){.network = network,
                         .pattern = pattern,
                         .gap_scale = pattern ? 1 / log1p(-rate / spec->packet_size) : 0,
                         .from = pattern ? spec->warmup : 0,
                         .to = pattern ? spec->warmup + spec->cycles : NEVER,
                         .injectors = NEW(arena, Injector, network->nodes)};
    for (uint32_t node = 0; node < network->nodes; node++) {
        bool sends = pattern && rate > 0 && is_sender(pattern, node);
        traffic->injectors[node] =
            (Injector){sends ? next_due(traffic, 0, draw(traffic, node, NEVER)) : NEVER, 0,
                       NO_INDEX, NO_INDEX};
    }
}

static bool is_measured(const Traffic *traffic, uint64_t created)
{
    return created >= traffic->from && created < traffic->to;
}

void take_packet(const Traffic *traffic, Ledger *ledger, uint32_t node, uint64_t cycle,
                 Packet *packet)
{
    const Spec *spec = traffic->network->spec;
    Injector *injector = &traffic->injectors[node];
    if (traffic->pattern) {
        uint64_t random = draw(traffic, node, injector->count);
        *packet = (Packet){
            .id = injector->due * traffic->network->nodes + node,
            .created = injector->due,
            .source = node,
            .destination = choose_destination(traffic->pattern, node, random, injector->count++),
            .via = NO_INDEX,
            .flits = (uint16_t)spec->packet_size};
        injector->due = next_due(traffic, injector->due + 1, mix64(random + 1));
    } else {
        *packet = traffic->offered.at[injector->first];
        injector->first = packet->next;
        injector->due =
            packet->next == NO_INDEX ? NEVER : traffic->offered.at[packet->next].created;
    }
    packet->created = spec->counts_queueing ? packet->created : cycle;
    ledger->sent++, ledger->sent_times += packet->created;
    ledger->sent_measured += is_measured(traffic, packet->created);
}

/* Bins are one cycle wide up to 2,048, and from there a thousandth of their latency. */
static uint32_t latency_bin(uint64_t latency)
{
    uint32_t shift = 63 - EXACT_BITS - (uint32_t)__builtin_clzll(latency | 1U << EXACT_BITS);
    return MIN(LATENCY_BINS - 1, (shift << EXACT_BITS) + (uint32_t)(latency >> shift));
}

uint64_t bin_latency(uint32_t bin)
{
    uint32_t shift = MAX(1, bin >> EXACT_BITS) - 1;
    return (uint64_t)(bin - (shift << EXACT_BITS)) << shift;
}

void deliver(const Traffic *traffic, Ledger *ledger, const Packet *packet, uint64_t cycle)
{
    int64_t counted = (int64_t)(cycle - packet->created) + traffic->network->spec->latency_offset;
    uint64_t latency = (uint64_t)MAX(0, counted);
    ledger->delivered++, ledger->delivered_times += packet->created;
    ledger->end = MAX(ledger->end, cycle + 1);
    ledger->digest +=
        mix64(mix64(mix64(packet->id) + cycle) +
              ((uint64_t)packet->destination << 32 | (uint64_t)packet->flits << 16 | packet->hops));
    if (is_measured(traffic, packet->created)) {
        ledger->measured++, ledger->latency += latency, ledger->hops += packet->hops;
        ledger->longest = MAX(ledger->longest, latency);
        ledger->histogram[latency_bin(latency)]++;
    }
    if (traffic->keeps_deliveries)
        PUSH(&ledger->arena, ledger->deliveries,
             (Delivery){packet->id, packet->created, cycle, packet->source, packet->destination,
                        packet->tag, packet->flits, packet->hops});
}
