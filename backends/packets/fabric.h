/* The packet engine. docs/architecture.md explains it, and reference/flits.c is the same model in
 * its plainest form.
 *
 * Routers are divided into shards, and each shard moves the packets that are at its routers. Shards
 * meet only through flits and credits in flight, so they can run apart for as many ticks as the
 * shortest such flight takes. */
#ifndef PACKETS_FABRIC_H
#define PACKETS_FABRIC_H

#include "base/heap.h"
#include "network/engine.h"
#include "network/timing.h"
#include "packets/marks.h"
#include "packets/wheel.h"

/* Each channel has two counters: the flits in its buffer, and its credits. Whatever waits for a
 * counter lowers it below 0, and is woken by the event that brings it to 0. */
#define FLITS(channel) (2 * (channel))
#define CREDITS(channel) (2 * (channel) + 1)

/* The packet that is leaving a channel's buffer: all that moving a flit of it needs. */
typedef struct {
    uint32_t in_gate, out_gate;         /* in bytes, for gate_at() */
    uint32_t credits;                   /* the counter that it spends */
    uint32_t forward, backward;         /* those that a flit raises, ahead and behind */
    uint32_t forward_hop, backward_hop; /* how many buckets on from this tick's first */
    uint16_t left, granted;             /* flits; the latter in this tick */
} Transfer;

typedef struct {
    uint64_t rank;        /* of its first packet, which goes before those with a higher one */
    uint32_t first, last; /* the packets that have been given its buffer, and not yet a way on */
    uint32_t port, router;
    uint32_t taken;  /* the output channel that it had last */
    uint32_t holder; /* as an output channel: the input channel that has it */
} Channel;

/* A port, as an output. */
typedef struct {
    uint64_t open;                      /* the virtual channels that can be given */
    uint64_t given;                     /* flits, whether or not they have left yet */
    uint32_t far_channel, forward, hop; /* the first two of its first virtual channel */
    uint32_t first_channel;
    uint16_t far_shard;
    uint8_t role;
    bool is_wanted;
} Outlet;

/* An input or an output of the switch. */
typedef struct {
    union {
        uint64_t used; /* its slots so far */
        uint64_t bid;  /* under iSLIP: the highest in this tick */
    };
    uint32_t last_gate, last_channel; /* that iSLIP matched it with */
} Gate;

static inline Gate *gate_at(Gate *gates, uint32_t offset)
{
    return (Gate *)((char *)gates + offset);
}

typedef struct {
    Packet packet;
    uint32_t channel;
} Letter;
typedef LIST(Letter) Letters;

typedef struct {
    uint32_t *at, count;
} Queue;

typedef struct Shard {
    _Alignas(128) Gauge gauge;
    struct Fabric *fabric;
    uint32_t index, first_channel, channels;
    Arena arena;
    Ledger *ledger;
    LIST(Packet) packets;
    uint32_t free_packet;

    Wheel wheel;
    Letters *letters;      /* packets for other shards: by the window's parity, then shard */
    Heap sources;          /* the nodes that are idle, by their `due` */
    Marks *asking, *ready; /* by tick: for a channel, and for the switch */
    uint64_t *waiting;     /* a bit for each that asked in vain */
    uint64_t marked_until; /* No later tick has a mark. */
    /* For the switch in the order of their turns; those that won it last; and room for more. */
    Queue queue, winners;
    uint32_t *spare[2];
    uint64_t *bids; /* by place in the queue */
} Shard;

typedef struct Fabric {
    Engine engine;
    const Scenario *scenario;
    const Spec *spec;
    const Network *network;
    const Traffic *traffic;

    int32_t *counters;
    Transfer *transfers;
    Channel *channels;
    Outlet *outlets;
    Gate *gates;         /* by port: its output, then its inputs */
    uint32_t gate_bytes; /* of a port */
    uint64_t *free_from; /* with a speedup, by port: the first cycle in which its link is */
    bool is_plain;       /* Every link passes one flit a cycle, and a tick is a cycle. */
    bool is_relaxed;

    Shard *shards;
    uint32_t shard_count;
    uint32_t stride, bucket_mask; /* the buckets of a tick, and all of them less one */
    uint32_t mark_mask;
    uint32_t window; /* ticks */
    uint32_t parity; /* of the window at hand */
} Fabric;

enum { NODE_BITS = 24 };

/* fabric.c */
void build_fabric(Arena *arena, Fabric *fabric, const Course *course, uint32_t shards);
void free_fabric(Fabric *fabric);
/* Between ticks: how many a flit or a credit between these shards takes at least. */
uint32_t shortest_flight(const Network *network, uint32_t shards);

/* tick.c: the parts of a tick. */
void begin_tick(Shard *shard, uint64_t tick);
void open_letters(Shard *shard);
/* The first tick from this one on in which it may have work or make some for others, or NEVER. */
uint64_t next_work(const Shard *shard, uint64_t tick);
/* For the others: what becomes of transfers that have sent their tails, or have run dry. The tails
 * that reach a node do so in the cycle `arrival` or, if that is 0, as on plain links. */
void finish_transfers(Shard *shard, const uint32_t *inputs, size_t count, uint64_t tick,
                      uint64_t arrival);
void park_transfer(const Fabric *fabric, uint32_t channel);
uint32_t credits_used(const Gauge *gauge, uint32_t port);

/* switch.c */
void run_switch(Shard *shard, uint64_t tick);

/* islip.c: divides the queue and the last winners between the two anew. */
void match_by_islip(Shard *shard);

/* slots.c */
void run_slots(Shard *shard, uint64_t tick);
/* The same in two steps. The first is for some of any shard's queue, and may race with others. */
void claim_gates(const Fabric *fabric, const uint32_t *channels, uint32_t count, uint64_t tick);
void move_granted(Shard *shard, uint64_t tick);

#endif
