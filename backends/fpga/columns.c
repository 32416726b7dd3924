/* The netlist's writes have a mask for every bit, but a device's RAM has an enable for each byte at
 * best. So this finds which bits of the masks are one signal. */
#include "fpga/kernel.h"

enum { DEEPEST_PROOF = 6 };

typedef struct {
    const Node *node;
    uint32_t index;
} Bit;

/* Follows a bit back through mere wiring. */
static Bit origin(const Node *nodes, Bit bit)
{
    for (;;) {
        const Node *node = bit.node;
        if (node->op != OP_SLICE && node->op != OP_SEXT && node->op != OP_CONCAT)
            return bit;
        const Ref *part = node->arg;
        while (node->op == OP_CONCAT && bit.index >= nodes[*part].width)
            bit.index -= nodes[*part++].width;
        bit.node = &nodes[*part];
        bit.index = MIN(bit.index + (node->op == OP_SLICE ? node->imm : 0), bit.node->width - 1);
    }
}

static bool are_same(const Node *nodes, Bit x, Bit y, uint32_t depth)
{
    x = origin(nodes, x), y = origin(nodes, y);
    if (x.node == y.node && x.index == y.index)
        return true;
    if (x.node->op == OP_CONST && y.node->op == OP_CONST)
        return bits_get(x.node->bits, x.index) == bits_get(y.node->bits, y.index);
    bool are_alike =
        depth < DEEPEST_PROOF && x.node->op == y.node->op && op_is(x.node->op, IS_BITWISE);
    for (uint32_t i = 0; are_alike && i < x.node->count; i++) {
        bool is_data = i >= first_data(x.node);
        are_alike = are_same(nodes, (Bit){&nodes[x.node->arg[i]], is_data ? x.index : 0},
                             (Bit){&nodes[y.node->arg[i]], is_data ? y.index : 0}, depth + 1);
    }
    return are_alike;
}

static uint32_t common_divisor(uint32_t x, uint32_t y)
{
    return y ? common_divisor(y, x % y) : x;
}

uint32_t column_width(const Module *module, uint32_t memory)
{
    const Node *nodes = module->graph.nodes.at;
    uint32_t column = module->memories.at[memory].width;
    EACH_NODE (ref, &module->graph) {
        if (nodes[ref].op != OP_WRITE || nodes[ref].imm != memory)
            continue;
        const Node *mask = &nodes[nodes[ref].arg[WRITE_MASK]];
        for (uint32_t i = 1; i < mask->width; i++)
            if (i % column && !are_same(nodes, (Bit){mask, i - 1}, (Bit){mask, i}, 0))
                column = common_divisor(column, i);
    }
    return column;
}
