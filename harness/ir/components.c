/* Strongly connected components by Tarjan's algorithm, with a stack of its own. */
#include "ir/netlist.h"

static bool uses_itself(const Graph *graph, Ref ref)
{
    for (uint32_t i = 0; i < graph->nodes.at[ref].count; i++)
        if (graph->nodes.at[ref].arg[i] == ref)
            return true;
    return false;
}

uint32_t *find_components(Arena *arena, const Graph *graph, Numbers *order)
{
    uint32_t count = graph->nodes.count, visits = 0;
    uint32_t *visit = NEW(arena, uint32_t, count), *low = NEW(arena, uint32_t, count),
             *next = NEW(arena, uint32_t, count), *component = NEW(arena, uint32_t, count);
    bool *closed = NEW(arena, bool, count);
    Numbers path = {0}, open = {0};
    EACH_NODE (root, graph) {
        if (!visit[root])
            PUSH(arena, path, root);
        while (path.count) {
            Ref ref = path.at[path.count - 1];
            const Node *node = &graph->nodes.at[ref];
            if (!visit[ref]) {
                visit[ref] = low[ref] = ++visits;
                PUSH(arena, open, ref);
            }
            if (next[ref] < node->count && !visit[node->arg[next[ref]]]) {
                PUSH(arena, path, node->arg[next[ref]]);
            } else if (next[ref] < node->count) {
                Ref arg = node->arg[next[ref]++];
                low[ref] = closed[arg] ? low[ref] : MIN(low[ref], low[arg]);
            } else {
                path.count--;
                bool is_alone =
                    open.count && open.at[open.count - 1] == ref && !uses_itself(graph, ref);
                for (Ref member = NONE; low[ref] == visit[ref] && member != ref && open.count;) {
                    member = open.at[--open.count];
                    closed[member] = true, component[member] = is_alone ? 0 : ref;
                    PUSH(arena, *order, member);
                }
            }
        }
    }
    return component;
}
