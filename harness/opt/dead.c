/* Dead logic: keeps what an output, a task, an instance or the host can observe. Reading a register
 * or a memory keeps the effects that change it. */
#include "opt/passes.h"

typedef struct {
    Arena arena;
    bool *live;
    Numbers pending;
} Marks;

static void mark(Marks *marks, Ref ref)
{
    if (ref != NONE && !marks->live[ref]) {
        marks->live[ref] = true;
        PUSH(&marks->arena, marks->pending, ref);
    }
}

static Ref keep_live(Builder *b, Ref old, Node node, void *context)
{
    return ((const bool *)context)[old] ? build(b, node) : NONE;
}

bool *find_live(Arena *arena, const Module *module, Op also)
{
    const Graph *graph = &module->graph;
    Marks marks = {0};
    marks.live = NEW(arena, bool, graph->nodes.count);
    /* The effects on each register and memory, as chains. */
    Ref *of_register = NEW(&marks.arena, Ref, module->registers.count);
    Ref *of_memory = NEW(&marks.arena, Ref, module->memories.count);
    Ref *earlier = NEW(&marks.arena, Ref, graph->nodes.count);
    EACH_NODE (ref, graph) {
        const Node *node = &graph->nodes.at[ref];
        if (node->op == OP_NEXT || node->op == OP_ASYNC || node->op == OP_WRITE) {
            Ref *last = node->op == OP_WRITE ? &of_memory[node->imm] : &of_register[node->imm];
            earlier[ref] = *last;
            *last = ref;
        }
        if (node->op == OP_OUTPUT || node->op == OP_TASK || node->op == OP_INSTANCE ||
            node->op == also || (node->op == OP_NEXT && module->registers.at[node->imm].handle))
            mark(&marks, ref);
    }
    while (marks.pending.count) {
        Ref ref = marks.pending.at[--marks.pending.count];
        const Node *node = &graph->nodes.at[ref];
        for (uint32_t i = 0; i < node->count; i++)
            mark(&marks, node->arg[i]);
        mark(&marks, node->op == OP_REG    ? of_register[node->imm]
                     : node->op == OP_READ ? of_memory[node->imm]
                                           : earlier[ref]);
    }
    arena_free(&marks.arena);
    return marks.live;
}

void keep_only(Module *module, bool *is_kept)
{
    rewrite(module, NULL, keep_live, is_kept);
}

void remove_dead(Module *module)
{
    Arena arena = {0};
    keep_only(module, find_live(&arena, module, OP_KEEP));
    arena_free(&arena);
}
