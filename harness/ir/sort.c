/* Topological order, by a depth-first walk from each effect in turn, so that effects keep their
 * order. A node that is met again while it is still open closes a combinational loop. */
#include "ir/rules.h"

enum { MOST_SHOWN = 12 };

typedef struct {
    Ref ref;
    uint32_t next_arg;
} Frame;
typedef LIST(Frame) Stack;

static bool report_loop(Arena *arena, const Graph *graph, Stack stack, Ref first, Error *error)
{
    Strings signals = {0}, lines = {0};
    Where where = NOWHERE;
    for (uint32_t i = stack.count; i--;) {
        const Origin *origin = graph->nodes.at[stack.at[i].ref].where;
        if (origin && origin->signal && signals.count < MOST_SHOWN)
            add_once(arena, &signals, format(arena, "'%s'", origin->signal));
        if (origin && origin->where.line && lines.count < MOST_SHOWN) {
            add_once(arena, &lines,
                     format(arena, "%s:%u", short_path(origin->where.file), origin->where.line));
            where = where.line ? where : origin->where;
        }
        if (stack.at[i].ref == first)
            break;
    }
    return bad_input(error, where,
                     "a combinational loop, which may never settle, runs through %s, at %s",
                     signals.count ? join(arena, signals, ", ") : "wires without names",
                     join(arena, lines, ", "));
}

/* Leaves the module as it was if there is a loop. */
static bool try_sort(Module *module, Error *error)
{
    const Graph *old = &module->graph;
    Builder b = build_start(module, NULL);
    Ref *map = NEW(&b.scratch, Ref, old->nodes.count);
    bool *open = NEW(&b.scratch, bool, old->nodes.count);
    Stack stack = {0};
    EACH_NODE (root, old) {
        if (op_is(old->nodes.at[root].op, IS_EFFECT))
            PUSH(&b.scratch, stack, (Frame){root, 0});
        while (stack.count) {
            Frame *top = &stack.at[stack.count - 1];
            const Node *node = &old->nodes.at[top->ref];
            open[top->ref] = true;
            if (top->next_arg == node->count) {
                Node copy = renamed(&b, node, map);
                map[top->ref] = node->op == OP_WIRE ? copy.arg[0] : build(&b, copy);
                stack.count--;
                continue;
            }
            Ref arg = node->arg[top->next_arg++];
            if (map[arg] == NONE && open[arg]) {
                report_loop(&b.scratch, old, stack, arg, error);
                arena_free(&b.scratch);
                arena_free(&b.graph.arena);
                return false;
            }
            if (map[arg] == NONE)
                PUSH(&b.scratch, stack, (Frame){arg, 0});
        }
    }
    build_finish(&b);
    return true;
}

bool sort_module(Module *module, Error *error)
{
    if (try_sort(module, error))
        return true;
    split_loops(module);
    return try_sort(module, error);
}
