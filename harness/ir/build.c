/* Sharing is by an open hash table of every pure node built so far. */
#include "ir/build.h"

#include <string.h>
#include <xxhash.h>

/* Rules build, so they nest. What is left at this depth waits for the next pass. */
enum { DEEPEST_RULE = 200 };

Builder build_start(Module *module, Rule *const *rules)
{
    Builder b = {.module = module, .rules = rules};
    PUSH(&b.graph.arena, b.graph.nodes, (Node){.op = OP_WIRE});
    return b;
}

void build_finish(Builder *b)
{
    arena_free(&b->module->graph.arena);
    arena_free(&b->scratch);
    b->module->graph = b->graph;
}

/* A node's operands and a constant's words are alike arrays of 32 bits. */
static uint32_t payload(const Node *node)
{
    return node->op == OP_CONST ? words_for(node->width) : node->count;
}

/* With its hash in the table, a node is looked at only if it is likely to be the one. */
typedef struct SharedNode {
    Ref ref;
    uint32_t hash;
} SharedNode;

static SharedNode *shared_slot(const Builder *b, const Node *node)
{
    size_t bytes = payload(node) * sizeof(Ref);
    uint64_t seed = (uint64_t)(node->imm ^ node->owner) << 32 | node->width << 8 | node->op;
    uint32_t hash = (uint32_t)XXH3_64bits_withSeed(node->arg, bytes, seed);
    for (uint32_t i = hash;; i++) {
        SharedNode *slot = &b->shared[i & (b->shared_size - 1)];
        if (slot->ref == NONE) {
            slot->hash = hash;
            return slot;
        }
        const Node *other = at(b, slot->ref);
        if (slot->hash == hash && other->op == node->op && other->width == node->width &&
            other->imm == node->imm && other->count == node->count && other->owner == node->owner &&
            (!bytes || !memcmp(other->arg, node->arg, bytes)))
            return slot;
    }
}

static void make_room(Builder *b)
{
    if (2 * b->graph.nodes.count < b->shared_size)
        return;
    const SharedNode *old = b->shared;
    uint32_t old_size = b->shared_size;
    b->shared_size =
        1U << bit_length(2 * MAX(b->graph.nodes.count, b->module->graph.nodes.count) + 64);
    b->shared = NEW(&b->scratch, SharedNode, b->shared_size);
    for (uint32_t i = 0; i < old_size; i++) {
        uint32_t place = old[i].hash;
        while (old[i].ref != NONE && b->shared[place & (b->shared_size - 1)].ref != NONE)
            place++;
        if (old[i].ref != NONE)
            b->shared[place & (b->shared_size - 1)] = old[i];
    }
}

static Ref add_node(Builder *b, Node node)
{
    node.arg =
        payload(&node) ? arena_copy(&b->graph.arena, node.arg, payload(&node), sizeof(Ref)) : NULL;
    node.where = b->where;
    PUSH(&b->graph.arena, b->graph.nodes, node);
    return b->graph.nodes.count - 1;
}

Ref build(Builder *b, Node node)
{
    /* A constant goes last, so that rules look in one place; otherwise the older operand first,
     * unless that would make equal owners differ. */
    Ref swapped[2];
    node.owner = node.count ? b->owner : TOP_OWNER;
    if (op_is(node.op, IS_COMMUTATIVE)) {
        Ref x = node.arg[0], y = node.arg[1];
        if (match(b, x, OP_CONST) || (x > y && node.owner == TOP_OWNER && !match(b, y, OP_CONST)))
            swapped[0] = y, swapped[1] = x, node.arg = swapped;
    }
    node.span = find_span(b->module, b->graph.nodes.at, &node);
    bool takes_rules = b->rules && node.op != OP_CONST && b->rule_depth < DEEPEST_RULE;
    for (Rule *const *rule = b->rules; takes_rules && *rule; rule++) {
        b->rule_depth++;
        Ref simpler = (*rule)(b, &node);
        b->rule_depth--;
        if (simpler != NONE)
            return simpler;
    }
    if (op_is(node.op, IS_EFFECT))
        return add_node(b, node);
    make_room(b);
    SharedNode *slot = shared_slot(b, &node);
    if (slot->ref == NONE)
        slot->ref = add_node(b, node);
    return slot->ref;
}

Node renamed(Builder *b, const Node *node, const Ref *map)
{
    Node copy = *node;
    continue_from(b, node);
    if (node->count) {
        Ref *args = NEW(&b->scratch, Ref, node->count);
        for (uint32_t i = 0; i < node->count; i++)
            args[i] = map[node->arg[i]];
        copy.arg = args;
    }
    return copy;
}

void rewrite(Module *module, Rule *const *rules, Visit *visit, void *context)
{
    Builder b = build_start(module, rules);
    Ref *map = NEW(&b.scratch, Ref, module->graph.nodes.count);
    EACH_NODE (old, &module->graph) {
        Node node = renamed(&b, &module->graph.nodes.at[old], map);
        map[old] = visit ? visit(&b, old, node, context) : build(&b, node);
    }
    build_finish(&b);
}

static Ref apply(Builder *b, Op op, uint32_t width, uint32_t imm, const Ref *args, uint32_t count)
{
    return build(b, (Node){.op = op, .width = width, .imm = imm, .count = count, .arg = args});
}

Ref unary(Builder *b, Op op, Ref x)
{
    return apply(b, op, OPS[op].shape == SHAPE_COMPARE ? 1 : width_of(b, x), 0, &x, 1);
}

Ref binary(Builder *b, Op op, Ref x, Ref y)
{
    return apply(b, op, OPS[op].shape == SHAPE_COMPARE ? 1 : width_of(b, x), 0, REFS(x, y));
}

Ref mux(Builder *b, Ref select, Ref then, Ref otherwise)
{
    return apply(b, OP_MUX, width_of(b, then), 0, REFS(select, then, otherwise));
}

Ref slice(Builder *b, Ref x, uint32_t start, uint32_t width)
{
    return width == width_of(b, x) ? x : apply(b, OP_SLICE, width, start, &x, 1);
}

Ref concat(Builder *b, const Ref *parts, uint32_t count)
{
    uint32_t width = 0;
    for (uint32_t i = 0; i < count; i++)
        width += width_of(b, parts[i]);
    return count == 1 ? parts[0] : apply(b, OP_CONCAT, width, 0, parts, count);
}

Ref resize(Builder *b, Ref x, uint32_t width, bool is_signed)
{
    if (width <= width_of(b, x))
        return slice(b, x, 0, width);
    if (is_signed)
        return apply(b, OP_SEXT, width, 0, &x, 1);
    return concat(b, REFS(x, number(b, width - width_of(b, x), 0)));
}

Ref nonzero(Builder *b, Ref x)
{
    uint32_t width = width_of(b, x);
    return width == 1 ? x : unary(b, OP_NOT, binary(b, OP_EQ, x, number(b, width, 0)));
}

Ref constant(Builder *b, uint32_t width, const Word *bits)
{
    return build(b, (Node){.op = OP_CONST, .width = width, .bits = bits});
}

Ref number(Builder *b, uint32_t width, uint64_t value)
{
    Word small[2], *bits = width <= 64 ? small : NEW(&b->scratch, Word, words_for(width));
    bits[0] = (Word)value, bits[1] = (Word)(value >> WORD_BITS);
    bits_trim(bits, width);
    return constant(b, width, bits);
}

Ref ones(Builder *b, uint32_t width)
{
    Word *bits = NEW(&b->scratch, Word, words_for(width));
    bits_fill(bits, 0, true, width);
    return constant(b, width, bits);
}

Ref source(Builder *b, Op op, uint32_t width, uint32_t imm)
{
    return apply(b, op, width, imm, NULL, 0);
}

Ref read_row(Builder *b, uint32_t memory, Ref address)
{
    return apply(b, OP_READ, b->module->memories.at[memory].width, memory, &address, 1);
}

Ref effect(Builder *b, Op op, uint32_t imm, const Ref *args, uint32_t count)
{
    return apply(b, op, 0, imm, args, count);
}

Ref wire(Builder *b, uint32_t width)
{
    Ref zero = number(b, width, 0);
    return add_node(b, (Node){.op = OP_WIRE,
                              .width = width,
                              .count = 1,
                              .arg = &zero,
                              .span = {0, width},
                              .owner = b->owner});
}

void drive(Builder *b, Ref wire, Ref value)
{
    b->graph.nodes.at[wire].arg = arena_copy(&b->graph.arena, &value, 1, sizeof value);
}

bool is_zero(const Builder *b, Ref ref)
{
    return match(b, ref, OP_CONST) && at(b, ref)->span.high == 0;
}

bool is_ones(const Builder *b, Ref ref)
{
    const Node *node = match(b, ref, OP_CONST);
    return node && bits_ones(node->bits, node->width) == node->width;
}

bool is_number(const Builder *b, Ref ref, uint32_t *value)
{
    const Node *node = match(b, ref, OP_CONST);
    if (!node || node->span.high > WORD_BITS)
        return false;
    *value = node->bits[0];
    return true;
}
