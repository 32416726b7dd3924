/* A reset, an enable or a mode is often the same for all instances. If many choices in a sweep
 * depend on such a bit, the sweep gets a variant for each of its values, and one branch replaces
 * them all. A register that then keeps its value is not touched. */
#include "opt/passes.h"
#include "roll/kinds.h"

enum { FEWEST_CHOICES = 2, NODES_PER_CHOICE = 16, LARGEST_VARIED = 4000 };

typedef struct {
    Ref condition;
    bool value;
} Assumption;

Ref find_common_condition(const Module *module, const uint32_t *only_places)
{
    const Graph *graph = &module->graph;
    const Node *nodes = graph->nodes.at;
    Arena arena = {0};
    Users users = find_users(&arena, graph);
    Ref best = NONE;
    uint32_t most = MAX(FEWEST_CHOICES, graph->nodes.count / NODES_PER_CHOICE) - 1;
    for (Ref ref = 1; graph->nodes.count <= LARGEST_VARIED && ref < graph->nodes.count; ref++) {
        const Node *node = &nodes[ref];
        if ((node->op == OP_TEST || node->op == OP_TESTN) && user_count(users, ref) > most &&
            nodes[node->arg[1]].op == OP_CONST && nodes[node->arg[0]].op == OP_INPUT &&
            only_places[nodes[node->arg[0]].imm] != NO_SLOT)
            best = ref, most = user_count(users, ref);
    }
    arena_free(&arena);
    return best;
}

static Ref assume(Builder *b, Ref old, Node node, void *context)
{
    const Assumption *a = context;
    if (old == a->condition)
        return number(b, 1, a->value != (node.op == OP_TESTN));
    const Node *own = node.op == OP_NEXT ? match(b, node.arg[NEXT_VALUE], OP_REG) : NULL;
    return own && own->imm == node.imm ? NONE : build(b, node);
}

/* Other sweeps may read the state, so every effect stays. */
Module variant_of(const Module *module, Ref condition, bool is_set)
{
    Module variant = *module;
    variant.graph.arena = (Arena){0};
    rewrite(&variant, (Rule *const[]){fold_rule, NULL}, assume, &(Assumption){condition, is_set});
    Arena arena = {0};
    bool *is_needed = NEW(&arena, bool, variant.graph.nodes.count);
    EACH_NODE_BACKWARDS (ref, &variant.graph) {
        const Node *node = &variant.graph.nodes.at[ref];
        is_needed[ref] |= op_is(node->op, IS_EFFECT);
        for (uint32_t i = 0; is_needed[ref] && i < node->count; i++)
            is_needed[node->arg[i]] = true;
    }
    keep_only(&variant, is_needed);
    arena_free(&arena);
    return variant;
}
