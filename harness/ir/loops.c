/* Takes apart loops that exist only between different bits of a word, such as a carry chain written
 * as one assignment, or a bus that leaves a module and comes back in another field. Each node on a
 * loop that works bit by bit becomes a node for each bit; the slice rules later rejoin what they
 * can. Constants are folded on the way, since a mask or a tied select can cut a loop. Whatever loop
 * is left after that is real. */
#include "ir/rules.h"

typedef struct {
    Builder b;
    const Node *nodes;
    Ref *whole; /* by old node: a wire if it is on a loop, else its copy */
    Ref **bits; /* by old node: a wire for each bit, if it is taken apart */
} Splitter;

static bool can_split(const Splitter *s, const Node *node)
{
    if (OPS[node->op].shape == SHAPE_SHIFT)
        return match(&s->b, s->whole[node->arg[1]], OP_CONST);
    return op_is(node->op, IS_BITWISE) || node->op == OP_WIRE || node->op == OP_SLICE ||
           node->op == OP_CONCAT || node->op == OP_SEXT || node->op == OP_ADD || node->op == OP_SUB;
}

static Ref bit_of(Splitter *s, Ref old, uint32_t i)
{
    return s->bits[old] ? s->bits[old][i] : slice(&s->b, s->whole[old], i, 1);
}

static Ref shifted_bit(Splitter *s, const Node *node, uint32_t i)
{
    const Node *amount = at(&s->b, s->whole[node->arg[1]]);
    uint32_t distance = bits_at_most(amount->bits, amount->width, node->width);
    if (node->op == OP_SHL)
        return i >= distance ? bit_of(s, node->arg[0], i - distance) : number(&s->b, 1, 0);
    if (i + distance < node->width || node->op == OP_SAR)
        return bit_of(s, node->arg[0], MIN(i + distance, node->width - 1));
    return number(&s->b, 1, 0);
}

static void split_sum(Splitter *s, const Node *node, const Ref *bits)
{
    Builder *b = &s->b;
    Ref carry = number(b, 1, node->op == OP_SUB);
    for (uint32_t i = 0; i < node->width; i++) {
        Ref x = bit_of(s, node->arg[0], i), y = bit_of(s, node->arg[1], i);
        Ref differ = binary(b, OP_XOR, x, node->op == OP_SUB ? unary(b, OP_NOT, y) : y);
        drive(b, bits[i], binary(b, OP_XOR, differ, carry));
        carry = mux(b, differ, carry, x);
    }
}

static Ref split_bit(Splitter *s, const Node *node, uint32_t i)
{
    if (OPS[node->op].shape == SHAPE_SHIFT)
        return shifted_bit(s, node, i);
    if (!op_is(node->op, IS_BITWISE))
        return bit_of(s, node->arg[0], MIN(node->imm + i, s->nodes[node->arg[0]].width - 1));
    Ref args[3];
    for (uint32_t j = 0; j < node->count; j++)
        args[j] = bit_of(s, node->arg[j], j < first_data(node) ? 0 : i);
    return build(&s->b, (Node){.op = node->op, .width = 1, .count = node->count, .arg = args});
}

static void split_node(Splitter *s, const Node *node, const Ref *bits)
{
    if (node->op == OP_ADD || node->op == OP_SUB) {
        split_sum(s, node, bits);
    } else if (node->op == OP_CONCAT) {
        for (uint32_t part = 0; part < node->count; part++)
            for (uint32_t i = 0; i < s->nodes[node->arg[part]].width; i++)
                drive(&s->b, *bits++, bit_of(s, node->arg[part], i));
    } else {
        for (uint32_t i = 0; i < node->width; i++)
            drive(&s->b, bits[i], split_bit(s, node, i));
    }
}

static Ref copy_of(Splitter *s, Ref old)
{
    Node node = renamed(&s->b, &s->nodes[old], s->whole);
    return node.op == OP_WIRE ? node.arg[0] : build(&s->b, node);
}

void split_loops(Module *module)
{
    static Rule *const RULES[] = {fold_rule, NULL};
    const Graph *old = &module->graph;
    Splitter s = {.b = build_start(module, RULES), .nodes = old->nodes.at};
    Builder *b = &s.b;
    Numbers order = {0};
    const uint32_t *on_loop = find_components(&b->scratch, old, &order);
    s.whole = NEW(&b->scratch, Ref, old->nodes.count);
    s.bits = NEW(&b->scratch, Ref *, old->nodes.count);
    EACH_NODE (ref, old) {
        continue_from(b, &s.nodes[ref]);
        if (on_loop[ref])
            s.whole[ref] = wire(b, s.nodes[ref].width);
    }
    for (uint32_t i = 0; i < order.count; i++)
        if (!on_loop[order.at[i]])
            s.whole[order.at[i]] = copy_of(&s, order.at[i]);
    EACH_NODE (ref, old) {
        const Node *node = &s.nodes[ref];
        continue_from(b, node);
        if (on_loop[ref] && can_split(&s, node))
            s.bits[ref] = NEW(&b->scratch, Ref, node->width);
        for (uint32_t i = 0; s.bits[ref] && i < node->width; i++)
            s.bits[ref][i] = wire(b, 1);
    }
    EACH_NODE (ref, old) {
        continue_from(b, &s.nodes[ref]);
        if (s.bits[ref])
            split_node(&s, &s.nodes[ref], s.bits[ref]);
        if (on_loop[ref])
            drive(b, s.whole[ref],
                  s.bits[ref] ? concat(b, s.bits[ref], s.nodes[ref].width) : copy_of(&s, ref));
    }
    build_finish(b);
}
