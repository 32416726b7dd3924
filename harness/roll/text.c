/* Makes a module of each sweep, and sends it through the same plan as any design. A value that
 * another sweep of its kind needs goes through an array, as one more port. */
#include "base/embedded.h"
#include "ir/build.h"
#include "roll/kinds.h"

enum { MOST_CONDITIONS = 2 };

typedef struct {
    Roller *r;
    Buffer text;

    /* Of one sweep. */
    Arena arena;
    Builder b;
    uint32_t index;
    const Kind *kind;
    Ref *map;
    uint32_t *mapped_in; /* by node: the sweep, from 1, for which `map` holds */
    Strings inputs, outputs;
    Numbers only_places;  /* by input */
    Buffer calls;         /* of its partitions */
    uint32_t words, bits; /* the most that a variant needs for itself */
} Writer;

static Ref add_input(Writer *w, const char *text, uint32_t only_place)
{
    PUSH(&w->arena, w->only_places, only_place);
    PUSH(&w->arena, w->inputs, text);
    return source(&w->b, OP_INPUT, WORD_BITS, w->inputs.count - 1);
}

static void add_output(Writer *w, const char *call, uint32_t at, Ref value)
{
    effect(&w->b, OP_OUTPUT, w->outputs.count, &value, 1);
    PUSH(&w->arena, w->outputs, format(&w->arena, "%s(%u", call, at));
}

/* The nodes of the sweep come in order, so this recurses only into the cheap ones. */
static Ref value_of(Writer *w, Ref ref)
{
    if (w->mapped_in[ref] == w->index + 1)
        return w->map[ref];
    const Node *node = &w->kind->mold->graph.nodes.at[ref];
    uint32_t sweep = w->kind->sweep_of[ref], carried = w->kind->carried[ref];
    Ref value = NONE;
    if (node->op == OP_INPUT) {
        value = add_input(w, w->kind->inlets.at[node->imm].text,
                          w->kind->inlets.at[node->imm].only_place);
    } else if (sweep != NO_SLOT && sweep != w->index) {
        value = add_input(w, format(&w->arena, "w_kept(%u)", carried), NO_SLOT);
        value = node->width == 1 ? binary(&w->b, OP_TEST, value, value) : value;
    } else if (node->op == OP_OUTPUT) {
        const Outlet *outlet = &w->kind->outlets.at[node->imm];
        add_output(w, outlet->is_register ? "w_next" : "w_give", outlet->at,
                   value_of(w, node->arg[0]));
    } else {
        for (uint32_t i = 0; i < node->count; i++)
            value_of(w, node->arg[i]);
        value = build(&w->b, renamed(&w->b, node, w->map));
        if (carried != NO_SLOT)
            add_output(w, node->width == 1 ? "b_keep" : "w_keep", carried, value);
    }
    w->mapped_in[ref] = w->index + 1;
    return w->map[ref] = value;
}

static void write_partitions(Writer *w, const Module *module)
{
    Roller *r = w->r;
    Layout *layout = &r->roll->layout;
    Plan plan = {.module = module,
                 .weights = r->options->weights,
                 .partition_cost = r->options->partition_cost,
                 .kept = w->kind->registers};
    Program program = plan_program(&w->arena, &w->arena, &plan);
    r->options->write(&w->text, &program, layout->partitions, w->inputs, w->outputs);
    for (uint32_t p = layout->partitions; p < layout->partitions + plan.layout.partitions; p++) {
        append(&w->calls, " DO(%u, %u)", p, layout->table.count);
        if (plan.layout.partitions > 1)
            append(&w->text, "DECLARE(%u)\n", p);
    }
    for (uint32_t i = 0; i < plan.layout.table.count; i++)
        PUSH(r->roll_arena, layout->table, plan.layout.table.at[i]);
    layout->partitions += plan.layout.partitions, layout->operations += plan.layout.operations;
    w->words = MAX(w->words, plan.layout.words), w->bits = MAX(w->bits, plan.layout.bits);
}

/* Frees the module's graph. */
static void write_variants(Writer *w, Module module, uint32_t conditions)
{
    const Node *nodes = module.graph.nodes.at;
    Ref condition = conditions ? find_common_condition(&module, w->only_places.at) : NONE;
    if (condition == NONE) {
        write_partitions(w, &module);
    } else {
        const Ref *args = nodes[condition].arg;
        append(&w->calls, " if (now[%u] & 0x%xu) {", w->only_places.at[nodes[args[0]].imm],
               nodes[args[1]].bits[0]);
        write_variants(w, variant_of(&module, condition, true), conditions - 1);
        append(&w->calls, " } else {");
        write_variants(w, variant_of(&module, condition, false), conditions - 1);
        append(&w->calls, " }");
    }
    arena_free(&module.graph.arena);
}

static void write_sweep(Writer *w, const Sweep *sweep)
{
    Roll *roll = w->r->roll;
    const Kind *kind = w->kind = &w->r->kinds.at[sweep->kind];
    Module module = *kind->mold;
    module.graph = (Graph){0}, module.inputs = module.outputs = (Ports){0};
    w->b = build_start(&module, NULL), w->calls = (Buffer){.arena = &w->arena};
    w->inputs = w->outputs = (Strings){0}, w->only_places = (Numbers){0}, w->words = w->bits = 0;
    for (uint32_t i = 0; i < sweep->nodes.count; i++)
        value_of(w, sweep->nodes.at[i]);
    build_finish(&w->b);

    bool is_vector = kind->lanes > 1 && sweep->order_at == NO_SLOT;
    uint32_t before = roll->layout.operations;
    append(&w->text, "\n#if FOR_%s",
           kind->side == SIDE_DEVICE ? "DEVICE"
           : is_vector               ? "VECTORS"
                                     : "SCALARS");
    write_variants(w, module, members_of(kind) > 1 ? MOST_CONDITIONS : 0);
    append(&w->text,
           "\n#if COMPILES(%u)\n#define PARTITIONS_%u(DO)%s\nSWEEP(%u, %u, %u, %u, %u, %u, %u, "
           "%s)\n#endif\n#endif\n",
           w->index, w->index, buffer_text(&w->calls), w->index, w->words, w->bits, kind->kept_at,
           kind->kept_words, kind->rows_at, kind->rows,
           sweep->order_at == NO_SLOT ? "i" : format(&w->arena, "wires[%u + i]", sweep->order_at));
    if (kind->side == SIDE_HOST)
        roll->host_operations[is_vector] += roll->layout.operations - before;
    arena_free(&w->arena);
}

void write_text_of_sweeps(Roller *r)
{
    Writer w = {.r = r, .text.arena = &r->arena};

    uint32_t most = 0;
    for (uint32_t i = 0; i < r->kinds.count; i++)
        most = MAX(most, r->kinds.at[i].mold->graph.nodes.count);
    w.map = NEW(&r->arena, Ref, most), w.mapped_in = NEW(&r->arena, uint32_t, most);
    for (w.index = 0; w.index < r->sweeps.count; w.index++)
        write_sweep(&w, &r->sweeps.at[w.index]);
    r->roll->sweeps = r->sweeps.count;
    const Blank blanks[] = {{"SWEEPS", buffer_text(&w.text)}};
    r->roll->text = FILL(r->roll_arena, embedded("harness/roll/sweeps.c.in"), blanks);
}
