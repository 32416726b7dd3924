/* A latch, a port or a clock is often enabled only while the latch in front of it is closed, as the
 * two halves of a flip-flop are. If both enables are gated, events.c cannot see that: to it both
 * may be open, and a loop through them never settles. So what is shown never to see a latch open is
 * made to read the latch's held value, which does not follow its input. */
#include "opt/events.h"
#include "opt/passes.h"

/* The logic between the two is copied, and so has to be small. */
enum { LARGEST_CONE = 4096 };

typedef struct {
    Arena arena;
    Module *module;
    const Node *nodes;
    const Ref *async; /* by register */
    bool *is_latch;   /* by register */
    uint32_t *held;   /* by register: the one with its held value, or 0 */
    bool *has_latch;  /* by node: one is behind it, with no other state between */
    Numbers latches;  /* by added register */
    const Ref *map;
    /* For one operand. */
    Index copies, verdicts;
    Ref guard;
    bool is_guard; /* The operand is the guard itself. */
    uint32_t visited;
} Closer;

static bool never_both(const Closer *c, Ref open, bool guard_value)
{
    Fact first = {.condition = open, .value = true};
    return contradict(c->nodes, &(Fact){c->guard, guard_value, .parent = &first}, NULL, NULL);
}

/* A guard that is always on while the latch is open does not see it either. */
static bool is_hidden(Closer *c, uint32_t latch)
{
    enum { UNTRIED, SEEN, HIDDEN };
    Ref open = c->nodes[c->async[latch]].arg[ASYNC_ACTIVE];
    uint64_t key = pair_key(c->guard, 2 * open + c->is_guard);
    if (index_get(&c->verdicts, key) == UNTRIED)
        index_put(&c->arena, &c->verdicts, key,
                  never_both(c, open, true) || (c->is_guard && never_both(c, open, false)) ? HIDDEN
                                                                                           : SEEN);
    return index_get(&c->verdicts, key) == HIDDEN;
}

static Ref held_value(Builder *b, Closer *c, const Node *latch)
{
    if (!c->held[latch->imm]) {
        c->held[latch->imm] = add_register(c->module, c->module->registers.at[latch->imm]);
        PUSH(&c->arena, c->latches, latch->imm);
    }
    return source(b, OP_REG, latch->width, c->held[latch->imm]);
}

static Ref closed_copy(Builder *b, Closer *c, Ref old)
{
    Node node = c->nodes[old];
    Ref copy = c->has_latch[old] ? index_get(&c->copies, old) : c->map[old];
    if (copy != NONE)
        return copy;
    if (node.op == OP_REG || ++c->visited > LARGEST_CONE)
        return node.op == OP_REG && is_hidden(c, node.imm) ? held_value(b, c, &node) : c->map[old];
    Ref *args = NEW(&b->scratch, Ref, node.count);
    for (uint32_t i = 0; i < node.count; i++)
        args[i] = closed_copy(b, c, node.arg[i]);
    node.arg = args;
    continue_from(b, &node);
    copy = build(b, node);
    index_put(&b->scratch, &c->copies, old, copy);
    return copy;
}

/* The operand that says when an effect takes place, or the count of them if there is none. */
static uint32_t guard_of(const Closer *c, const Node *node)
{
    if (node->op == OP_ASYNC && c->is_latch[node->imm])
        return ASYNC_ACTIVE;
    bool is_clocked = node->op == OP_NEXT && node->count > NEXT_CLOCK;
    return is_clocked || node->op == OP_WRITE ? node->count - 1 : node->count;
}

static Ref close_operands(Builder *b, Closer *c, Ref old)
{
    const Node *effect = &c->nodes[old];
    uint32_t guard = guard_of(c, effect);
    bool is_level = effect->op == OP_ASYNC || guard == WRITE_ENABLE;
    Node node = renamed(b, effect, c->map);
    for (uint32_t i = 0; guard < node.count && i < node.count; i++) {
        if (!c->has_latch[effect->arg[i]] || (i != guard && !is_level))
            continue;
        c->guard = effect->arg[guard];
        c->is_guard = i == guard;
        c->copies = (Index){0};
        c->visited = 0;
        ((Ref *)node.arg)[i] = closed_copy(b, c, effect->arg[i]);
    }
    continue_from(b, effect);
    return build(b, node);
}

Numbers read_closed_latches(Arena *arena, Module *module)
{
    Closer c = {.module = module, .nodes = module->graph.nodes.at};
    c.async = register_nodes(&c.arena, module, OP_ASYNC);
    c.is_latch = NEW(&c.arena, bool, module->registers.count);
    bool has_any = false;
    EACH_NODE (ref, &module->graph)
        if (c.nodes[ref].op == OP_NEXT && c.nodes[ref].count == NEXT_CLOCK)
            has_any |= c.is_latch[c.nodes[ref].imm] = c.async[c.nodes[ref].imm] != NONE;
    if (has_any) {
        Builder b = build_start(module, NULL);
        Ref *map = NEW(&c.arena, Ref, module->graph.nodes.count);
        c.map = map;
        c.held = NEW(&c.arena, uint32_t, module->registers.count);
        c.has_latch = NEW(&c.arena, bool, module->graph.nodes.count);
        EACH_NODE (ref, &module->graph) {
            const Node *node = &c.nodes[ref];
            c.has_latch[ref] = node->op == OP_REG && c.is_latch[node->imm];
            for (uint32_t i = 0; i < node->count; i++)
                c.has_latch[ref] |= c.has_latch[node->arg[i]];
            map[ref] = close_operands(&b, &c, ref);
        }
        build_finish(&b);
    }
    Numbers latches = {arena_copy(arena, c.latches.at, c.latches.count, sizeof(uint32_t)),
                       c.latches.count, 0};
    arena_free(&c.arena);
    return latches;
}
