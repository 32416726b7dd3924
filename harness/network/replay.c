/* A packet starts at its own time, or once all that it depends on have arrived, if that is later.
 * Those come before it in the trace, so only packets that are under way need be remembered. */
#include "network/replay.h"

#include <search.h>
#include <stdlib.h>

enum { TAG_BITS = 24, USUAL_LIVE = 1 << 20, LIVE_BY_NODE = 64 };

/* A packet that others have named as their dependent. */
typedef struct Waiter {
    uint32_t name, parents; /* the latter are not yet delivered */
    uint32_t tag;           /* NO_INDEX until it has been read */
    uint64_t earliest;
} Waiter;

static int by_name(const void *left, const void *right)
{
    uint32_t a = ((const Waiter *)left)->name, b = ((const Waiter *)right)->name;
    return (a > b) - (a < b);
}

static bool read_item(Replay *r, Error *error)
{
    const Spec *spec = r->trace.network->spec;
    r->has_item = r->trace.next(&r->trace, &r->item, error);
    if (!r->has_item)
        return error->status == STATUS_OK;
    r->has_item = !spec->has_cycles || r->item.cycle < spec->cycles;
    return true;
}

bool open_replay(Arena *arena, Replay *r, Course *course, Engine *engine, Error *error)
{
    const Network *network = &course->scenario->network;
    *r = (Replay){.arena = arena,
                  .traffic = &course->traffic,
                  .engine = engine,
                  .most_live = MIN(1U << TAG_BITS, USUAL_LIVE + LIVE_BY_NODE * network->nodes)};
    return open_trace_file(arena, &r->trace, network, course->rate, error) && read_item(r, error);
}

void close_replay(Replay *r)
{
    for (uint32_t i = 0; i < r->dependents.count; i++)
        free(r->dependents.at[i]);
    tdestroy(r->waiters, free);
    close_trace(&r->trace);
}

static void offer(Replay *r, uint32_t tag)
{
    Packet *packet = &r->traffic->offered.at[tag];
    Injector *injector = &r->traffic->injectors[packet->source];
    if (injector->first == NO_INDEX) {
        injector->first = tag, injector->due = packet->created;
        r->engine->wake(r->engine, packet->source);
    } else {
        r->traffic->offered.at[injector->last].next = tag;
    }
    injector->last = tag;
}

static Waiter *find_waiter(const Replay *r, uint32_t name)
{
    Waiter **found = tfind(&(Waiter){.name = name}, &r->waiters, by_name);
    return found ? *found : NULL;
}

static void release(Replay *r, Waiter *waiter)
{
    Packet *packet = &r->traffic->offered.at[waiter->tag];
    packet->created = MAX(packet->created, waiter->earliest);
    heap_push(r->arena, &r->released, packet->created << TAG_BITS | waiter->tag);
    tdelete(waiter, &r->waiters, by_name);
    free(waiter);
}

static bool list_dependents(Replay *r, uint32_t tag, Error *error)
{
    const TraceItem *item = &r->item;
    Waiter **list = r->dependents.at[tag] = calloc(item->dependent_count + 1, sizeof(Waiter *));
    for (uint32_t i = 0; list && i < item->dependent_count; i++) {
        if (item->dependents[i] <= item->name)
            return bad_input(error, ((Where){r->trace.path, 0}),
                             "packet %u names packet %u as waiting for it, which is not later",
                             item->name, item->dependents[i]);
        Waiter *waiter = find_waiter(r, item->dependents[i]);
        if (!waiter && (waiter = malloc(sizeof *waiter))) {
            *waiter = (Waiter){item->dependents[i], 0, NO_INDEX, 0};
            if (!tsearch(waiter, &r->waiters, by_name))
                free(waiter), waiter = NULL;
        }
        if (!(list[i] = waiter))
            return unavailable(error, "out of memory");
        waiter->parents++;
    }
    return list || unavailable(error, "out of memory");
}

static bool admit(Replay *r, Error *error)
{
    const TraceItem *item = &r->item;
    uint32_t tag = r->free_tags.count ? r->free_tags.at[--r->free_tags.count] : r->dependents.count;
    if (tag == r->dependents.count) {
        PUSH(r->arena, r->traffic->offered, (Packet){0});
        PUSH(r->arena, r->dependents, NULL);
    }
    r->live++;
    r->traffic->offered.at[tag] = (Packet){.id = r->trace.count - 1,
                                           .created = item->cycle,
                                           .source = item->source,
                                           .destination = item->destination,
                                           .via = NO_INDEX,
                                           .tag = tag,
                                           .next = NO_INDEX,
                                           .flits = (uint16_t)item->flits};
    if (!r->trace.has_dependencies)
        return offer(r, tag), true;
    Waiter *waiter = find_waiter(r, item->name);
    if (!waiter)
        offer(r, tag);
    else if (waiter->tag != NO_INDEX)
        return bad_input(error, ((Where){r->trace.path, 0}), "two packets have the id %u",
                         item->name);
    else if (waiter->tag = tag, !waiter->parents)
        release(r, waiter);
    return !item->dependent_count || list_dependents(r, tag, error);
}

static uint64_t next_released(const Replay *r)
{
    return r->released.count ? heap_least(&r->released) >> TAG_BITS : NEVER;
}

static uint64_t next_read(const Replay *r)
{
    return r->has_item && r->live < r->most_live ? r->item.cycle : NEVER;
}

uint64_t next_offer(const Replay *r)
{
    return MIN(next_released(r), next_read(r));
}

bool offer_until(Replay *r, uint64_t end, Error *error)
{
    const Spec *spec = r->trace.network->spec;
    while (next_offer(r) < end) {
        bool is_left_out = !spec->has_self_traffic && r->item.source == r->item.destination;
        if (next_released(r) <= next_read(r))
            offer(r, (uint32_t)heap_pop(&r->released) & ((1U << TAG_BITS) - 1));
        else if ((!is_left_out && !admit(r, error)) || !read_item(r, error))
            return false;
    }
    r->has_overflowed |= r->has_item && r->item.cycle < end;
    return true;
}

void note_delivery(Replay *r, const Delivery *delivery)
{
    Waiter **list = r->dependents.at[delivery->tag];
    for (Waiter **at = list; at && *at; at++) {
        Waiter *waiter = *at;
        waiter->earliest = MAX(waiter->earliest, delivery->delivered + 1);
        if (!--waiter->parents && waiter->tag != NO_INDEX)
            release(r, waiter);
    }
    free(list);
    r->dependents.at[delivery->tag] = NULL, r->live--;
    PUSH(r->arena, r->free_tags, delivery->tag);
}
