/* Orders steps so that each guard is tested as seldom as can be. This is list scheduling with a
 * list for each guard, whose items are steps and the guards below it. It goes from the end of the
 * cycle to its start, so a value is made just before it is used. A guard is entered when all
 * outside it that uses it is placed. If nothing else can go on, one is entered for a part of its
 * steps; a group never has to be.
 *
 * Registers are updated in place, so a step that reads one comes before its updates, unless their
 * guards exclude each other. When all is stuck that way, a register is saved. */
#include "schedule/guards.h"

/* How ready an item is. Only a group goes without waiting for updates. */
typedef enum { FREE, HAS_SPOILERS, INCOMPLETE } Rank;
enum { MOST_COMPARED = 24 };

typedef struct {
    uint32_t users, spoilers; /* that are outside it and not yet placed */
} Waits;

/* Each entry is a rank, a position and an item, and the least comes first. */
typedef LIST(uint64_t) Heap;
enum { ITEM_BITS = 31, POSITION_BITS = 30 };

typedef struct {
    Arena arena;
    Steps *steps;
    const Node *nodes;
    const Guard *guards;
    uint32_t count;     /* of nodes; guard g is item count + g */
    uint32_t *position; /* by origin: from the end */
    Numbers *needs;     /* by node: the steps that must come before it */
    Numbers *spoilers;  /* by node: the updates that would change what it reads */
    Numbers *readers;   /* by node: the reverse */
    Numbers *updates;   /* by register: its steps */
    Waits *waits;       /* by item */
    Heap *heaps;        /* by guard */
    Heap *stuck;        /* by group: steps that wait only for updates */
    bool *is_placed, *is_open;
    bool *is_saved; /* by register */
    Numbers order, operands;
} Orderer;

static void push(Arena *arena, Heap *heap, uint64_t entry)
{
    PUSH(arena, *heap, entry);
    for (uint32_t i = heap->count - 1; i && heap->at[(i - 1) / 2] > entry; i = (i - 1) / 2)
        heap->at[i] = heap->at[(i - 1) / 2], heap->at[(i - 1) / 2] = entry;
}

static uint32_t pop(Heap *heap)
{
    uint64_t least = heap->at[0], last = heap->at[--heap->count];
    uint32_t i = 0;
    for (uint32_t child; (child = 2 * i + 1) < heap->count; i = child) {
        child += child + 1 < heap->count && heap->at[child + 1] < heap->at[child];
        if (heap->at[child] >= last)
            break;
        heap->at[i] = heap->at[child];
    }
    heap->at[i] = last;
    return (uint32_t)least & low_mask(ITEM_BITS);
}

static uint64_t entry_of(Rank rank, uint64_t position, uint32_t item)
{
    return ((uint64_t)rank << POSITION_BITS | position) << ITEM_BITS | item;
}

/* Lists a guard under its parent if any of it can run. Of those that are incomplete, the one that
 * can run most comes first. */
static void offer_guard(Orderer *o, uint32_t g)
{
    Waits waits = o->waits[o->count + g];
    bool is_group = o->guards[g].condition == NONE;
    Heap heap = is_group && !o->heaps[g].count ? o->stuck[g] : o->heaps[g];
    if (o->is_open[g] || !heap.count || (is_group && waits.users))
        return;
    Rank rank = !waits.users && !waits.spoilers ? FREE : is_group ? HAS_SPOILERS : INCOMPLETE;
    uint64_t position = rank == INCOMPLETE ? ~(uint64_t)heap.count : heap.at[0] >> ITEM_BITS;
    push(&o->arena, &o->heaps[o->guards[g].parent],
         entry_of(rank, position & low_mask(POSITION_BITS), o->count + g));
    offer_guard(o, o->guards[g].parent);
}

static void offer(Orderer *o, uint32_t item)
{
    if (item >= o->count) {
        offer_guard(o, item - o->count);
    } else if (!o->waits[item].users && !o->is_placed[item]) {
        uint32_t guard = o->steps->guard.at[item], group = o->guards[guard].group;
        bool is_stuck = o->waits[item].spoilers;
        push(&o->arena, is_stuck ? &o->stuck[group] : &o->heaps[guard],
             entry_of(FREE, o->position[o->steps->origin.at[item]], item));
        offer_guard(o, is_stuck ? group : guard);
    }
}

/* Counts or releases the wait of a step for a later one, and of the guards that only it is in. */
static void change_wait(Orderer *o, Ref first, Ref second, bool is_user, bool is_released)
{
    const uint32_t *guard = o->steps->guard.at;
    uint32_t common = common_guard(o->guards, guard[first], guard[second]);
    for (uint32_t item = first, g = guard[first];; item = o->count + g, g = o->guards[g].parent) {
        uint32_t *count = is_user ? &o->waits[item].users : &o->waits[item].spoilers;
        if (!is_released)
            ++*count;
        else if (!--*count)
            offer(o, item);
        if (g == common)
            return;
    }
}

/* Updates keep their order, so a reader waits only for the first that could run with it. */
static void add_reader(Orderer *o, Ref reader, uint32_t guard, Numbers updates)
{
    uint32_t i = 0;
    while (i < updates.count && i < MOST_COMPARED &&
           exclude_each_other(o->steps, guard, o->steps->guard.at[updates.at[i]]))
        i++;
    if (i == updates.count || updates.at[i] == reader)
        return;
    PUSH(&o->arena, o->spoilers[reader], updates.at[i]);
    PUSH(&o->arena, o->readers[updates.at[i]], reader);
    change_wait(o, reader, updates.at[i], false, false);
}

static void release_readers(Orderer *o, Ref update)
{
    for (uint32_t i = 0; i < o->readers[update].count; i++)
        change_wait(o, o->readers[update].at[i], update, false, true);
    o->readers[update].count = 0;
}

static void save_registers(Orderer *o, Ref reader)
{
    for (uint32_t i = 0; i < o->spoilers[reader].count; i++) {
        Ref spoiler = o->spoilers[reader].at[i];
        if (o->is_placed[spoiler])
            continue;
        Numbers updates = o->updates[o->nodes[spoiler].imm];
        o->is_saved[o->nodes[spoiler].imm] = true;
        for (uint32_t j = 0; j < updates.count; j++)
            release_readers(o, updates.at[j]);
    }
}

static void add_need(Orderer *o, Ref first, Ref second)
{
    if (o->steps->guard.at[first] == NOT_RUN || o->steps->guard.at[second] == NOT_RUN)
        return;
    PUSH(&o->arena, o->needs[second], first);
    change_wait(o, first, second, true, false);
}

static void count_waits(Orderer *o, const Module *module)
{
    const Steps *s = o->steps;
    EACH_NODE (ref, &s->graph)
        if (o->nodes[ref].op == OP_NEXT && s->guard.at[ref] != NOT_RUN)
            PUSH(&o->arena, o->updates[o->nodes[ref].imm], ref);
    EACH_NODE (ref, &s->graph) {
        if (s->guard.at[ref] == NOT_RUN)
            continue;
        operands_of(&o->arena, s, ref, &o->operands);
        for (uint32_t i = 0; i < o->operands.count; i++) {
            const Node *operand = &o->nodes[o->operands.at[i]];
            add_need(o, o->operands.at[i], ref);
            /* A condition is read whether or not it holds. */
            if (operand->op == OP_REG)
                add_reader(o, ref, i < o->nodes[ref].count ? s->guard.at[ref] : ALWAYS,
                           o->updates[operand->imm]);
        }
        add_need(o, s->after.at[ref], ref);
    }
    Precedences order = memory_order(&o->arena, module);
    for (uint32_t i = 0; i < order.count; i++)
        add_need(o, order.at[i].first, order.at[i].second);
}

static void place(Orderer *o, Ref ref)
{
    o->is_placed[ref] = true;
    PUSH(&o->arena, o->order, ref);
    release_readers(o, ref);
    for (uint32_t i = 0; i < o->needs[ref].count; i++)
        change_wait(o, o->needs[ref].at[i], ref, true, true);
}

static void enter(Orderer *o, uint32_t guard)
{
    o->is_open[guard] = true;
    while (o->heaps[guard].count || o->stuck[guard].count) {
        bool is_stuck = !o->heaps[guard].count;
        uint32_t item = pop(is_stuck ? &o->stuck[guard] : &o->heaps[guard]);
        if (item >= o->count)
            enter(o, item - o->count);
        else if (!o->is_placed[item] && is_stuck)
            save_registers(o, item);
        else if (!o->is_placed[item])
            place(o, item);
    }
    o->is_open[guard] = false;
}

/* Each step has one user more until its half of the cycle has its turn. */
static void place_all(Orderer *o, const Module *module)
{
    const Steps *s = o->steps;
    const bool *is_early = find_early(&o->arena, module);
    EACH_NODE (ref, &s->graph)
        o->waits[ref].users++;
    for (uint32_t early = 0; early < 2; early++) {
        o->is_open[ALWAYS] = true;
        EACH_NODE (ref, &s->graph)
            if (s->guard.at[ref] != NOT_RUN && is_early[s->origin.at[ref]] == early &&
                !--o->waits[ref].users)
                offer(o, ref);
        enter(o, ALWAYS);
    }
    for (uint32_t i = 0, j = o->order.count; i + 1 < j--; i++) {
        Ref first = o->order.at[i];
        o->order.at[i] = o->order.at[j], o->order.at[j] = first;
    }
}

/* Gives a guard to each source that must be saved: one that covers its update and the readers after
 * it, but within the update's group. A group cannot see the host change a value, so those that one
 * reads are saved too, at the start. */
static void guard_saves(Orderer *o)
{
    uint32_t *guard = o->steps->guard.at;
    bool *is_updated = NEW(&o->arena, bool, o->count); /* by first step */
    for (uint32_t i = 0; i < o->order.count; i++) {
        Ref reader = o->order.at[i];
        operands_of(&o->arena, o->steps, reader, &o->operands);
        for (uint32_t j = 0; j < o->operands.count; j++) {
            Ref ref = o->operands.at[j];
            const Node *node = &o->nodes[ref];
            Numbers updates = node->op == OP_REG ? o->updates[node->imm] : (Numbers){0};
            if (updates.count && o->is_saved[node->imm] && is_updated[updates.at[0]]) {
                uint32_t own = guard[ref] == NOT_RUN ? guard[updates.at[0]] : guard[ref];
                uint32_t common = common_guard(o->guards, own, guard[reader]);
                guard[ref] = common == ALWAYS ? o->guards[own].group : common;
            } else if ((node->op == OP_INPUT || (node->op == OP_REG && !updates.count)) &&
                       o->guards[guard[reader]].group != ALWAYS) {
                guard[ref] = ALWAYS;
            }
        }
        is_updated[reader] = true;
    }
}

/* A save comes just before the block, directly under its own guard, that holds the first update. */
static Numbers with_saves(Arena *arena, Orderer *o, const Module *module)
{
    const uint32_t *guard = o->steps->guard.at;
    const Ref *saved = register_nodes(&o->arena, module, OP_REG);
    Numbers order = {0}, *before = NEW(&o->arena, Numbers, o->order.count);
    EACH_NODE (ref, &module->graph)
        if (guard[ref] == ALWAYS && !o->nodes[ref].count &&
            (o->nodes[ref].op == OP_INPUT || !o->updates[o->nodes[ref].imm].count))
            PUSH(arena, order, ref);
    uint32_t entered[DEEPEST_GUARD + 2] = {0}; /* by depth: where the block began */
    for (uint32_t i = 0, previous = ALWAYS; i < o->order.count;
         previous = guard[o->order.at[i++]]) {
        Ref ref = o->order.at[i];
        for (uint32_t depth = o->guards[common_guard(o->guards, previous, guard[ref])].depth;
             depth <= DEEPEST_GUARD;)
            entered[++depth] = i;
        Ref save = o->nodes[ref].op == OP_NEXT && o->steps->after.at[ref] == NONE
                       ? saved[o->nodes[ref].imm]
                       : NONE;
        if (guard[save] != NOT_RUN)
            PUSH(&o->arena, before[entered[o->guards[guard[save]].depth + 1]], save);
    }
    for (uint32_t i = 0; i < o->order.count; i++) {
        for (uint32_t depth = 0; depth <= DEEPEST_GUARD; depth++)
            for (uint32_t j = 0; j < before[i].count; j++)
                if (o->guards[guard[before[i].at[j]]].depth == depth)
                    PUSH(arena, order, before[i].at[j]);
        PUSH(arena, order, o->order.at[i]);
    }
    return order;
}

Numbers order_blocks(Arena *arena, const Module *module, Steps *steps, Numbers usual)
{
    Orderer o = {.steps = steps,
                 .nodes = steps->graph.nodes.at,
                 .guards = steps->guards.at,
                 .count = steps->graph.nodes.count};
    o.position = NEW(&o.arena, uint32_t, o.count);
    o.needs = NEW(&o.arena, Numbers, o.count);
    o.spoilers = NEW(&o.arena, Numbers, o.count);
    o.readers = NEW(&o.arena, Numbers, o.count);
    o.stuck = NEW(&o.arena, Heap, steps->guards.count);
    o.is_saved = NEW(&o.arena, bool, module->registers.count);
    o.updates = NEW(&o.arena, Numbers, module->registers.count);
    o.waits = NEW(&o.arena, Waits, o.count + steps->guards.count);
    o.heaps = NEW(&o.arena, Heap, steps->guards.count);
    o.is_placed = NEW(&o.arena, bool, o.count);
    o.is_open = NEW(&o.arena, bool, steps->guards.count);
    for (uint32_t i = 0; i < usual.count; i++)
        o.position[usual.at[i]] = usual.count - i;
    count_waits(&o, module);
    place_all(&o, module);
    uint32_t wanted = 0;
    EACH_NODE (ref, &steps->graph)
        wanted += steps->guard.at[ref] != NOT_RUN;
    guard_saves(&o);
    Numbers order = o.order.count == wanted ? with_saves(arena, &o, module) : (Numbers){0};
    arena_free(&o.arena);
    return order;
}
