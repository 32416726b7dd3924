/* Code need not do all of its work in every cycle. Each step has a guard, and runs only while that
 * holds. In vector code it runs if that holds in any lane, and assigns in those lanes alone. Guards
 * form a tree:
 *
 *   ALWAYS                          the root
 *   a group, below the root         something that it reads has changed (groups.c)
 *   a condition, below any guard    a bit has a given value (branches.c)
 *
 * blocks.c then finds an order in which the steps of one guard stand together. */
#ifndef SCHEDULE_GUARDS_H
#define SCHEDULE_GUARDS_H

#include "schedule/profile.h"

enum { ALWAYS = 0, NOT_RUN = UINT32_MAX, DEEPEST_GUARD = 6 };

/* The cost model that decides what to skip, in instructions. */
typedef struct {
    double test;     /* with its branch */
    double turn;     /* a change of a branch's direction */
    double watch;    /* of one value */
    double hold;     /* the load and store of a register that keeps its value */
    double variable; /* one that lives long, and mostly in memory */
    double busy;     /* not a cost: the share of the cycles above which a node never sleeps */
} SkipCosts;
SkipCosts skip_costs(Profile profile);
uint32_t step_cost(Op op, Profile profile);

typedef struct {
    uint32_t parent, depth;
    uint32_t group; /* that it is or lies in, or ALWAYS */
    Ref condition;  /* NONE for a group */
    bool value;
    Cycles cycles; /* in which it holds */
    double turns;  /* of its branch, in an average cycle */
} Guard;
typedef LIST(Guard) Guards;

/* The deepest guard that holds whenever one of the two does. */
uint32_t common_guard(const Guard *guards, uint32_t a, uint32_t b);

/* A lowered graph as steps. It starts with the module's nodes, under the same Refs, but is no
 * longer in order. A choice that branches has become an OP_WIRE with its usual value, an OP_SET for
 * each exception, and itself, as an OP_WIRE of the first. A register has any number of OP_NEXT. */
typedef struct {
    Graph graph;
    const Node *logic; /* the module's nodes, as they were */

    Guards guards;
    /* By node. */
    Numbers guard;  /* NOT_RUN for a source, and for what branches have replaced */
    Numbers origin; /* the module's node that it is or helps to compute */
    Numbers after;  /* the step that assigns the same place before it, or NONE */
} Steps;

/* The operands of a step, then the conditions of its guard. `into` is reused. */
void operands_of(Arena *arena, const Steps *steps, Ref ref, Numbers *into);

/* Whether the two are known never to hold in the same cycle. */
bool exclude_each_other(const Steps *steps, uint32_t one, uint32_t other);

/* Pairs of nodes, of which the first must come first: a memory's reads and then its writes, or the
 * reverse if it `is_late`. */
typedef struct {
    Ref first, second;
} Precedence;
typedef LIST(Precedence) Precedences;
Precedences memory_order(Arena *arena, const Module *module);

/* By node: whether it is needed for the registers that are sent, and so comes before all that is
 * not. */
bool *find_early(Arena *arena, const Module *module);

/* ring.c: the module with its shift registers in a ring, if it has enough of them, and with the
 * same Refs. `taps` gets the ring's words and bits. */
const Module *with_ring(Arena *arena, const Module *module, Profile profile, uint32_t taps[2]);
static inline bool is_in_ring(const Module *module, const Node *node)
{
    return module->tap && (node->op == OP_REG || node->op == OP_NEXT) && module->tap[node->imm];
}

/* branches.c. `guards` has the root and the groups, and `group` gives each node's.  */
Steps find_branches(Arena *arena, const Module *module, Profile profile, Guards guards,
                    const uint32_t *group);
/* groups.c: gives each node's group, and adds those to `guards`. `awake` is the module with none.
 */
uint32_t *find_groups(Arena *arena, const Module *module, Profile profile, const Steps *awake,
                      Guards *guards);
/* blocks.c. Where there is a choice, steps keep the `usual` order of their origins. It gives no
 * order rather than one that lacks a step, as it would if groups waited for each other. */
Numbers order_blocks(Arena *arena, const Module *module, Steps *steps, Numbers usual);

#endif
