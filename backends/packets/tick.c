/* A tick up to the switch: flits and credits arrive, packets ask for channels, and those that can
 * move line up. Nothing here looks at a packet that is waiting until what it waits for has come. */
#include "packets/fabric.h"

#include <string.h>

static void mark_at(Shard *s, const Marks *ring, uint64_t tick, uint32_t channel)
{
    mark(ring[tick & s->fabric->mark_mask], channel - s->first_channel);
}

/* All that wait in the router ask again, since they do not say what for. */
static void call_waiters(Shard *s, uint32_t router, uint64_t tick)
{
    const Network *network = s->fabric->network;
    uint32_t first = network->first_port.at[router] * network->vcs - s->first_channel,
             last = network->first_port.at[router + 1] * network->vcs - s->first_channel - 1;
    for (uint32_t word = first / 64; word <= last / 64; word++) {
        uint64_t bits = s->waiting[word] & UINT64_MAX << (word == first / 64 ? first % 64 : 0) &
                        UINT64_MAX >> (word == last / 64 ? 63 - last % 64 : 0);
        s->waiting[word] ^= bits;
        mark_word(s->asking[tick & s->fabric->mark_mask], word, bits);
    }
}

static inline void reopen(Shard *s, Outlet *outlet, uint32_t output, uint64_t tick)
{
    outlet->open |= UINT64_C(1) << (output - outlet->first_channel);
    if (outlet->is_wanted)
        outlet->is_wanted = false, call_waiters(s, s->fabric->channels[output].router, tick);
}

/* A node takes no channel that is full. */
static int32_t reopening(const Fabric *f, uint32_t port)
{
    return (int32_t)MAX(f->scenario->reopening, f->outlets[port].role == ROLE_INJECT);
}

uint32_t credits_used(const Gauge *gauge, uint32_t port)
{
    const Fabric *f = ((const Shard *)gauge)->fabric;
    uint32_t vcs = f->network->vcs, used = vcs * f->spec->buffer;
    for (uint32_t c = port * vcs; c < (port + 1) * vcs; c++) {
        int32_t credits = f->counters[CREDITS(c)];
        if (credits < 0)
            credits += f->channels[c].holder == NO_INDEX ? reopening(f, port) : 1;
        used -= (uint32_t)credits;
    }
    return used;
}

static void wake_credits(Shard *s, uint32_t output, uint64_t tick)
{
    const Fabric *f = s->fabric;
    const Channel *channel = &f->channels[output];
    if (channel->holder != NO_INDEX) {
        f->counters[CREDITS(output)]++;
        mark_at(s, s->ready, tick, channel->holder);
    } else {
        f->counters[CREDITS(output)] += reopening(f, channel->port);
        reopen(s, &f->outlets[channel->port], output, tick);
    }
}

static APART void arrive(Shard *s, uint64_t tick)
{
    const Fabric *f = s->fabric;
    int32_t *restrict counters = f->counters;
    uint32_t *restrict woken = s->spare[0];
    size_t count = 0;
    uint32_t bucket = ((uint32_t)tick * f->stride & f->bucket_mask) + s->index;
    for (const Shard *from = f->shards; from < f->shards + f->shard_count; from++) {
        for (uint32_t *end = from->wheel.buckets[bucket]; end;) {
            const Block *block = block_of(&s->wheel, end);
#pragma GCC unroll 4
            for (const uint32_t *event = block->events; event < end; event++) {
                uint32_t *counter = (uint32_t *)&counters[woken[count] = *event],
                         raised = *counter + 1;
                count += raised < *counter, *counter = raised;
            }
            end = block->earlier;
        }
    }
    /* The first flit in an idle buffer is a head. Any other has been waited for. */
    const Marks marks[] = {s->asking[(tick + f->spec->routing_delay) & f->mark_mask],
                           s->ready[tick & f->mark_mask]};
    for (size_t i = 0; i < count; i++) {
        uint32_t counter = woken[i], channel = counter / 2;
        if (counter == CREDITS(channel)) {
            wake_credits(s, channel, tick);
        } else {
            counters[counter]++;
            mark(marks[f->transfers[channel].left != 0], channel - s->first_channel);
        }
    }
    if (count)
        s->marked_until = MAX(s->marked_until, tick + f->spec->routing_delay);
}

static inline uint32_t new_packet(Shard *s)
{
    uint32_t index = s->free_packet;
    if (index == NO_INDEX) {
        PUSH(&s->arena, s->packets, (Packet){0});
        return s->packets.count - 1;
    }
    s->free_packet = s->packets.at[index].next;
    return index;
}

static inline void free_packet(Shard *s, uint32_t index)
{
    s->packets.at[index].next = s->free_packet, s->free_packet = index;
}

static inline void enqueue(Shard *s, Channel *channel, uint32_t index)
{
    uint32_t *links[] = {&channel->first, &s->packets.at[channel->last].next};
    *links[channel->first != NO_INDEX] = channel->last = index;
    s->packets.at[index].next = NO_INDEX;
}

void open_letters(Shard *s)
{
    const Fabric *f = s->fabric;
    for (const Shard *from = f->shards; from < f->shards + f->shard_count; from++) {
        Letters *letters = &from->letters[!f->parity * f->shard_count + s->index];
        for (uint32_t i = 0; i < letters->count; i++) {
            uint32_t index = new_packet(s);
            s->packets.at[index] = letters->at[i].packet;
            enqueue(s, &f->channels[letters->at[i].channel], index);
        }
        letters->count = 0;
    }
}

/* Gives the packet one of the `open` channels of a port: the next after the one that this input had
 * last, as iSLIP would. The packet joins the buffer beyond at once, though no flit has left yet. */
SPECIALIZED void connect(Shard *s, uint32_t input, uint32_t index, uint32_t port, uint64_t open)
{
    const Fabric *f = s->fabric;
    Channel *channel = &f->channels[input];
    Outlet *outlet = &f->outlets[port];
    Transfer *transfer = &f->transfers[input];
    uint32_t first = outlet->first_channel, last_vc = MIN(channel->taken - first, 63);
    uint64_t later = open & ~UINT64_C(1) << last_vc;
    uint32_t vc = (uint32_t)__builtin_ctzll(later ? later : open), output = first + vc,
             far = outlet->far_channel + vc;
    outlet->open ^= UINT64_C(1) << vc;
    outlet->given += transfer->left = s->packets.at[index].flits;
    channel->taken = output, f->channels[output].holder = input;
    transfer->out_gate = port * f->gate_bytes, transfer->credits = CREDITS(output);
    transfer->forward = outlet->forward + FLITS(vc);
    transfer->forward_hop = outlet->hop;
    if (outlet->far_shard == s->index) {
        enqueue(s, &f->channels[far], index);
    } else {
        PUSH(&s->arena, s->letters[f->parity * f->shard_count + outlet->far_shard],
             (Letter){s->packets.at[index], far});
        free_packet(s, index);
    }
}

static void wait_for_channel(Shard *s, uint32_t input, const Way *ways, uint32_t count)
{
    s->waiting[(input - s->first_channel) / 64] |= UINT64_C(1) << (input - s->first_channel) % 64;
    while (count--)
        s->fabric->outlets[ways[count].port].is_wanted = true;
}

/* A node sends from the first channel of its own port, whose buffer never runs out. */
static void inject(Shard *s, uint32_t node, uint64_t tick, uint64_t cycle)
{
    const Fabric *f = s->fabric;
    uint32_t port = f->network->node_port.at[node] + 1, input = port * f->network->vcs;
    if (f->traffic->injectors[node].due > cycle)
        return;
    if (!f->outlets[port].open) {
        wait_for_channel(s, input, &(Way){port, 0}, 1);
        return;
    }
    uint32_t index = new_packet(s);
    take_packet(f->traffic, s->ledger, node, cycle, &s->packets.at[index]);
    f->counters[FLITS(input)] = s->packets.at[index].flits;
    connect(s, input, index, port, f->outlets[port].open);
    mark_at(s, s->ready, tick, input);
}

/* Keeps the routers' order, and the order of equals. */
static void sort_by_rank(const Channel *channels, uint32_t *list, const uint32_t *end)
{
    for (uint32_t *next = list + 1; next < end; next++) {
        uint32_t own = *next, *at = next;
        const Channel *channel = &channels[own];
        for (; at > list && (channels[at[-1]].rank > channel->rank) &
                                (channels[at[-1]].router == channel->router);
             at--)
            *at = at[-1];
        *at = own;
    }
}

static void allocate(Shard *s, uint64_t tick)
{
    const Fabric *f = s->fabric;
    const Network *network = f->network;
    bool is_by_age = f->spec->allocation == ALLOCATE_OLDEST;
    uint64_t cycle = cycle_of(f->spec, tick);
    uint32_t *requests = s->spare[0], *end = take_marks(s->asking[tick & f->mark_mask], s->channels,
                                                        s->first_channel, requests);
    for (const uint32_t *at = requests; is_by_age && at < end; at++) {
        Channel *channel = &f->channels[*at];
        channel->rank = channel->first == NO_INDEX ? 0 : s->packets.at[channel->first].id;
    }
    sort_by_rank(f->channels, requests, end);
    Marks granted = s->ready[(tick + f->spec->vc_delay) & f->mark_mask];
    for (const uint32_t *at = requests; at < end; at++) {
        Channel *channel = &f->channels[*at];
        if (f->outlets[channel->port].role == ROLE_INJECT) {
            inject(s, network->ports.at[channel->port].node, tick, cycle);
            continue;
        }
        Packet *packet = &s->packets.at[channel->first];
        Way ways[MOST_WAYS], *way = ways;
        uint32_t count = network->routing->route(network, channel->router, packet, &s->gauge, ways),
                 index = channel->first;
        uint64_t open;
        while (!(open = f->outlets[way->port].open & way->vcs) && ++way < ways + count) {
        }
        if (!open) {
            channel->rank = is_by_age ? channel->rank : MIN(channel->rank, tick);
            wait_for_channel(s, *at, ways, count);
            continue;
        }
        channel->rank = is_by_age ? channel->rank : NEVER;
        channel->first = packet->next, packet->hops++;
        connect(s, *at, index, way->port, open);
        mark(granted, *at - s->first_channel);
    }
    if (end > requests)
        s->marked_until = MAX(s->marked_until, tick + f->spec->vc_delay);
    while (heap_least(&s->sources) >> NODE_BITS <= cycle)
        inject(s, (uint32_t)heap_pop(&s->sources) & ((1U << NODE_BITS) - 1), tick, cycle);
}

void park_transfer(const Fabric *f, uint32_t channel)
{
    f->counters[f->counters[FLITS(channel)] ? f->transfers[channel].credits : FLITS(channel)] = -1;
}

static void append_queue(Queue *to, Queue *from)
{
    memcpy(to->at + to->count, from->at, from->count * sizeof *to->at);
    to->count += from->count, from->count = 0;
}

/* The order of the queue is the allocation. Those that lost keep their places; those that have
 * become ready follow; and those that won go last, or first if they hold the switch. */
static APART void line_up(Shard *s, uint64_t tick)
{
    const Fabric *f = s->fabric;
    bool is_ordered = f->spec->matching != MATCH_ISLIP || f->is_relaxed;
    Allocation allocation = is_ordered ? f->spec->allocation : ALLOCATE_ROUND_ROBIN;
    Marks ready = s->ready[tick & f->mark_mask];
    if (allocation == ALLOCATE_HOLD) {
        Queue holders = s->winners;
        append_queue(&holders, &s->queue);
        s->winners = s->queue, s->queue = holders;
    } else if (allocation == ALLOCATE_OLDEST) {
        append_queue(&s->queue, &s->winners);
        while (s->queue.count)
            mark(ready, s->queue.at[--s->queue.count] - s->first_channel);
    }
    uint32_t *kept = s->queue.at + s->queue.count;
    for (const uint32_t *at = kept, *end = take_marks(ready, s->channels, s->first_channel, kept);
         at < end; at++) {
        if (f->counters[FLITS(*at)] && f->counters[f->transfers[*at].credits])
            *kept++ = *at;
        else
            park_transfer(f, *at);
    }
    s->queue.count = (uint32_t)(kept - s->queue.at);
    if (allocation == ALLOCATE_OLDEST)
        sort_by_rank(f->channels, s->queue.at, kept);
    if (is_ordered)
        append_queue(&s->queue, &s->winners);
}

void begin_tick(Shard *s, uint64_t tick)
{
    arrive(s, tick);
    allocate(s, tick);
    line_up(s, tick);
}

/* The packet has left its node, or has reached it. */
static void finish_at_node(Shard *s, uint32_t output, uint64_t tick, uint64_t arrival)
{
    const Fabric *f = s->fabric;
    const NetPort *port = &f->network->ports.at[f->channels[output].port];
    if (port->role == ROLE_INJECT) {
        uint64_t due = f->traffic->injectors[port->node].due;
        if (due != NEVER)
            heap_push(&s->arena, &s->sources, due << NODE_BITS | port->node);
        return;
    }
    Channel *beyond = &f->channels[output + f->network->vcs];
    uint32_t index = beyond->first;
    deliver(f->traffic, s->ledger, &s->packets.at[index],
            arrival ? arrival : tick + f->spec->switch_delay + flight_cycles(port));
    beyond->first = NO_INDEX;
    free_packet(s, index);
}

void finish_transfers(Shard *s, const uint32_t *inputs, size_t count, uint64_t tick,
                      uint64_t arrival)
{
    const Fabric *f = s->fabric;
    int32_t *restrict counters = f->counters;
    uint32_t *restrict at_nodes = s->spare[1], first = s->first_channel,
                       least = f->scenario->reopening;
    uint64_t next = tick + 1 + f->spec->routing_delay;
    Marks asking = s->asking[next & f->mark_mask];
    size_t ends = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t input = inputs[i], output = at_nodes[ends] = f->transfers[input].credits / 2;
        Outlet *outlet = &f->outlets[f->channels[output].port];
        uint32_t is_source = outlet->role == ROLE_INJECT,
                 is_idle = !((uint32_t)counters[FLITS(input)] | is_source);
        int32_t needed = (int32_t)MAX(least, is_source);
        ends += outlet->role != ROLE_LINK;
        f->channels[output].holder = NO_INDEX;
        if (counters[CREDITS(output)] < needed)
            counters[CREDITS(output)] -= needed;
        else
            reopen(s, outlet, output, tick + 1);
        counters[FLITS(input)] -= (int32_t)is_idle;
        mark_word(asking, (input - first) / 64,
                  (uint64_t) !(is_idle | is_source) << (input - first) % 64);
    }
    for (size_t i = 0; i < ends; i++)
        finish_at_node(s, at_nodes[i], tick, arrival);
    s->marked_until = MAX(s->marked_until, count ? next : 0);
}

uint64_t next_work(const Shard *s, uint64_t tick)
{
    const Fabric *f = s->fabric;
    if (s->queue.count || s->winners.count || tick <= s->marked_until)
        return tick;
    uint64_t next = s->sources.count ? first_tick(f->spec, s->sources.at[0] >> NODE_BITS) : NEVER;
    uint32_t horizon = s->wheel.blocks_used ? f->bucket_mask + 1 - f->window * f->stride : 0;
    for (uint32_t ahead = 0; ahead < horizon && tick + ahead / f->stride < next; ahead++)
        if (s->wheel.buckets[((uint32_t)tick * f->stride + ahead) & f->bucket_mask])
            next = tick + ahead / f->stride;
    return MAX(tick, next);
}
