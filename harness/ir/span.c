/* Which bits of a value can be 1. The folder drops masks with this and the narrowing pass drops
 * bits. Every formula is monotonic, so that narrowing can iterate it around registers. */
#include "ir/build.h"

static const Span EMPTY = {0, 0};

static Span either(Span a, Span b)
{
    return !a.high ? b : !b.high ? a : (Span){MIN(a.low, b.low), MAX(a.high, b.high)};
}

static Span moved_up(Span a, uint32_t distance)
{
    return a.high ? (Span){a.low + distance, a.high + distance} : EMPTY;
}

static Span moved_down(Span a, uint32_t distance)
{
    return (Span){a.low - MIN(a.low, distance), a.high - MIN(a.high, distance)};
}

static Span constant_span(const Node *node)
{
    Span span = {0, bits_length(node->bits, node->width)};
    while (span.low < span.high && !bits_get(node->bits, span.low))
        span.low++;
    return span;
}

static Span shift_span(const Node *node, Span a, const Node *amount)
{
    uint32_t least = 0, most = MIN(low_mask(amount->span.high), node->width);
    if (amount->op == OP_CONST)
        least = most = bits_at_most(amount->bits, amount->width, node->width);
    if (node->op == OP_SHL)
        return a.high ? (Span){a.low + least, a.high + most} : EMPTY;
    if (node->op == OP_SAR && a.high == node->width)
        return (Span){0, node->width};
    return (Span){moved_down(a, most).low, moved_down(a, least).high};
}

static Span concat_span(const Node *nodes, const Node *node)
{
    Span span = EMPTY;
    for (uint32_t i = 0, start = 0; i < node->count; start += nodes[node->arg[i++]].width)
        span = either(span, moved_up(nodes[node->arg[i]].span, start));
    return span;
}

static Span unclipped(const Module *module, const Node *nodes, const Node *node)
{
    const Span all = {0, node->width};
    Span a = node->count > 0 ? nodes[node->arg[0]].span : EMPTY;
    Span b = node->count > 1 ? nodes[node->arg[1]].span : EMPTY;
    switch (node->op) {
    case OP_CONST:
        return constant_span(node);
    case OP_REG:
        return (Span){0, module->registers.at[node->imm].width};
    case OP_READ:
        return (Span){0, module->memories.at[node->imm].width};
    case OP_AND:
        return (Span){MAX(a.low, b.low), MIN(a.high, b.high)};
    case OP_ANDN:
        return b;
    case OP_OR:
    case OP_XOR:
        return either(a, b);
    case OP_MUX:
        return either(a.high ? b : EMPTY, nodes[node->arg[MUX_ELSE]].span);
    case OP_ADD:
        return (Span){either(a, b).low, either(a, b).high + (a.high && b.high)};
    case OP_SUB:
        return b.high ? (Span){either(a, b).low, node->width} : a;
    case OP_MUL:
        return a.high && b.high ? (Span){a.low + b.low, a.high + b.high} : EMPTY;
    case OP_MULHU:
        return a.high && b.high ? moved_down((Span){0, a.high + b.high}, WORD_BITS) : EMPTY;
    case OP_DIVU:
        return (Span){0, b.high ? a.high : 0};
    case OP_MODU:
        return (Span){0, MIN(a.high, b.high)};
    case OP_SHL:
    case OP_SHR:
    case OP_SAR:
        return shift_span(node, a, &nodes[node->arg[1]]);
    case OP_LTU:
        return b.high ? all : EMPTY;
    case OP_TEST:
        return MAX(a.low, b.low) < MIN(a.high, b.high) ? all : EMPTY;
    case OP_SLICE:
        return moved_down(a, node->imm);
    case OP_CONCAT:
        return concat_span(nodes, node);
    case OP_SEXT:
        return a.high < nodes[node->arg[0]].width ? a : (Span){a.low, node->width};
    default:
        return all;
    }
}

Span find_span(const Module *module, const Node *nodes, const Node *node)
{
    Span span = unclipped(module, nodes, node);
    span.high = MIN(span.high, node->width);
    return span.low < span.high ? span : EMPTY;
}
