/* Removes muxes whose choice is already made. A value that is used only in one arm of a mux
 * matters only while that arm is selected, and nested `if`s come out of Yosys testing the same
 * conditions again at each level.
 *
 * Going from users to operands, each node gets the facts that hold at all of its uses. Lists of
 * facts share their beginnings, so they form a tree and two are met at a common ancestor. */
#include "rtl/passes.h"

enum { MOST_FACTS_SEARCHED = 48, GATE_DEPTH = 3 };

typedef enum { NO, YES, UNKNOWN } Answer;

typedef struct Fact {
    Ref condition;
    bool value;
    uint32_t depth;
    struct Fact *parent, *first_child, *sibling;
} Fact;

typedef struct {
    Arena arena;
    const Node *nodes;
    Fact **facts; /* by node; NULL while no use has been seen */
} Pruner;

static Fact *assuming(Pruner *p, Fact *known, Ref condition, bool value)
{
    uint32_t searched = 0;
    for (Fact *fact = known->first_child; fact && searched++ < MOST_FACTS_SEARCHED;
         fact = fact->sibling)
        if (fact->condition == condition && fact->value == value)
            return fact;
    Fact *fact = NEW(&p->arena, Fact, 1);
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

static bool compares_with_constant(const Pruner *p, const Node *node)
{
    return node->op == OP_EQ && p->nodes[node->arg[1]].op == OP_CONST;
}

/* What `condition` having `value` says about `question`. */
static Answer implies(const Pruner *p, Ref condition, bool value, Ref question, uint32_t depth)
{
    const Node *node = &p->nodes[condition], *asked = &p->nodes[question];
    if (condition == question)
        return value ? YES : NO;
    if (value && compares_with_constant(p, node) && compares_with_constant(p, asked))
        return node->arg[0] == asked->arg[0] ? NO : UNKNOWN;
    if (node->op == OP_NOT)
        return depth ? implies(p, node->arg[0], !value, question, depth - 1) : UNKNOWN;
    if (!depth || node->op != (value ? OP_AND : OP_OR))
        return UNKNOWN;
    Answer answer = implies(p, node->arg[0], value, question, depth - 1);
    return answer != UNKNOWN ? answer : implies(p, node->arg[1], value, question, depth - 1);
}

static Answer ask(const Pruner *p, const Fact *known, Ref question, uint32_t depth)
{
    const Fact *fact = known;
    for (uint32_t i = 0; fact->parent && i < MOST_FACTS_SEARCHED; i++, fact = fact->parent) {
        Answer answer = implies(p, fact->condition, fact->value, question, 2 * GATE_DEPTH);
        if (answer != UNKNOWN)
            return answer;
    }
    const Node *gate = &p->nodes[question];
    if (!depth || (gate->op != OP_NOT && gate->op != OP_AND && gate->op != OP_OR))
        return UNKNOWN;
    Answer x = ask(p, known, gate->arg[0], depth - 1);
    if (gate->op == OP_NOT)
        return x == UNKNOWN ? UNKNOWN : x == YES ? NO : YES;
    Answer y = ask(p, known, gate->arg[1], depth - 1), decisive = gate->op == OP_OR ? YES : NO;
    return x == decisive || y == decisive ? decisive : x == y ? x : UNKNOWN;
}

static Fact *facts_at_operand(Pruner *p, Fact *known, const Node *node, uint32_t i)
{
    if (node->op == OP_MUX && i != MUX_SELECT)
        return assuming(p, known, node->arg[MUX_SELECT], i == MUX_THEN);
    if (node->op == OP_WRITE && i < WRITE_ENABLE)
        return assuming(p, known, node->arg[WRITE_ENABLE], true);
    return known;
}

void prune_muxes(Module *module)
{
    Graph *graph = &module->graph;
    Pruner p = {.nodes = graph->nodes.at};
    p.facts = NEW(&p.arena, Fact *, graph->nodes.count);
    Fact nothing = {0};
    /* The new operands go in a table of their own: facts are about the old values. */
    Node *pruned = arena_copy(&graph->arena, p.nodes, graph->nodes.count, sizeof(Node));
    EACH_NODE_BACKWARDS (ref, graph) {
        const Node *node = &p.nodes[ref];
        Fact *known = op_is(node->op, IS_EFFECT) ? &nothing : p.facts[ref];
        if (!known || !node->count)
            continue;
        Ref *args = NEW(&graph->arena, Ref, node->count);
        for (uint32_t i = 0; i < node->count; i++) {
            Fact *here = facts_at_operand(&p, known, node, i);
            Ref arg = node->arg[i];
            for (Answer answer;
                 p.nodes[arg].op == OP_MUX &&
                 (answer = ask(&p, here, p.nodes[arg].arg[MUX_SELECT], GATE_DEPTH)) != UNKNOWN;)
                arg = p.nodes[arg].arg[answer == YES ? MUX_THEN : MUX_ELSE];
            p.facts[arg] = p.facts[arg] ? common(p.facts[arg], here) : here;
            args[i] = arg;
        }
        pruned[ref].arg = args;
    }
    graph->nodes.at = pruned;
    graph->nodes.capacity = graph->nodes.count;
    arena_free(&p.arena);
    remove_dead(module);
}
