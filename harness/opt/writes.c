/* Write ports. Each assignment to a memory has its own. This pass moves conditions out of masks and
 * joins neighbouring ports with one address, as byte enables make them, so that a store is one
 * scatter. */
#include "opt/passes.h"

#include <string.h>

typedef struct {
    Ref arg[WRITE_CLOCK + 1];
    uint32_t count; /* 0 while no port is held back */
    Ref reach;      /* a constant: the bits that it may write */
} Write;

typedef struct {
    Write *held;   /* by memory */
    Ref *last_old; /* by memory: its last port */
} Merger;

static void extract_enable(Builder *b, Write *w)
{
    for (;;) {
        const Node *mask = at(b, w->arg[WRITE_MASK]);
        Ref condition, rest;
        if (mask->op == OP_MUX && is_zero(b, mask->arg[MUX_ELSE]))
            condition = mask->arg[MUX_SELECT], rest = mask->arg[MUX_THEN];
        else if (mask->op == OP_MUX && is_zero(b, mask->arg[MUX_THEN]))
            condition = unary(b, OP_NOT, mask->arg[MUX_SELECT]), rest = mask->arg[MUX_ELSE];
        else if (mask->op != OP_CONST && mask->width == 1)
            condition = w->arg[WRITE_MASK], rest = ones(b, 1);
        else
            return;
        w->arg[WRITE_ENABLE] = binary(b, OP_AND, w->arg[WRITE_ENABLE], condition);
        w->arg[WRITE_MASK] = rest;
    }
}

static Ref reach_of(Builder *b, Ref mask)
{
    const Node *node = at(b, mask);
    if (node->op == OP_CONST)
        return mask;
    Word *bits = NEW(&b->scratch, Word, words_for(node->width));
    bits_fill(bits, node->span.low, true, node->span.high - node->span.low);
    return constant(b, node->width, bits);
}

static Ref enabled_mask(Builder *b, const Write *w)
{
    Ref mask = w->arg[WRITE_MASK];
    return mux(b, w->arg[WRITE_ENABLE], mask, number(b, width_of(b, mask), 0));
}

/* Folds `later` into `w` if they have one address and write different bits. */
static bool join_ports(Builder *b, Write *w, const Write *later)
{
    if (!w->count || w->arg[WRITE_ADDRESS] != later->arg[WRITE_ADDRESS] ||
        w->arg[WRITE_CLOCK] != later->arg[WRITE_CLOCK] ||
        !is_zero(b, binary(b, OP_AND, w->reach, later->reach)))
        return false;
    w->arg[WRITE_DATA] = binary(b, OP_OR, binary(b, OP_AND, w->arg[WRITE_DATA], w->reach),
                                binary(b, OP_AND, later->arg[WRITE_DATA], later->reach));
    w->arg[WRITE_MASK] = w->arg[WRITE_ENABLE] == later->arg[WRITE_ENABLE]
                             ? binary(b, OP_OR, w->arg[WRITE_MASK], later->arg[WRITE_MASK])
                             : binary(b, OP_OR, enabled_mask(b, w), enabled_mask(b, later));
    w->arg[WRITE_ENABLE] = binary(b, OP_OR, w->arg[WRITE_ENABLE], later->arg[WRITE_ENABLE]);
    w->reach = binary(b, OP_OR, w->reach, later->reach);
    return true;
}

static Ref merge_port(Builder *b, Ref old, Node node, void *context)
{
    const Merger *merger = context;
    if (node.op != OP_WRITE)
        return build(b, node);
    Write port = {.count = node.count}, *held = &merger->held[node.imm];
    memcpy(port.arg, node.arg, node.count * sizeof(Ref));
    extract_enable(b, &port);
    port.reach = reach_of(b, port.arg[WRITE_MASK]);
    if (!join_ports(b, held, &port)) {
        if (held->count)
            effect(b, OP_WRITE, node.imm, held->arg, held->count);
        *held = port;
    }
    if (old == merger->last_old[node.imm])
        effect(b, OP_WRITE, node.imm, held->arg, held->count);
    return NONE;
}

void merge_writes(Module *module)
{
    Arena arena = {0};
    Merger merger = {NEW(&arena, Write, module->memories.count),
                     NEW(&arena, Ref, module->memories.count)};
    EACH_NODE (ref, &module->graph)
        if (module->graph.nodes.at[ref].op == OP_WRITE)
            merger.last_old[module->graph.nodes.at[ref].imm] = ref;
    rewrite(module, (Rule *const[]){fold_rule, slices_rule, NULL}, merge_port, &merger);
    arena_free(&arena);
}
