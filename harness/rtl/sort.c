/* Topological order, by a depth-first walk from each effect in turn, so that effects keep their
 * order. A node that is met again while it is still open closes a combinational loop. */
#include "rtl/passes.h"

enum { MOST_PLACES_SHOWN = 8 };

typedef struct {
    Ref ref;
    uint32_t next_arg;
} Frame;
typedef LIST(Frame) Stack;

static bool report_loop(Arena *arena, const Graph *graph, Stack stack, Ref first, Error *error)
{
    Strings places = {0};
    Where where = NOWHERE;
    for (uint32_t i = stack.count; i-- && places.count < MOST_PLACES_SHOWN;) {
        Where here = node_where(&graph->nodes.at[stack.at[i].ref]);
        const char *place =
            here.line ? format(arena, "%s:%u", short_path(here.file), here.line) : NULL;
        if (place && find_string(places, place) == places.count) {
            PUSH(arena, places, place);
            where = where.line ? where : here;
        }
        if (stack.at[i].ref == first)
            break;
    }
    return bad_input(error, where,
                     "combinational loops are not supported; this one runs through %s",
                     places.count ? join(arena, places, ", ") : "wires alone");
}

bool sort_module(Module *module, Error *error)
{
    const Graph *old = &module->graph;
    Builder b = build_start(module, NULL);
    Ref *map = NEW(&b.scratch, Ref, old->nodes.count);
    bool *open = NEW(&b.scratch, bool, old->nodes.count), ok = true;
    Stack stack = {0};
    EACH_NODE (root, old) {
        if (ok && op_is(old->nodes.at[root].op, IS_EFFECT))
            PUSH(&b.scratch, stack, (Frame){root, 0});
        while (ok && stack.count) {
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
            if (map[arg] == NONE && open[arg])
                ok = report_loop(&b.scratch, old, stack, arg, error);
            else if (map[arg] == NONE)
                PUSH(&b.scratch, stack, (Frame){arg, 0});
        }
    }
    build_finish(&b);
    return ok;
}
