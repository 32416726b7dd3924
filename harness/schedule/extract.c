/* Makes a module of each part. A register that crosses between parts gets a handle on both sides,
 * and is copied before each cycle. Those that a part sends lie together, sorted by who reads them
 * (RepCut, section 5.2) and then by whether they are busy, so that idle cache lines need not move.
 *
 * A memory that several parts touch is copied to each that reads it. Its writes cross in registers
 * and are made at the start of the next cycle, so no second barrier is needed. */
#include "ir/build.h"
#include "schedule/parts.h"

#include <stdlib.h>

/* A register, or an input, that a part other than its owner reads. */
typedef struct {
    uint64_t owner, is_bit, readers, is_busy, node; /* in the order that sorts them */
    uint32_t slot;
} Shared;

typedef struct {
    Arena arena;
    Netlist *netlist;
    const Module *module;
    /* The module, with its late writes at the end. */
    Graph graph;
    LIST(Register) registers;
    LIST(uint64_t) in;
    LIST(const Activity *) activities;
    uint64_t *holders;       /* by memory */
    bool *is_late, *is_sent; /* by memory, by register */
    LIST(Shared) shared;
} Extractor;

static Ref add_node(Extractor *x, Node node, uint64_t in, Ref origin)
{
    if (node.count)
        node.arg = arena_copy(&x->arena, node.arg, node.count, sizeof(Ref));
    PUSH(&x->arena, x->graph.nodes, node);
    PUSH(&x->arena, x->in, in);
    const Activity *activity = x->activities.at[origin];
    PUSH(&x->arena, x->activities, activity);
    return x->graph.nodes.count - 1;
}

/* A register of the writer's that holds the value for the next cycle. `known` is by node. */
static Ref delayed(Extractor *x, Ref value, uint64_t writer, Ref *known)
{
    static const Word zero = 0;
    if (known[value] != NONE && x->in.at[known[value] + 1] == writer)
        return known[value];
    uint32_t width = x->graph.nodes.at[value].width, index = x->registers.count;
    PUSH(&x->arena, x->registers, (Register){"$write", width, &zero, 0});
    known[value] = add_node(x, (Node){.op = OP_REG, .width = width, .imm = index}, 0, value);
    add_node(x, (Node){.op = OP_NEXT, .imm = index, .count = 1, .arg = &value}, writer, value);
    return known[value];
}

static void delay_writes(Extractor *x)
{
    const Graph *graph = &x->module->graph;
    Ref *known = NEW(&x->arena, Ref, graph->nodes.count);
    EACH_NODE (ref, graph)
        if (graph->nodes.at[ref].op == OP_READ)
            x->holders[graph->nodes.at[ref].imm] |= x->in.at[ref];
    EACH_NODE (ref, graph)
        if (graph->nodes.at[ref].op == OP_WRITE)
            x->is_late[graph->nodes.at[ref].imm] |=
                x->holders[graph->nodes.at[ref].imm] != x->in.at[ref];
    EACH_NODE (ref, graph) {
        Node write = graph->nodes.at[ref];
        if (write.op != OP_WRITE || !x->is_late[write.imm])
            continue;
        Ref args[WRITE_CLOCK];
        for (uint32_t i = 0; i < COUNT_OF(args); i++) {
            /* Even a constant enable must be 0 before the first cycle. */
            bool is_fixed = graph->nodes.at[write.arg[i]].op == OP_CONST && i != WRITE_ENABLE;
            args[i] = is_fixed ? write.arg[i] : delayed(x, write.arg[i], x->in.at[ref], known);
            x->in.at[args[i]] |= x->holders[write.imm];
        }
        write.arg = args, x->in.at[ref] = 0;
        add_node(x, write, x->holders[write.imm], ref);
    }
}

static int by_place(const void *left, const void *right)
{
    const Shared *a = left, *b = right;
    const uint64_t pairs[][2] = {{a->owner, b->owner},
                                 {a->is_bit, b->is_bit},
                                 {a->readers, b->readers},
                                 {a->is_busy, b->is_busy},
                                 {a->node, b->node}};
    for (size_t i = 0; i < COUNT_OF(pairs); i++)
        if (pairs[i][0] != pairs[i][1])
            return pairs[i][0] < pairs[i][1] ? -1 : 1;
    return 0;
}

static void find_shared(Extractor *x)
{
    uint64_t *owners = NEW(&x->arena, uint64_t, x->registers.count);
    EACH_NODE (ref, &x->graph)
        if (x->graph.nodes.at[ref].op == OP_NEXT)
            owners[x->graph.nodes.at[ref].imm] = x->in.at[ref];
    EACH_NODE (ref, &x->graph) {
        const Node *node = &x->graph.nodes.at[ref];
        const Activity *activity = x->activities.at[ref];
        uint64_t owner = node->op == OP_REG ? owners[node->imm] : 1;
        if ((node->op == OP_REG || node->op == OP_INPUT) && x->in.at[ref] & ~owner)
            PUSH(&x->arena, x->shared,
                 (Shared){(uint64_t)__builtin_ctzll(owner), node->width == 1,
                          x->in.at[ref] & ~owner, activity && share_of(activity->changes) > 0, ref,
                          0});
    }
    if (x->shared.count)
        qsort(x->shared.at, x->shared.count, sizeof(Shared), by_place);
}

/* Gives out one part's handles. */
typedef struct {
    uint32_t last[2];    /* of words and of bits */
    uint32_t first_word; /* the slot of the first */
} Handles;

static uint32_t slot_of(const Handles *handles, uint32_t handle, bool is_bit)
{
    return (is_bit ? 0 : handles->first_word) + handle - 1;
}

static void place_sent(Extractor *x, Handles *handles)
{
    handles[0].first_word = port_words(x->module->inputs) + port_words(x->module->outputs);
    for (uint32_t i = 0; i < x->registers.count; i++)
        handles[0].last[false] = MAX(handles[0].last[false], x->registers.at[i].handle);
    for (uint32_t i = 0; i < x->shared.count; i++) {
        Shared *shared = &x->shared.at[i];
        const Node *node = &x->graph.nodes.at[shared->node];
        shared->slot = node->imm;
        if (node->op == OP_INPUT)
            continue;
        x->is_sent[node->imm] = true;
        uint32_t *handle = &x->registers.at[node->imm].handle;
        if (!*handle)
            *handle = ++handles[shared->owner].last[shared->is_bit];
        shared->slot = slot_of(&handles[shared->owner], *handle, shared->is_bit);
    }
}

static void add_route(Arena *arena, Routes *routes, Route route)
{
    Route *last = routes->count ? &routes->at[routes->count - 1] : NULL;
    if (last && last->is_bit == route.is_bit && last->owner == route.owner &&
        last->from + last->count == route.from && last->to + last->count == route.to)
        last->count++;
    else
        PUSH(arena, *routes, route);
}

/* What a part takes from the others becomes registers with no next value. */
static void add_received(Extractor *x, Builder *b, uint32_t p, Handles *handles, Part *part,
                         Ref *map)
{
    static const Word zero = 0;
    for (uint32_t i = 0; i < x->shared.count; i++) {
        const Shared *shared = &x->shared.at[i];
        if (!(shared->readers >> p & 1))
            continue;
        uint32_t handle = ++handles->last[shared->is_bit];
        uint32_t width = x->graph.nodes.at[shared->node].width;
        map[shared->node] = source(
            b, OP_REG, width, add_register(b->module, (Register){"$shared", width, &zero, handle}));
        add_route(&x->netlist->arena, &part->routes,
                  (Route){(uint32_t)shared->is_bit, (uint32_t)shared->owner, shared->slot,
                          slot_of(handles, handle, shared->is_bit), 1});
    }
}

static Part extract_part(Extractor *x, uint32_t p, Handles *handles)
{
    Module *m = add_module(x->netlist, x->module->name);
    Part part = {.module = m};
    m->lowered = true;
    if (p == 0)
        m->inputs = x->module->inputs, m->outputs = x->module->outputs;
    for (uint32_t i = 0; i < x->module->memories.count; i++) {
        Memory memory = x->module->memories.at[i];
        memory.is_late = x->is_late[i], memory.handle = x->holders[i] >> p & 1 ? memory.handle : 0;
        PUSH(m->arena, m->memories, memory);
    }
    Builder b = build_start(m, NULL);
    Ref *map = NEW(&b.scratch, Ref, x->graph.nodes.count);
    uint32_t *index = NEW(&b.scratch, uint32_t, x->registers.count); /* from 1 */
    add_received(x, &b, p, handles, &part, map);
    EACH_NODE (ref, &x->graph) {
        if (!(x->in.at[ref] >> p & 1) || map[ref] != NONE)
            continue;
        Node node = renamed(&b, &x->graph.nodes.at[ref], map);
        if (node.op == OP_REG || node.op == OP_NEXT) {
            if (!index[node.imm])
                index[node.imm] = add_register(m, x->registers.at[node.imm]) + 1;
            node.imm = index[node.imm] - 1;
        }
        map[ref] = build(&b, node);
    }
    const Activity **profile = NEW(m->arena, const Activity *, b.graph.nodes.count);
    EACH_NODE (ref, &x->graph)
        profile[map[ref]] = x->activities.at[ref];
    bool *is_sent = NEW(m->arena, bool, m->registers.count);
    for (uint32_t i = 0; i < x->registers.count; i++)
        if (index[i])
            is_sent[index[i] - 1] = x->is_sent[i];
    m->is_sent = is_sent;
    part.profile = x->activities.at[1] ? profile : NULL;
    build_finish(&b);
    return part;
}

void extract_parts(Netlist *netlist, const Module *module, Profile profile, const uint64_t *in,
                   uint32_t count, Division *division)
{
    Extractor x = {.netlist = netlist, .module = module};
    for (Ref ref = 0; ref < module->graph.nodes.count; ref++) {
        PUSH(&x.arena, x.graph.nodes, module->graph.nodes.at[ref]);
        PUSH(&x.arena, x.in, in[ref]);
        PUSH(&x.arena, x.activities, profile ? profile[ref] : NULL);
    }
    for (uint32_t i = 0; i < module->registers.count; i++)
        PUSH(&x.arena, x.registers, module->registers.at[i]);
    x.holders = NEW(&x.arena, uint64_t, module->memories.count);
    x.is_late = NEW(&x.arena, bool, module->memories.count);
    delay_writes(&x);
    find_shared(&x);
    x.is_sent = NEW(&x.arena, bool, x.registers.count);
    Handles handles[MOST_PARTS] = {0};
    place_sent(&x, handles);
    for (uint32_t p = 0; p < count; p++) {
        Part part = extract_part(&x, p, &handles[p]);
        PUSH(&netlist->arena, division->parts, part);
    }
    arena_free(&x.arena);
}
