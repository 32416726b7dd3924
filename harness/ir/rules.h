/* What both the front end and the passes know of a graph: the rules that keep it small while it is
 * built, proofs about its conditions, and its order. */
#ifndef IR_RULES_H
#define IR_RULES_H

#include "ir/build.h"

Rule fold_rule, slices_rule;

typedef struct Fact {
    Ref condition; /* NONE ends the list */
    bool value;
    uint32_t depth;
    struct Fact *parent, *first_child, *sibling;
} Fact;

/* prove.c: whether the facts, a chain of parents, never hold together. `wire_bit` gives a number,
 * above 2^63, for the bit that a wire stands for, or 0 if the wire's operand is to be taken. */
typedef uint64_t WireBit(const void *context, Ref wire, uint32_t bit);
bool contradict(const Node *nodes, const Fact *facts, WireBit *wire_bit, const void *context);

/* sort.c: removes wires and puts each node after its operands, or reports a loop. */
bool sort_module(Module *module, Error *error);
/* loops.c: for sort_module(). */
void split_loops(Module *module);

#endif
