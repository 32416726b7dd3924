/* Binds each instance to its module, whose ports it has so far known only by name. Walking down
 * from the top also gives the size of the flat design, before anything that large is built. */
#include "rtl/import.h"

#include "rtl/build.h"

#include <string.h>

typedef struct {
    uint64_t nodes, memory_words;
    uint32_t depth; /* 0 until linked */
} Size;

typedef struct {
    Arena arena;
    Netlist *netlist;
    Unlinked *modules;
    Size *sizes;
    Map by_key;
    Error *error;
} Linker;

typedef struct {
    const Unlinked *unlinked;
    uint32_t *results; /* the new `imm` of each old OP_RESULT */
} Binding;

static uint32_t find_port(Ports ports, const char *name)
{
    uint32_t i = 0;
    while (i < ports.count && !equal(ports.at[i].name, name))
        i++;
    return i;
}

static Ref bind_node(Builder *b, Ref old, Node node, void *context)
{
    const Binding *binding = context;
    (void)old;
    if (node.op == OP_RESULT)
        node.imm = binding->results[node.imm];
    if (node.op != OP_INSTANCE)
        return build(b, node);
    Ports ports = b->module->instances.at[node.imm].module->inputs;
    Ref *args = NEW(&b->scratch, Ref, ports.count);
    for (uint32_t i = 0; i < ports.count; i++) {
        uint32_t pin = find_port(binding->unlinked->pins.at[node.imm].inputs, ports.at[i].name);
        args[i] = pin < node.count ? node.arg[pin] : number(b, ports.at[i].width, 0);
    }
    return effect(b, OP_INSTANCE, node.imm, args, ports.count);
}

static bool check_pins(Linker *l, const Pins *pins, Ports connected, Ports declared)
{
    for (uint32_t i = 0; i < connected.count; i++) {
        uint32_t port = find_port(declared, connected.at[i].name);
        if (port == declared.count || declared.at[port].width != connected.at[i].width)
            return bad_input(l->error, origin_where(pins->where),
                             "the connection '%s' fits no port of the module",
                             connected.at[i].name);
    }
    return true;
}

static bool check_size(Linker *l, const Unlinked *unlinked, Size size)
{
    const char *name = unlinked->module->name;
    if (size.depth > DEEPEST_HIERARCHY)
        return bad_input(l->error, origin_where(unlinked->where),
                         "modules are nested more than %d deep", DEEPEST_HIERARCHY);
    if (size.nodes > MOST_NODES)
        return bad_input(l->error, origin_where(unlinked->where),
                         "'%s' has more than %d operations", name, MOST_NODES);
    return size.memory_words <= MOST_MEMORY_WORDS ||
           bad_input(l->error, origin_where(unlinked->where),
                     "'%s' has more than %d MiB of memories", name, MOST_MEMORY_WORDS >> 18);
}

static bool link_module(Linker *l, uint32_t index, uint32_t level)
{
    const Unlinked *unlinked = &l->modules[index];
    Module *m = unlinked->module;
    if (l->sizes[index].depth)
        return true;
    if (!check_size(l, unlinked, (Size){.depth = level}))
        return false;
    Size size = {m->graph.nodes.count, 0, 1};
    for (uint32_t i = 0; i < m->memories.count; i++)
        size.memory_words += (uint64_t)m->memories.at[i].depth * words_for(m->memories.at[i].width);

    Binding binding = {unlinked, NEW(&l->arena, uint32_t, m->results)};
    m->results = 0;
    for (uint32_t i = 0, child; i < m->instances.count; i++) {
        const Pins *pins = &unlinked->pins.at[i];
        Instance *instance = &m->instances.at[i];
        if (!map_get(&l->by_key, pins->type, &child) || l->modules[child].is_blackbox)
            return bad_input(l->error, origin_where(pins->where),
                             "the module '%s' has no definition", pins->type);
        instance->module = l->modules[child].module;
        if (!link_module(l, child, level + 1) ||
            !check_pins(l, pins, pins->inputs, instance->module->inputs) ||
            !check_pins(l, pins, pins->outputs, instance->module->outputs))
            return false;
        for (uint32_t j = 0; j < pins->outputs.count; j++)
            binding.results[instance->first_result + j] =
                m->results + find_port(instance->module->outputs, pins->outputs.at[j].name);
        instance->first_result = m->results;
        m->results += instance->module->outputs.count;
        size.nodes += l->sizes[child].nodes;
        size.memory_words += l->sizes[child].memory_words;
        size.depth = MAX(size.depth, l->sizes[child].depth + 1);
    }
    rewrite(m, NULL, bind_node, &binding);
    PUSH(&l->netlist->arena, l->netlist->modules, m);
    l->sizes[index] = size;
    return check_size(l, unlinked, size);
}

/* A module with parameters is there once with its defaults and once for each use, so roots are
 * told by name. */
static bool find_top(Linker *l, uint32_t count, uint32_t *top)
{
    if (map_get(&l->by_key, WRAPPER_MODULE, top) && l->modules[*top].pins.count == 1)
        return map_get(&l->by_key, l->modules[*top].pins.at[0].type, top) ||
               internal_error(l->error, "Yosys did not elaborate the top module");
    Map used = {0};
    for (uint32_t i = 0, child; i < count; i++)
        for (uint32_t j = 0; j < l->modules[i].pins.count; j++)
            if (map_get(&l->by_key, l->modules[i].pins.at[j].type, &child) &&
                !equal(l->modules[child].module->name, l->modules[i].module->name))
                map_put(&l->arena, &used, l->modules[child].module->name, 0);
    Strings roots = {0};
    for (uint32_t i = 0, ignored; i < count; i++) {
        const char *name = l->modules[i].module->name;
        if (equal(name, l->modules[i].key) && !map_get(&used, name, &ignored)) {
            PUSH(&l->arena, roots, name);
            *top = i;
        }
    }
    if (roots.count == 0)
        return bad_input(l->error, NOWHERE, "the sources have no top module");
    return roots.count == 1 || bad_input(l->error, origin_where(l->modules[*top].where),
                                         "any of %s could be the top module; name one with --top",
                                         join(&l->arena, roots, ", "));
}

bool link_modules(Netlist *netlist, Unlinked *modules, uint32_t count, Error *error)
{
    Linker l = {.netlist = netlist, .modules = modules, .error = error};
    l.sizes = NEW(&l.arena, Size, count);
    for (uint32_t i = 0; i < count; i++)
        map_put(&l.arena, &l.by_key, modules[i].key, i);
    /* Only what the top uses stays, each module after those that it instantiates. */
    netlist->modules.count = 0;
    uint32_t top;
    bool ok = find_top(&l, count, &top) && link_module(&l, top, 1);
    for (uint32_t i = 0; i < count; i++)
        if (!l.sizes[i].depth)
            arena_free(&modules[i].module->graph.arena);
    netlist->top = ok ? modules[top].module : NULL;
    arena_free(&l.arena);
    return ok;
}

static Ref move_output(Builder *b, Ref old, Node node, void *context)
{
    (void)old;
    if (node.op == OP_OUTPUT)
        node.imm = ((const uint32_t *)context)[node.imm];
    return build(b, node);
}

void order_outputs(Module *top, Strings names)
{
    Arena arena = {0};
    Map index_of = {0};
    Ports ordered = {0};
    uint32_t *places = NEW(&arena, uint32_t, top->outputs.count), count = 0, moved = 0;
    for (uint32_t i = 0; i < top->outputs.count; places[i] = i, i++)
        if (!top->outputs.at[i].is_probe)
            map_put(&arena, &index_of, top->outputs.at[i].name, count++);
    for (uint32_t i = 0, index; i < names.count; i++) {
        if (map_get(&index_of, names.at[i], &index) && index < count) {
            map_put(&arena, &index_of, names.at[i], count); /* taken */
            moved += index != ordered.count;
            places[index] = ordered.count;
            PUSH(&arena, ordered, top->outputs.at[index]);
        }
    }
    if (moved && ordered.count == count) {
        memcpy(top->outputs.at, ordered.at, count * sizeof(Port));
        rewrite(top, NULL, move_output, places);
    }
    arena_free(&arena);
}
