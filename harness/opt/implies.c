/* Shallow reasoning about one-bit values: enough to see that the cases of a `case` exclude each
 * other, and that a condition is repeated inside another. */
#include "opt/passes.h"

enum { MOST_GATES = 8, QUESTION_DEPTH = 3 };

static Answer negated(Answer answer)
{
    return answer == UNKNOWN ? UNKNOWN : answer == YES ? NO : YES;
}

static bool compares_with_constant(const Node *nodes, const Node *node)
{
    return node->op == OP_EQ && nodes[node->arg[1]].op == OP_CONST;
}

/* Takes the fact apart. `budget` bounds the gates visited. */
static Answer from_fact(const Node *nodes, Ref condition, bool value, Ref question,
                        uint32_t *budget)
{
    const Node *node = &nodes[condition], *asked = &nodes[question];
    if (condition == question)
        return value ? YES : NO;
    if (value && compares_with_constant(nodes, node) && compares_with_constant(nodes, asked))
        return node->arg[0] == asked->arg[0] ? NO : UNKNOWN;
    if (node->op == OP_NOT)
        return from_fact(nodes, node->arg[0], !value, question, budget);
    if (!*budget || (node->op != OP_AND && node->op != OP_OR))
        return UNKNOWN;
    --*budget;
    Answer first = from_fact(nodes, node->arg[0], value, question, budget);
    bool both_hold = value == (node->op == OP_AND);
    if (both_hold == (first != UNKNOWN))
        return first;
    Answer second = from_fact(nodes, node->arg[1], value, question, budget);
    return both_hold || first == second ? second : UNKNOWN;
}

/* Takes the question apart. */
static Answer ask(const Node *nodes, const Fact *facts, uint32_t count, Ref question,
                  uint32_t depth)
{
    const Fact *fact = facts;
    for (uint32_t i = 0; i < count && fact->condition != NONE; i++, fact = fact->parent) {
        uint32_t budget = MOST_GATES;
        Answer answer = from_fact(nodes, fact->condition, fact->value, question, &budget);
        if (answer != UNKNOWN)
            return answer;
    }
    const Node *gate = &nodes[question];
    if (!depth || (gate->op != OP_NOT && gate->op != OP_AND && gate->op != OP_OR))
        return UNKNOWN;
    Answer x = ask(nodes, facts, count, gate->arg[0], depth - 1);
    if (gate->op == OP_NOT)
        return negated(x);
    Answer decisive = gate->op == OP_OR ? YES : NO;
    Answer y = x == decisive ? x : ask(nodes, facts, count, gate->arg[1], depth - 1);
    return y == decisive || x == y ? y : UNKNOWN;
}

Answer implies(const Node *nodes, const Fact *facts, uint32_t count, Ref question)
{
    return ask(nodes, facts, count, question, QUESTION_DEPTH);
}
