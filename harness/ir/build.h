/* Building graphs. Each new node is first offered to the builder's rules, which may give a simpler
 * one instead, and is then shared with its equal if there is one: equal values have equal Refs. */
#ifndef IR_BUILD_H
#define IR_BUILD_H

#include "base/index.h"
#include "ir/netlist.h"

typedef struct Builder Builder;

/* Builds something equal to `node` and simpler, or returns NONE. The node is not in the graph. */
typedef Ref Rule(Builder *b, const Node *node);

struct Builder {
    Module *module; /* its tables are current; its graph is the old one until build_finish() */
    Graph graph;
    Rule *const *rules;  /* ends with NULL */
    const Origin *where; /* for new nodes */
    uint32_t owner;      /* likewise */
    Arena scratch;       /* lasts until build_finish() */
    struct SharedNode *shared;
    Index joined; /* for slices.c */
    uint32_t shared_size, rule_depth;
};

Builder build_start(Module *module, Rule *const *rules);
void build_finish(Builder *b);
Ref build(Builder *b, Node node);

/* Gives what an old node becomes. The operands of `node` are already Refs of the new graph.
 * NONE drops it, which is for effects and for values that nothing kept will use. */
typedef Ref Visit(Builder *b, Ref old, Node node, void *context);
/* Rebuilds a module's graph in order. With no `visit`, each node is built as it is. */
void rewrite(Module *module, Rule *const *rules, Visit *visit, void *context);
/* `node` with each operand r replaced by map[r]. New nodes then continue it. */
Node renamed(Builder *b, const Node *node, const Ref *map);

/* The result's width follows from the operation. */
Ref unary(Builder *b, Op op, Ref x);
Ref binary(Builder *b, Op op, Ref x, Ref y);
Ref mux(Builder *b, Ref select, Ref then, Ref otherwise);
Ref slice(Builder *b, Ref x, uint32_t start, uint32_t width);
Ref concat(Builder *b, const Ref *parts, uint32_t count);
/* Cuts or extends. */
Ref resize(Builder *b, Ref x, uint32_t width, bool is_signed);
Ref nonzero(Builder *b, Ref x);
Ref constant(Builder *b, uint32_t width, const Word *bits);
Ref number(Builder *b, uint32_t width, uint64_t value);
Ref ones(Builder *b, uint32_t width);
Ref source(Builder *b, Op op, uint32_t width, uint32_t imm);
Ref read_row(Builder *b, uint32_t memory, Ref address);
Ref effect(Builder *b, Op op, uint32_t imm, const Ref *args, uint32_t count);

/* A value to be named now and given later, by drive(). Undriven, it is zero. */
Ref wire(Builder *b, uint32_t width);
void drive(Builder *b, Ref wire, Ref value);

#define REFS(...) (const Ref[]){__VA_ARGS__}, (uint32_t)COUNT_OF(((const Ref[]){__VA_ARGS__}))

/* New nodes get the origin and the owner of `node`. */
static inline void continue_from(Builder *b, const Node *node)
{
    b->where = node->where, b->owner = node->owner;
}

static inline const Node *at(const Builder *b, Ref ref)
{
    return &b->graph.nodes.at[ref];
}

static inline uint32_t width_of(const Builder *b, Ref ref)
{
    return at(b, ref)->width;
}

/* The node if it has that operation, else NULL. */
static inline const Node *match(const Builder *b, Ref ref, Op op)
{
    return at(b, ref)->op == op ? at(b, ref) : NULL;
}

bool is_zero(const Builder *b, Ref ref);
bool is_ones(const Builder *b, Ref ref);
/* Whether it is a constant below 2^32, and which. */
bool is_number(const Builder *b, Ref ref, uint32_t *value);

/* span.c: the span of `node`, from those of its operands in `nodes`. */
Span find_span(const Module *module, const Node *nodes, const Node *node);

#endif
