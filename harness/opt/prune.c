/* Removes choices that are already made. A value that is used only in one arm of a mux matters only
 * while that arm is selected, and nested `if`s often test the same conditions again at each level.
 *
 * Going from users to operands, each node gets the facts that hold at all of its uses. Lists of
 * facts share their beginnings, so they form a tree and two are met at a common ancestor. */
#include "opt/passes.h"

/* Both keep the pass linear on a `case` of thousands. */
enum { MOST_FACTS_SEARCHED = 32, MOST_FACTS = 512 };

typedef struct {
    Arena arena;
    const Node *nodes;
    bool is_lowered;
    Fact **facts; /* by node; NULL while no use has been seen */
    Ref **args;   /* by node: its operands after pruning */
} Pruner;

static Fact *assuming(Pruner *p, Fact *known, Ref condition, bool value)
{
    if (known->depth == MOST_FACTS)
        return known;
    Fact *fact = known->first_child;
    for (uint32_t i = 0; fact && i < MOST_FACTS_SEARCHED; i++, fact = fact->sibling)
        if (fact->condition == condition && fact->value == value)
            return fact;
    fact = NEW(&p->arena, Fact, 1);
    *fact = (Fact){condition, value, known->depth + 1, known, NULL, known->first_child};
    return known->first_child = fact;
}

static Fact *common(Fact *a, Fact *b)
{
    while (a != b) {
        if (a->depth > b->depth)
            a = a->parent;
        else
            b = b->parent;
    }
    return a;
}

static Fact *facts_at_operand(Pruner *p, Fact *known, const Node *node, uint32_t i)
{
    /* After lowering, an address must be in range even where nothing wants what it reads. */
    while (node->op == OP_READ && p->is_lowered && known->parent)
        known = known->parent;
    if (node->op == OP_MUX && i != MUX_SELECT)
        return assuming(p, known, node->arg[MUX_SELECT], i == MUX_THEN);
    if (node->op == OP_WRITE && i < WRITE_ENABLE)
        return assuming(p, known, node->arg[WRITE_ENABLE], true);
    return known;
}

/* The operand that a mux or a gate comes down to, given the facts; else NONE. */
static Ref decided(const Pruner *p, const Fact *known, const Node *node)
{
    if (node->op == OP_MUX) {
        Answer select = implies(p->nodes, known, MOST_FACTS_SEARCHED, node->arg[MUX_SELECT]);
        return select == UNKNOWN ? NONE : node->arg[select == YES ? MUX_THEN : MUX_ELSE];
    }
    for (uint32_t i = 0; i < 2 && node->width == 1 && (node->op == OP_AND || node->op == OP_OR);
         i++)
        if (implies(p->nodes, known, MOST_FACTS_SEARCHED, node->arg[i]) ==
            (node->op == OP_AND ? YES : NO))
            return node->arg[1 - i];
    return NONE;
}

static void prune_operands(Pruner *p, Ref ref)
{
    const Node *node = &p->nodes[ref];
    p->args[ref] = NEW(&p->arena, Ref, node->count);
    for (uint32_t i = 0; i < node->count; i++) {
        Fact *known = facts_at_operand(p, p->facts[ref], node, i);
        Ref arg = node->arg[i];
        for (Ref inner; known->depth && (inner = decided(p, known, &p->nodes[arg]));)
            arg = inner;
        p->facts[arg] = p->facts[arg] ? common(p->facts[arg], known) : known;
        p->args[ref][i] = arg;
    }
}

void prune_muxes(Module *module)
{
    const Graph *graph = &module->graph;
    Pruner p = {.nodes = graph->nodes.at, .is_lowered = module->lowered};
    p.facts = NEW(&p.arena, Fact *, graph->nodes.count);
    p.args = NEW(&p.arena, Ref *, graph->nodes.count);
    Fact nothing = {0};
    EACH_NODE_BACKWARDS (ref, graph) {
        if (op_is(p.nodes[ref].op, IS_EFFECT))
            p.facts[ref] = &nothing;
        if (p.facts[ref])
            prune_operands(&p, ref);
    }

    Builder b = build_start(module, NULL);
    Ref *map = NEW(&p.arena, Ref, graph->nodes.count);
    EACH_NODE (ref, graph) {
        Node node = p.nodes[ref];
        if (p.facts[ref] && node.count)
            node.arg = p.args[ref];
        if (p.facts[ref])
            map[ref] = build(&b, renamed(&b, &node, map));
    }
    build_finish(&b);
    arena_free(&p.arena);
}
