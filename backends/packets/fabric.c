/* Lays a network out for the engine, and answers the course's questions about it. */
#include "packets/fabric.h"

#include "base/bits.h"

enum { LARGEST_BLOCK = 4096, SMALLEST_BLOCK = 128 };

static uint32_t power_of_two_from(uint32_t least)
{
    return 1U << bit_length(least - 1);
}

/* Shards have about as many ports each, in whole groups if there are enough of those. */
static uint32_t shard_of(const Network *network, uint32_t port, uint32_t shards)
{
    uint32_t router = network->ports.at[port].router, group = network->group_routers;
    router -= network->routers / group >= shards ? router % group : 0;
    return (uint32_t)((uint64_t)network->first_port.at[router] * shards / network->ports.count);
}

static uint32_t forward_cycles(const Spec *spec, const NetPort *port)
{
    return crossing_ticks(spec, port) + flight_cycles(port) +
           (port->role == ROLE_EJECT ? credit_cycles(spec, port) : 0);
}

uint32_t shortest_flight(const Network *network, uint32_t shards)
{
    uint32_t shortest = UINT32_MAX;
    for (uint32_t p = 0; p < network->ports.count; p++) {
        const NetPort *port = &network->ports.at[p];
        if (port->peer != NO_INDEX &&
            shard_of(network, p, shards) != shard_of(network, port->peer, shards))
            shortest = MIN(shortest, MIN(flight_cycles(port), credit_cycles(network->spec, port)));
    }
    /* With a speedup, the first cycle of a flight may be nearly over when it starts. */
    return shortest == UINT32_MAX ? 1 : (uint32_t)first_tick(network->spec, shortest - 1) + 1;
}

/* The wheel turns once in more ticks than any flight takes, with room for a window on each side. */
static void size_wheel(Fabric *f)
{
    const Spec *spec = f->spec;
    uint32_t longest = 1;
    f->is_plain = spec->speedup == WHOLE && has_unit_links(f->network);
    for (const NetPort *p = f->network->ports.at;
         p < f->network->ports.at + f->network->ports.count; p++)
        longest = MAX(longest, MAX(forward_cycles(spec, p), credit_cycles(spec, p)));
    longest += spec->speedup > WHOLE ? spec->vcs * spec->buffer + 1 : 0;
    f->window = shortest_flight(f->network, f->shard_count);
    f->stride = power_of_two_from(f->shard_count);
    f->bucket_mask =
        power_of_two_from((uint32_t)first_tick(spec, longest) + 2 * f->window) * f->stride - 1;
    f->mark_mask = power_of_two_from(MAX(spec->routing_delay + 1, spec->vc_delay) + 1) - 1;
}

static void lay_out_port(Fabric *f, uint32_t p)
{
    const Network *network = f->network;
    const NetPort *port = &network->ports.at[p];
    uint32_t vcs = network->vcs, peer = port->peer == NO_INDEX ? p : port->peer,
             far_shard = shard_of(network, peer, f->shard_count);
    f->outlets[p] =
        (Outlet){.open = network->all_vcs,
                 .far_channel = peer * vcs,
                 .first_channel = p * vcs,
                 /* A node has no buffer: a flit that is sent there comes back as a credit. */
                 .forward = port->role == ROLE_EJECT ? CREDITS(p * vcs) : FLITS(peer * vcs),
                 .hop = forward_cycles(f->spec, port) * f->stride + far_shard,
                 .far_shard = (uint16_t)far_shard,
                 .role = (uint8_t)port->role};
    for (uint32_t vc = 0, c = p * vcs; vc < vcs; vc++, c++) {
        /* A node's credits for its own endless buffer go to that buffer. */
        bool is_source = port->role == ROLE_INJECT;
        f->counters[FLITS(c)] = -1, f->counters[CREDITS(c)] = (int32_t)f->spec->buffer;
        f->channels[c] = (Channel){NEVER, NO_INDEX, 0, p, port->router, NO_INDEX, NO_INDEX};
        f->transfers[c] = (Transfer){
            .in_gate =
                p * f->gate_bytes + (1 + vc % f->spec->input_speedup) * (uint32_t)sizeof(Gate),
            .backward = is_source ? FLITS(c) : CREDITS(peer * vcs + vc),
            .backward_hop =
                credit_cycles(f->spec, &network->ports.at[peer]) * f->stride + far_shard};
    }
}

static void open_shard(Fabric *f, Shard *s)
{
    Arena *arena = &s->arena;
    s->gauge.used = credits_used, s->free_packet = NO_INDEX;
    s->wheel = (Wheel){.buckets = NEW(arena, uint32_t *, f->bucket_mask + 1),
                       .block_mask = MAX(SMALLEST_BLOCK, LARGEST_BLOCK / f->stride) - 1,
                       .arena = arena};
    s->letters = NEW(arena, Letters, 2 * f->shard_count);
    s->asking = NEW(arena, Marks, f->mark_mask + 1), s->ready = NEW(arena, Marks, f->mark_mask + 1);
    for (uint32_t i = 0; i <= f->mark_mask; i++)
        s->asking[i] = new_marks(arena, s->channels), s->ready[i] = new_marks(arena, s->channels);
    s->waiting = NEW(arena, uint64_t, words_of(s->channels));
    s->bids = NEW(arena, uint64_t, f->spec->matching == MATCH_ISLIP ? s->channels : 0);
    /* Each list is written one past its end, and both counters of a channel may wake. */
    uint32_t **lists[] = {&s->queue.at, &s->winners.at, &s->spare[0], &s->spare[1]};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        *lists[i] = NEW(arena, uint32_t, 2 * s->channels + 1);
}

static Shard *shard_at(const Fabric *f, uint32_t port)
{
    return &f->shards[shard_of(f->network, port, f->shard_count)];
}

/* A node that is still sending finds its next packet by itself. */
static void wake(Engine *engine, uint32_t node)
{
    const Fabric *f = (Fabric *)engine;
    uint32_t port = f->network->node_port.at[node] + 1;
    Shard *s = shard_at(f, port);
    if (!f->transfers[port * f->network->vcs].left)
        heap_push(&s->arena, &s->sources, f->traffic->injectors[node].due << NODE_BITS | node);
}

static uint64_t flits_sent(const Engine *engine, uint32_t port)
{
    const Fabric *f = (const Fabric *)engine;
    uint64_t sent = f->outlets[port].given;
    for (uint32_t c = port * f->network->vcs; c < (port + 1) * f->network->vcs; c++)
        sent -= f->channels[c].holder == NO_INDEX ? 0 : f->transfers[f->channels[c].holder].left;
    return sent;
}

static uint32_t awaited(const Engine *engine, uint32_t c)
{
    const Fabric *f = (const Fabric *)engine;
    const Channel *channel = &f->channels[c];
    if (f->counters[FLITS(c)] <= 0 || f->outlets[channel->port].role == ROLE_INJECT)
        return NO_INDEX;
    if (f->transfers[c].left)
        return f->transfers[c].forward / 2;
    Shard *s = shard_at(f, channel->port);
    Way ways[MOST_WAYS];
    uint32_t count = f->network->routing->route(f->network, channel->router,
                                                &s->packets.at[channel->first], &s->gauge, ways);
    return f->outlets[ways[count - 1].port].far_channel +
           (uint32_t)__builtin_ctzll(ways[count - 1].vcs);
}

void build_fabric(Arena *arena, Fabric *f, const Course *course, uint32_t shards)
{
    const Network *network = &course->scenario->network;
    uint32_t ports = network->ports.count, channels = ports * network->vcs,
             gates_by_port = 1 + MIN(network->spec->input_speedup, network->vcs);
    *f = (Fabric){.engine = {.wake = wake,
                             .flits_sent = flits_sent,
                             .awaited = awaited,
                             .ledgers = NEW_ALIGNED(arena, Ledger, shards),
                             .ledger_count = shards},
                  .scenario = course->scenario,
                  .spec = network->spec,
                  .network = network,
                  .traffic = &course->traffic,
                  .counters = NEW(arena, int32_t, 2 * channels),
                  .transfers = NEW_ALIGNED(arena, Transfer, channels),
                  .channels = NEW_ALIGNED(arena, Channel, channels),
                  .outlets = NEW_ALIGNED(arena, Outlet, ports),
                  .gates = NEW_ALIGNED(arena, Gate, ports * gates_by_port),
                  .gate_bytes = gates_by_port * (uint32_t)sizeof(Gate),
                  .free_from = NEW(arena, uint64_t, network->spec->speedup > WHOLE ? ports : 0),
                  .shards = NEW_ALIGNED(arena, Shard, shards),
                  .shard_count = shards};
    size_wheel(f);
    for (uint32_t i = 0; i < ports * gates_by_port; i++)
        f->gates[i].last_gate = f->gates[i].last_channel = NO_INDEX;
    for (uint32_t p = 0; p < ports; p++) {
        Shard *s = shard_at(f, p);
        s->first_channel = s->channels ? s->first_channel : p * network->vcs;
        s->channels += network->vcs;
        lay_out_port(f, p);
    }
    for (uint32_t i = 0; i < shards; i++) {
        Shard *s = &f->shards[i];
        s->fabric = f, s->index = i, s->ledger = &f->engine.ledgers[i];
        open_shard(f, s);
    }
    for (uint32_t node = 0; node < network->nodes; node++)
        if (f->traffic->injectors[node].due != NEVER)
            wake(&f->engine, node);
}

void free_fabric(Fabric *f)
{
    for (uint32_t i = 0; i < f->shard_count; i++)
        arena_free(&f->shards[i].arena);
}
