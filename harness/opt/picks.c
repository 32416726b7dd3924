/* A tree of muxes that picks one bit of a value by the bits of an index is a shift. slang writes
 * `x[i]` as such a tree. */
#include "opt/passes.h"

enum { FEWEST_LEVELS = 3, MOST_LEVELS = 5 };

static bool is_bit_of(const Node *node, const Node *first, uint32_t offset)
{
    return node->op == OP_SLICE && node->arg[0] == first->arg[0] &&
           node->imm == first->imm + offset;
}

/* Whether it picks among the bits from `offset` above `lowest`, by the bits from `select` up. */
static bool is_tree(const Node *nodes, const Node *node, uint32_t levels, const Node *select,
                    const Node *lowest, uint32_t offset)
{
    if (!levels--)
        return is_bit_of(node, lowest, offset);
    return node->op == OP_MUX && is_bit_of(&nodes[node->arg[MUX_SELECT]], select, levels) &&
           is_tree(nodes, &nodes[node->arg[MUX_ELSE]], levels, select, lowest, offset) &&
           is_tree(nodes, &nodes[node->arg[MUX_THEN]], levels, select, lowest,
                   offset + (1U << levels));
}

void shift_picks(Module *module)
{
    Builder b = build_start(module, NULL);
    const Node *nodes = module->graph.nodes.at;
    Ref *map = NEW(&b.scratch, Ref, module->graph.nodes.count);
    EACH_NODE (ref, &module->graph) {
        const Node *lowest = &nodes[ref], *select = lowest;
        uint32_t levels = 0;
        for (; lowest->op == OP_MUX && lowest->width == 1 && levels < MOST_LEVELS; levels++)
            select = &nodes[lowest->arg[MUX_SELECT]], lowest = &nodes[lowest->arg[MUX_ELSE]];
        Node node = renamed(&b, &nodes[ref], map);
        if (levels < FEWEST_LEVELS || lowest->op != OP_SLICE || select->op != OP_SLICE ||
            !is_tree(nodes, &nodes[ref], levels, select, lowest, 0)) {
            map[ref] = build(&b, node);
            continue;
        }
        Ref bits = slice(&b, map[lowest->arg[0]], lowest->imm, 1U << levels);
        Ref index = slice(&b, map[select->arg[0]], select->imm, levels);
        map[ref] = slice(&b, binary(&b, OP_SHR, bits, index), 0, 1);
    }
    build_finish(&b);
}
