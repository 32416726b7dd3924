/* Making and freeing netlists, and the lookups that several passes share. */
#include "ir/netlist.h"

Module *add_module(Netlist *netlist, const char *name)
{
    Module *module = NEW(&netlist->arena, Module, 1);
    module->arena = &netlist->arena;
    module->name = name;
    PUSH(&netlist->arena, netlist->modules, module);
    return module;
}

void netlist_free(Netlist *netlist)
{
    for (uint32_t i = 0; i < netlist->modules.count; i++)
        arena_free(&netlist->modules.at[i]->graph.arena);
    arena_free(&netlist->arena);
    *netlist = (Netlist){0};
}

uint32_t add_register(Module *module, Register reg)
{
    PUSH(module->arena, module->registers, reg);
    return module->registers.count - 1;
}

uint32_t add_owner(Module *module, Owner owner)
{
    if (!module->owners.count)
        return TOP_OWNER;
    PUSH(module->arena, module->owners, owner);
    return module->owners.count - 1;
}

uint32_t port_words(Ports ports)
{
    uint32_t words = 0;
    for (uint32_t i = 0; i < ports.count; i++)
        words += words_for(ports.at[i].width);
    return words;
}

uint32_t *first_words(Arena *arena, Ports ports)
{
    uint32_t *first = NEW(arena, uint32_t, ports.count + 1);
    for (uint32_t i = 0; i < ports.count; i++)
        first[i + 1] = first[i] + words_for(ports.at[i].width);
    return first;
}

Strings port_names(Arena *arena, Ports ports)
{
    Strings names = {0};
    for (uint32_t i = 0; i < ports.count; i++)
        PUSH(arena, names, ports.at[i].name);
    return names;
}

bool has_alarm(const Module *module)
{
    const Port *last =
        module->outputs.count ? &module->outputs.at[module->outputs.count - 1] : NULL;
    return last && last->is_hidden && equal(last->name, ALARM_PORT);
}

Where origin_where(const Origin *origin)
{
    return origin ? origin->where : NOWHERE;
}

Where node_where(const Node *node)
{
    return origin_where(node->where);
}

Ref *register_nodes(Arena *arena, const Module *module, Op op)
{
    Ref *nodes = NEW(arena, Ref, module->registers.count);
    EACH_NODE (ref, &module->graph)
        if (module->graph.nodes.at[ref].op == op)
            nodes[module->graph.nodes.at[ref].imm] = ref;
    return nodes;
}

Users find_users(Arena *arena, const Graph *graph)
{
    uint32_t count = graph->nodes.count, *first = NEW(arena, uint32_t, count + 1);
    EACH_NODE (ref, graph)
        for (uint32_t i = 0; i < graph->nodes.at[ref].count; i++)
            first[graph->nodes.at[ref].arg[i]]++;
    for (Ref ref = 1; ref <= count; ref++)
        first[ref] += first[ref - 1];
    Ref *at = NEW(arena, Ref, first[count]);
    EACH_NODE_BACKWARDS (ref, graph)
        for (uint32_t i = 0; i < graph->nodes.at[ref].count; i++)
            at[--first[graph->nodes.at[ref].arg[i]]] = ref;
    return (Users){first, at};
}
