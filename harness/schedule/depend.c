/* Which partitions must wait for which, if they run as the tasks of a graph. State is updated in
 * place, so besides the maker of each value that it reads, a partition waits for those that read a
 * register or a memory before it changes that. Waits that follow from others are left out. */
#include "schedule/plan.h"

#include <string.h>

/* The partitions, each from 1, that last changed something and that have read it since. */
typedef struct {
    uint32_t writer;
    Numbers readers;
} History;

typedef struct {
    Arena arena;
    const Node *nodes;
    History *registers, *memories;
    uint32_t *made_in; /* by node, from 1 */
    uint32_t partition;
    bool *is_needed; /* by partition, from 1 */
} Finder;

static void note_read(Finder *f, History *history)
{
    f->is_needed[history->writer] = true;
    if (!history->readers.count || history->readers.at[history->readers.count - 1] != f->partition)
        PUSH(&f->arena, history->readers, f->partition);
}

static void note_write(Finder *f, History *history)
{
    f->is_needed[history->writer] = true;
    for (uint32_t i = 0; i < history->readers.count; i++)
        f->is_needed[history->readers.at[i]] = true;
    history->writer = f->partition, history->readers.count = 0;
}

/* A register is read in place until the order has saved it. */
static void note_node(Finder *f, Ref ref)
{
    const Node *node = &f->nodes[ref];
    for (uint32_t i = 0; i < node->count; i++) {
        const Node *arg = &f->nodes[node->arg[i]];
        f->is_needed[f->made_in[node->arg[i]]] = true;
        if (arg->op == OP_REG && !f->made_in[node->arg[i]])
            note_read(f, &f->registers[arg->imm]);
    }
    if (node->op == OP_REG || node->op == OP_READ)
        note_read(f, &(node->op == OP_REG ? f->registers : f->memories)[node->imm]);
    if (node->op == OP_NEXT || node->op == OP_WRITE)
        note_write(f, &(node->op == OP_NEXT ? f->registers : f->memories)[node->imm]);
    f->made_in[ref] = f->partition;
}

void find_needs(Arena *arena, Plan *plan)
{
    const Module *m = plan->module;
    Layout *layout = &plan->layout;
    Finder f = {.nodes = m->graph.nodes.at};
    uint32_t count = layout->partitions, words = words_for(count + 1);
    f.registers = NEW(&f.arena, History, m->registers.count);
    f.memories = NEW(&f.arena, History, m->memories.count);
    f.made_in = NEW(&f.arena, uint32_t, m->graph.nodes.count);
    f.is_needed = NEW(&f.arena, bool, count + 2);
    Word *ancestors = NEW(&f.arena, Word, (size_t)(count + 1) * words);

    for (uint32_t p = 0; p <= count; p++) {
        f.partition = p + 1;
        memset(f.is_needed, p == count, count + 2);
        for (uint32_t i = plan->starts.at[p]; p < count && i < plan->starts.at[p + 1]; i++)
            note_node(&f, plan->order.at[i]);
        Word *own = ancestors + (size_t)p * words;
        PUSH(arena, layout->first_need, layout->needs.count);
        for (uint32_t earlier = p; earlier--;) {
            if (!f.is_needed[earlier + 1] || bits_get(own, earlier))
                continue;
            PUSH(arena, layout->needs, earlier);
            for (uint32_t i = 0; i < words; i++)
                own[i] |= ancestors[(size_t)earlier * words + i];
            bits_set(own, earlier, true);
        }
    }
    PUSH(arena, layout->first_need, layout->needs.count);
    arena_free(&f.arena);
}
