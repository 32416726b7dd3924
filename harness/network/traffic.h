/* Both ends of a packet's life, which every engine shares: its source, and the account of its
 * delivery.
 *
 * A source's queue is never stored. It is only the cycle in which its first packet was made, so an
 * overloaded network needs no more memory than its buffers hold. */
#ifndef NETWORK_TRAFFIC_H
#define NETWORK_TRAFFIC_H

#include "network/pattern.h"

typedef struct {
    uint64_t due; /* when its next packet was or will be made, or NEVER */
    uint64_t count;
    uint32_t first, last; /* of a trace: its queue among the `offered` */
} Injector;

typedef struct {
    const Network *network;
    const Pattern *pattern; /* NULL for a trace */
    double gap_scale;
    uint64_t from, to; /* Packets made in these cycles are measured. */
    Injector *injectors;
    LIST(Packet) offered;
    bool keeps_deliveries;
} Traffic;

typedef struct {
    uint64_t id, created, delivered;
    uint32_t source, destination, tag;
    uint16_t flits, hops;
} Delivery;

enum { EXACT_BITS = 10, LATENCY_BINS = 32 << EXACT_BITS };

/* Sums, which can be kept apart for each thread. */
typedef struct {
    _Alignas(128) uint64_t sent;
    uint64_t sent_measured, sent_times; /* the last adds up the cycles they were made in */
    uint64_t delivered, measured, delivered_times;
    uint64_t latency, hops, longest; /* of the measured */
    uint64_t end, digest;
    uint64_t *histogram;
    Arena arena;
    LIST(Delivery) deliveries;
} Ledger;

/* `rate` is in flits for each node and cycle. */
void start_traffic(Arena *arena, Traffic *traffic, const Network *network, const Pattern *pattern,
                   double rate);
/* Takes the first packet of a node whose `due` has come. Nodes may be served in parallel. */
void take_packet(const Traffic *traffic, Ledger *ledger, uint32_t node, uint64_t cycle,
                 Packet *packet);
/* Its tail reaches the node in that cycle. */
void deliver(const Traffic *traffic, Ledger *ledger, const Packet *packet, uint64_t cycle);

/* The least latency of a bin of the histogram. */
uint64_t bin_latency(uint32_t bin);

#endif
