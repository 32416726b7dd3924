/* Each list of passes is repeated while it shrinks the module. The checker runs after every pass.
 */
#include "opt/pipeline.h"

#include "base/file.h"
#include "opt/passes.h"

enum { MOST_ROUNDS = 8 };

/* clang-format off */
static const Pass PREPARE[] = {
    {"picks", shift_picks},
    {"resets", drop_resets},
    {NULL, NULL},
};

static const Pass FOR_VECTORS[] = {
    {"unpack", unpack_memories},
    {NULL, NULL},
};

static const Pass OPTIMISE[] = {
    {"fold", fold_constants},
    {"slices", tidy_slices},
    {"prune", prune_muxes},
    {"writes", merge_writes},
    {"prune", prune_muxes},
    {"memories", join_memories},
    {"narrow", narrow_widths},
    {"dead", remove_dead},
    {"mux", simplify_muxes},
    {"cse", share_duplicates},
    {"dead", remove_dead},
    {NULL, NULL},
};

static const Pass OPTIMISE_LOWERED[] = {
    {"words", simplify_words},
    {"fold", fold_constants},
    {"prune", prune_muxes},
    {"mux", simplify_muxes},
    {"cse", share_duplicates},
    {"dead", remove_dead},
    {NULL, NULL},
};

static const Pass RETIME[] = {
    {"signs", extend_registers},
    {"dead", remove_dead},
    {NULL, NULL},
};

static const Pass FINISH[] = {
    {"select", select_operations},
    {"dead", remove_dead},
    {NULL, NULL},
};

static const Pass FINISH_WORDS[] = {
    {"select", select_word_operations},
    {"dead", remove_dead},
    {NULL, NULL},
};
/* clang-format on */

Strings pass_names(Arena *arena)
{
    Strings names = split(arena, "import inline clocks testbench lower", " ");
    const Pass *const lists[] = {PREPARE, FOR_VECTORS, OPTIMISE, OPTIMISE_LOWERED, RETIME, FINISH};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        for (const Pass *pass = lists[i]; pass->name; pass++)
            add_once(arena, &names, pass->name);
    return names;
}

static bool finished(Pipeline *p, const Module *module, const char *pass)
{
    bool ok = verify_module(module, pass, p->error);
    p->steps++;
    if (!ok || !p->dump || !(equal(p->dump, "all") || equal(p->dump, pass)))
        return ok;
    Arena arena = {0};
    Buffer text = {.arena = &arena};
    dump_module(&text, module);
    ok = write_text(&arena, p->dump_folder, format(&arena, "%04u-%s.netlist", p->steps, pass),
                    text.bytes, p->error);
    arena_free(&arena);
    return ok;
}

bool run_passes(Pipeline *p, Module *module, const Pass *passes)
{
    for (; passes->name; passes++) {
        passes->run(module);
        if (!finished(p, module, passes->name))
            return false;
    }
    return true;
}

static bool run_to_rest(Pipeline *p, Module *module, const Pass *passes)
{
    for (uint32_t round = 0, before = UINT32_MAX; round < MOST_ROUNDS; round++) {
        if (!run_passes(p, module, passes))
            return false;
        uint32_t size = module->graph.nodes.count;
        if (size + size / 1000 >= before)
            break;
        before = size;
    }
    return true;
}

static bool has_open_ports(const Module *module)
{
    EACH_NODE (ref, &module->graph) {
        const Node *node = &module->graph.nodes.at[ref];
        if (node->op == OP_WRITE && node->count == WRITE_CLOCK)
            return true;
    }
    return false;
}

bool flatten(Pipeline *p, Netlist *netlist, Clocking *clocking)
{
    for (uint32_t i = 0; i < netlist->modules.count; i++) {
        if (!finished(p, netlist->modules.at[i], "import"))
            return false;
        /* Models of RAMs write each bit by itself, and every read would look at every write. */
        if (has_open_ports(netlist->modules.at[i]))
            merge_writes(netlist->modules.at[i]);
    }
    Module *top = netlist->top;
    if (!inline_instances(top, p->error))
        return false;
    remove_dead(top);
    if (!finished(p, top, "inline") || !resolve_clocks(top, clocking, p->error))
        return false;
    expose_tasks(top);
    return finished(p, top, "clocks");
}

bool optimise(Pipeline *p, Netlist *netlist, Clocking clocking, const Testbench *bench)
{
    Module *top = netlist->top;
    if (!flatten(p, netlist, &clocking))
        return false;
    add_testbench(top, bench);
    if (!finished(p, top, "testbench") || !run_passes(p, top, PREPARE) ||
        !run_to_rest(p, top, OPTIMISE))
        return false;
    uint32_t registers = top->registers.count;
    return !p->is_for_vectors ||
           (run_passes(p, top, FOR_VECTORS) &&
            (top->registers.count == registers || run_to_rest(p, top, OPTIMISE)));
}

static bool lower_optimised(Pipeline *p, Module *module)
{
    return lower_module(module, p->error) && finished(p, module, "lower") &&
           run_to_rest(p, module, OPTIMISE_LOWERED) && run_passes(p, module, RETIME);
}

bool lower(Pipeline *p, Netlist *netlist, Clocking clocking, const Testbench *bench)
{
    return optimise(p, netlist, clocking, bench) && lower_optimised(p, netlist->top);
}

bool finish(Pipeline *p, Module *module, bool keeps_gates)
{
    return run_passes(p, module, keeps_gates ? FINISH_WORDS : FINISH);
}

bool compile(Pipeline *p, Netlist *netlist, Clocking clocking, const Testbench *bench)
{
    return lower(p, netlist, clocking, bench) && finish(p, netlist->top, false);
}

bool compile_module(Pipeline *p, Module *module)
{
    return run_to_rest(p, module, OPTIMISE) && lower_optimised(p, module) &&
           finish(p, module, false);
}

Module *batched(Pipeline *p, Netlist *netlist, const Module *module, uint32_t cycles)
{
    Module *batch = add_module(netlist, module->name);
    if (cycles == 1) {
        /* Passes would free the graph, which stays the original's. */
        *batch = *module, batch->graph.arena = (Arena){0};
        return batch;
    }
    unroll_cycles(batch, module, cycles);
    return finished(p, batch, "batch") && run_to_rest(p, batch, OPTIMISE_LOWERED) ? batch : NULL;
}
