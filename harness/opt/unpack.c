/* Turns short memories into registers. Across lanes, a mux for each row costs less than a gather or
 * a scatter. */
#include "opt/passes.h"

enum { MOST_ROWS = 8 };

typedef struct {
    uint32_t first_register;
    Ref *next; /* by row, after the writes so far; NULL for a memory that stays */
} Unpacked;

static Ref row_of(Builder *b, const Unpacked *u, uint32_t row)
{
    uint32_t index = u->first_register + row;
    return source(b, OP_REG, b->module->registers.at[index].width, index);
}

static Ref read_rows(Builder *b, const Unpacked *u, uint32_t depth, Ref address)
{
    Ref rows[MOST_ROWS] = {NONE};
    for (uint32_t row = 0; row < depth; row++)
        rows[row] = row_of(b, u, row);
    for (uint32_t bit = 0; 1U << bit < depth; bit++)
        for (uint32_t row = 0; row + (1U << bit) < depth; row += 2U << bit)
            rows[row] = mux(b, slice(b, address, bit, 1), rows[row + (1U << bit)], rows[row]);
    Ref is_in_range = binary(b, OP_LTU, address, number(b, width_of(b, address), depth));
    return mux(b, is_in_range, rows[0], number(b, width_of(b, rows[0]), 0));
}

static void write_rows(Builder *b, const Unpacked *u, uint32_t depth, Ref address, const Ref *arg)
{
    Ref added = binary(b, OP_AND, arg[WRITE_DATA], arg[WRITE_MASK]);
    for (uint32_t row = 0; row < depth; row++) {
        Ref is_meant = binary(b, OP_EQ, address, number(b, width_of(b, address), row));
        Ref kept = binary(b, OP_AND, u->next[row], unary(b, OP_NOT, arg[WRITE_MASK]));
        u->next[row] = mux(b, binary(b, OP_AND, arg[WRITE_ENABLE], is_meant),
                           binary(b, OP_OR, kept, added), u->next[row]);
    }
}

static void add_rows(Builder *b, const Memory *memory, Unpacked *u)
{
    Module *m = b->module;
    size_t words = words_for(memory->width);
    const Word *init = memory->init ? memory->init : NEW(m->arena, Word, memory->depth * words);
    *u = (Unpacked){m->registers.count, NEW(&b->scratch, Ref, memory->depth)};
    for (uint32_t row = 0; row < memory->depth; row++) {
        add_register(m, (Register){format(m->arena, "%s[row %u]", memory->name, row), memory->width,
                                   init + row * words, 0});
        u->next[row] = row_of(b, u, row);
    }
}

void unpack_memories(Module *module)
{
    Builder b = build_start(module, (Rule *const[]){fold_rule, NULL});
    const Memory *memories = module->memories.at;
    Unpacked *all = NEW(&b.scratch, Unpacked, module->memories.count);
    Ref *map = NEW(&b.scratch, Ref, module->graph.nodes.count);
    EACH_NODE (ref, &module->graph) {
        Node node = renamed(&b, &module->graph.nodes.at[ref], map);
        if ((node.op != OP_READ && node.op != OP_WRITE) || memories[node.imm].handle ||
            memories[node.imm].depth > MOST_ROWS) {
            map[ref] = build(&b, node);
            continue;
        }
        Unpacked *u = &all[node.imm];
        if (!u->next)
            add_rows(&b, &memories[node.imm], u);
        Ref address =
            resize(&b, node.arg[0], MAX(width_of(&b, node.arg[0]), bit_length(MOST_ROWS)), false);
        if (node.op == OP_READ)
            map[ref] = read_rows(&b, u, memories[node.imm].depth, address);
        else
            write_rows(&b, u, memories[node.imm].depth, address, node.arg);
    }
    for (uint32_t i = 0; i < module->memories.count; i++)
        for (uint32_t row = 0; all[i].next && row < memories[i].depth; row++)
            effect(&b, OP_NEXT, all[i].first_register + row, &all[i].next[row], 1);
    build_finish(&b);
}
