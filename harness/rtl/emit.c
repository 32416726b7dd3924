/* Writes a plan as C text over the vocabulary that kernel.c.in lists. The text is the same for
 * every target, and holds numbers only: no name from the design reaches it. */
#include "rtl/plan.h"

#include "base/embedded.h"

typedef struct {
    Buffer out;
    const Plan *plan;
    const Node *nodes;
    uint32_t partition; /* from 1 */
    uint32_t *local_in; /* by node: the last partition that gave it a variable */
    uint32_t *made_in;  /* by node: the partition that has it in the order */
} Emitter;

static char prefix(const Emitter *e, Ref ref)
{
    return e->nodes[ref].width == 1 ? 'b' : 'w';
}

static void declare(Emitter *e, Ref ref)
{
    append(&e->out, "    %s v%u = ", prefix(e, ref) == 'b' ? "bit" : "word", ref);
    e->local_in[ref] = e->partition;
}

/* Makes sure that the value has a variable in this partition. */
static void fetch(Emitter *e, Ref ref)
{
    if (e->local_in[ref] == e->partition || e->nodes[ref].op == OP_CONST)
        return;
    declare(e, ref);
    append(&e->out, "%c_load(%u);\n", prefix(e, ref),
           (e->made_in[ref] ? e->plan->saved : e->plan->home)[ref]);
}

/* Ends a call with the given operands, after the first arguments if `comma`. */
static void operands(Emitter *e, bool comma, const Ref *args, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        const Node *arg = &e->nodes[args[i]];
        append(&e->out, "%s", i || comma ? ", " : "");
        if (arg->op != OP_CONST)
            append(&e->out, "v%u", args[i]);
        else if (arg->width == 1)
            append(&e->out, "b_const(%u)", arg->bits[0]);
        else
            append(&e->out, "w_const(%u, 0x%xu)", e->plan->home[args[i]], arg->bits[0]);
    }
    append(&e->out, ");\n");
}

static void emit_store(Emitter *e, uint32_t slot, Ref value)
{
    append(&e->out, "    %c_store(%u", prefix(e, value), slot);
    operands(e, true, &value, 1);
}

static void emit_write(Emitter *e, const Node *node)
{
    const Node *mask = &e->nodes[node->arg[WRITE_MASK]];
    bool is_whole = mask->op == OP_CONST && mask->bits[0] == UINT32_MAX;
    const Ref args[] = {node->arg[WRITE_ENABLE], node->arg[WRITE_ADDRESS], node->arg[WRITE_DATA],
                        node->arg[WRITE_MASK]};
    append(&e->out, "    w_%s(%u", is_whole ? "write" : "update", e->plan->first_row[node->imm]);
    operands(e, true, args, is_whole ? 3 : 4);
}

static void emit_value(Emitter *e, Ref ref)
{
    const Node *node = &e->nodes[ref], *last = &e->nodes[node->arg[node->count - 1]];
    const char *name = OPS[node->op].name;
    declare(e, ref);
    if (node->op == OP_READ) {
        const Ref args[] = {node->arg[node->count - 1], node->arg[READ_ADDRESS]};
        append(&e->out, "w_%s(%u", e->plan->is_written[node->imm] ? "read" : "lookup",
               e->plan->first_row[node->imm]);
        append(&e->out, "%s", node->count > READ_ENABLE ? "" : ", b_const(1)");
        operands(e, true, args, node->count > READ_ENABLE ? 2 : 1);
    } else if (OPS[node->op].shape == SHAPE_SHIFT && last->op == OP_CONST &&
               e->nodes[node->arg[0]].op != OP_CONST) {
        append(&e->out, "w_%si(v%u, %u);\n", name, node->arg[0], last->bits[0]);
    } else if (node->op == OP_ROTL) {
        append(&e->out, "w_%s(v%u, %u);\n", name, node->arg[0], node->imm);
    } else if (node->op == OP_LONGDIV) {
        append(&e->out, "w_%s(%u, %u", name, node->count / 2, node->imm);
        operands(e, true, node->arg, node->count);
    } else {
        append(&e->out, "%c_%s(", prefix(e, node->arg[node->count - 1]), name);
        operands(e, false, node->arg, node->count);
    }
}

static void emit_node(Emitter *e, Ref ref)
{
    const Node *node = &e->nodes[ref];
    for (uint32_t i = 0; i < node->count; i++)
        fetch(e, node->arg[i]);
    if (node->op == OP_REG)
        fetch(e, ref);
    else if (node->op == OP_NEXT || node->op == OP_OUTPUT)
        emit_store(e, e->plan->home[ref], node->arg[0]);
    else if (node->op == OP_WRITE)
        emit_write(e, node);
    else
        emit_value(e, ref);
    e->made_in[ref] = e->partition;
    if (e->plan->saved[ref] != NO_SLOT)
        emit_store(e, e->plan->saved[ref], ref);
}

const char *plan_kernel(Arena *arena, Plan *plan)
{
    schedule(arena, plan);
    lay_out(arena, plan);
    if (plan->is_graph)
        find_needs(arena, plan);
    const Graph *graph = &plan->module->graph;
    Emitter e = {{.arena = arena},
                 plan,
                 graph->nodes.at,
                 0,
                 NEW(arena, uint32_t, graph->nodes.count),
                 NEW(arena, uint32_t, graph->nodes.count)};
    Buffer list = {.arena = arena};
    for (uint32_t p = 0; p < plan->layout.partitions; p++) {
        e.partition = p + 1;
        append(&list, " \\\n    DO(%u)", p);
        append(&e.out, "\n#if COMPILES(%u)\nPARTITION(%u)\n{\n", p, p);
        for (uint32_t i = plan->starts.at[p]; i < plan->starts.at[p + 1]; i++)
            emit_node(&e, plan->order.at[i]);
        append(&e.out, "}\n#endif\n");
    }
    const Blank blanks[] = {
        {"LIST", buffer_text(&list)},
        {"ALARM", plan->layout.alarm == NO_SLOT ? "w_splat(0)"
                                                : format(arena, "w_load(%u)", plan->layout.alarm)},
        {"PARTITIONS", buffer_text(&e.out)},
    };
    return FILL(arena, embedded("harness/rtl/kernel.c.in"), blanks);
}
