/* Writes a plan as C text over the vocabulary that kernel.c.in lists, and counts the terms of its
 * cost. Unless it skips work, the text is the same for every target. It holds numbers only: no name
 * from the design reaches it. */
#include "schedule/plan.h"

#include "base/embedded.h"
#include "ir/build.h"

/* Below this chance a block is moved out of the way, and a change is found by a branch. */
static const double SELDOM = 0.04;
enum { MOST_WAKES_WITHOUT_BRANCH = 2 };

typedef struct {
    Buffer out;
    Plan *plan;
    const Node *nodes;
    const Guard *guards;
    const Ref *reg_node;
    Ref step;
    uint32_t guard;     /* of the block being written */
    Numbers scopes;     /* the open blocks, from the function's own on; each has a new number */
    LIST(bool) is_open; /* by scope */
    uint32_t *mask;     /* by open guard of masked code: the number of its variable, or 0 */
    uint32_t *local_in; /* by node: the last scope that gave it a variable */
    bool *is_made;      /* by node: the order has had it */
} Emitter;

static void count_term(Emitter *e, Term term, double count)
{
    Plan *plan = e->plan;
    plan->layout.terms.of[term] += count;
    if (plan->prices)
        plan->node_prices[plan->steps.origin.at[e->step]] += count * plan->prices->of[term];
}

/* Starts a line, which counts as some of a term each time that it runs. */
static void start_line(Emitter *e, Term term, double count)
{
    append(&e->out, "%*s", (int)(4 * e->scopes.count), "");
    count_term(e, term, count * share_of(e->guards[e->guard].cycles));
}

static char prefix(const Emitter *e, Ref ref)
{
    return e->nodes[ref].width == 1 ? 'b' : 'w';
}

static void declare(Emitter *e, Ref ref, Term term, double count)
{
    start_line(e, term, count);
    append(&e->out, "%s v%u = ", prefix(e, ref) == 'b' ? "bit" : "word", ref);
    e->local_in[ref] = e->scopes.at[e->scopes.count - 1];
}

typedef struct {
    uint32_t number;
    bool is_in_ring;
} Slot;

static Slot home_of(const Emitter *e, Ref ref)
{
    return (Slot){e->plan->home[ref], is_in_ring(e->plan->module, &e->nodes[ref])};
}

static Slot saved_slot(const Emitter *e, Ref ref)
{
    return (Slot){e->plan->saved[ref], false};
}

/* `ref` is a value of its kind. */
static void append_place(Emitter *e, Slot slot, Ref ref)
{
    append(&e->out, "%c_%s(%u)", prefix(e, ref), slot.is_in_ring ? "tap" : "load", slot.number);
}

/* Makes sure that the value has a variable here. */
static void fetch(Emitter *e, Ref ref)
{
    if (e->is_open.at[e->local_in[ref]] || e->nodes[ref].op == OP_CONST)
        return;
    const Spots *spots = e->is_made[ref] ? NULL : e->plan->spots;
    declare(e, ref, TERM_LOAD, 1);
    if (!spots)
        append_place(e, e->is_made[ref] ? saved_slot(e, ref) : home_of(e, ref), ref),
            append(&e->out, ";\n");
    else if (e->nodes[ref].op == OP_INPUT)
        append(&e->out, "%s;\n", spots->inputs[e->nodes[ref].imm]);
    else
        append(&e->out, "%c_kept(%u);\n", prefix(e, ref), spots->registers[e->nodes[ref].imm]);
}

static void operand(Emitter *e, Ref ref)
{
    const Node *node = &e->nodes[ref];
    if (node->op != OP_CONST)
        append(&e->out, "v%u", ref);
    else if (node->width == 1)
        append(&e->out, "b_const(%u)", node->bits[0]);
    else
        append(&e->out, "w_const(%u, 0x%xu)", e->plan->home[ref], node->bits[0]);
}

/* Ends a call with the given operands, after the first arguments if `comma`. */
static void operands(Emitter *e, bool comma, const Ref *args, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        append(&e->out, "%s", i || comma ? ", " : "");
        operand(e, args[i]);
    }
    append(&e->out, ");\n");
}

static void open_scope(Emitter *e)
{
    PUSH(e->out.arena, e->scopes, e->is_open.count);
    PUSH(e->out.arena, e->is_open, true);
}

static void close_scope(Emitter *e)
{
    e->is_open.at[e->scopes.at[--e->scopes.count]] = false;
    append(&e->out, "%*s}\n", (int)(4 * e->scopes.count), "");
}

/* An assignment leaves the lanes outside its guard alone; a value that is merely saved need not. */
static uint32_t mask_of(const Emitter *e)
{
    Op op = e->nodes[e->step].op;
    return op == OP_NEXT || op == OP_SET ? e->mask[e->guard] : 0;
}

static void append_masked(Emitter *e, const char *verb, Slot slot, Ref value)
{
    append(&e->out, "%c_%s(", prefix(e, value), verb);
    append_place(e, slot, value);
    append(&e->out, mask_of(e) ? ", g%u, " : ", b_const(1), ", mask_of(e));
    operand(e, value);
    append(&e->out, ")");
}

static void emit_store(Emitter *e, Slot slot, Ref value, double chance)
{
    start_line(e, TERM_STORE, chance);
    if (mask_of(e))
        append_masked(e, "assign", slot, value), append(&e->out, ";\n");
    else if (slot.is_in_ring)
        append_place(e, slot, value), append(&e->out, " = ("), operands(e, false, &value, 1);
    else
        append(&e->out, "%c_store(%u", prefix(e, value), slot.number), operands(e, true, &value, 1);
}

/* Whether that store would change the slot. */
static void emit_difference(Emitter *e, Slot slot, Ref value)
{
    if (e->plan->is_masked)
        append_masked(e, "changes", slot, value);
    else
        append_place(e, slot, value), append(&e->out, " != "), operand(e, value);
}

static void emit_wakes(Emitter *e, Numbers groups, double chance)
{
    for (uint32_t i = 0; i < groups.count; i++) {
        start_line(e, TERM_STORE, chance);
        append(&e->out, "b_store(%u, b_const(1));\n", e->plan->flags[groups.at[i]]);
    }
}

/* A store that wakes the step's groups if it changes the slot, as often as `watched` changes. */
static void emit_change(Emitter *e, Slot slot, Ref value, Ref watched)
{
    Numbers groups = e->plan->wakes[e->step];
    Cycles runs = e->guards[e->guard].cycles;
    double chance = groups.count && share_of(runs) > 0
                        ? share_of(e->plan->profile[watched]->changes) / share_of(runs)
                        : 0;
    if (groups.count > (chance < SELDOM || e->plan->is_masked ? 0 : MOST_WAKES_WITHOUT_BRANCH)) {
        start_line(e, TERM_TEST, 1);
        append(&e->out, "if (%s(", chance < SELDOM ? "SELDOM" : "");
        emit_difference(e, slot, value);
        append(&e->out, ")) {\n");
        open_scope(e);
        emit_wakes(e, groups, MIN(1, chance));
        emit_store(e, slot, value, MIN(1, chance));
        close_scope(e);
        return;
    }
    for (uint32_t i = 0; i < groups.count; i++) {
        start_line(e, TERM_STORE, 2);
        append(&e->out, "WAKE_IF(%u, ", e->plan->flags[groups.at[i]]);
        emit_difference(e, slot, value);
        append(&e->out, ");\n");
    }
    emit_store(e, slot, value, 1);
}

static void emit_to_spot(Emitter *e, const Node *node)
{
    const Spots *spots = e->plan->spots;
    start_line(e, TERM_STORE, 1);
    if (node->op == OP_OUTPUT)
        append(&e->out, "%s", spots->outputs[node->imm]);
    else
        append(&e->out, "%c_keep(%u", prefix(e, node->arg[0]), spots->registers[node->imm]);
    operands(e, true, node->arg, 1);
}

/* The first arguments of an access to a memory. Outside the guard's lanes, addresses may be wrong.
 */
static void start_memory_access(Emitter *e, const char *verb, uint32_t memory, Ref enable)
{
    uint32_t mask = e->mask[e->guard];
    append(&e->out, "w_%s(%u, ", verb, e->plan->first_row[memory]);
    if (mask)
        append(&e->out, "b_and(g%u, ", mask);
    if (enable == NONE)
        append(&e->out, "b_const(1)");
    else
        operand(e, enable);
    append(&e->out, "%s", mask ? ")" : "");
}

static void emit_write(Emitter *e, const Node *node)
{
    const Node *mask = &e->nodes[node->arg[WRITE_MASK]];
    bool is_whole = mask->op == OP_CONST && mask->bits[0] == UINT32_MAX;
    start_line(e, TERM_MEMORY, 1);
    start_memory_access(e, is_whole ? "write" : "update", node->imm, node->arg[WRITE_ENABLE]);
    operands(e, true, node->arg, is_whole ? WRITE_MASK : WRITE_MASK + 1);
    emit_wakes(e, e->plan->wakes[e->step], 1);
}

static void emit_set(Emitter *e, Ref variable, Ref value)
{
    if (e->plan->saved[variable] != NO_SLOT) {
        emit_store(e, saved_slot(e, variable), value, 1);
        return;
    }
    start_line(e, TERM_WORD, 1);
    append(&e->out, "v%u = ", variable);
    if (mask_of(e))
        append(&e->out, "%c_mux(g%u", prefix(e, value), mask_of(e)),
            operands(e, true, REFS(value, variable));
    else
        append(&e->out, "("), operands(e, false, &value, 1);
}

static void emit_value(Emitter *e, Ref ref)
{
    const Node *node = &e->nodes[ref], *last = &e->nodes[node->arg[node->count - 1]];
    const char *name = OPS[node->op].name;
    double count;
    Term term = term_of(node, &count);
    declare(e, ref, term, count);
    if (node->op == OP_WIRE) {
        operand(e, node->arg[0]);
        append(&e->out, ";\n");
    } else if (node->op == OP_READ) {
        start_memory_access(e, e->plan->is_written[node->imm] ? "read" : "lookup", node->imm,
                            node->count > READ_ENABLE ? node->arg[READ_ENABLE] : NONE);
        operands(e, true, &node->arg[READ_ADDRESS], 1);
    } else if (OPS[node->op].shape == SHAPE_SHIFT && last->op == OP_CONST &&
               e->nodes[node->arg[0]].op != OP_CONST) {
        append(&e->out, "w_%si(v%u, %u);\n", name, node->arg[0], last->bits[0]);
    } else if (OPS[node->op].shape == SHAPE_COMPARE && last->op == OP_CONST &&
               e->nodes[node->arg[0]].op != OP_CONST) {
        append(&e->out, "w_against(%s, v%u, %u, 0x%xu);\n", name, node->arg[0],
               e->plan->home[node->arg[1]], last->bits[0]);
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

/* Whether later steps assign the wire again, through its slot. */
static bool is_variable_in_slot(const Emitter *e, Ref ref)
{
    return ref >= e->plan->module->graph.nodes.count && e->nodes[ref].op == OP_WIRE &&
           e->plan->saved[ref] != NO_SLOT;
}

static void emit_step(Emitter *e, Ref ref)
{
    const Plan *plan = e->plan;
    const Node *node = &e->nodes[ref];
    for (uint32_t i = 0; i < (node->op == OP_SET ? 1 : node->count); i++)
        fetch(e, node->arg[i]);
    if ((node->op == OP_NEXT || node->op == OP_OUTPUT) && plan->spots)
        emit_to_spot(e, node);
    else if (node->op == OP_NEXT || node->op == OP_OUTPUT)
        emit_change(e, home_of(e, ref), node->arg[0],
                    node->op == OP_NEXT ? e->reg_node[node->imm] : NONE);
    else if (node->op == OP_WRITE)
        emit_write(e, node);
    else if (node->op == OP_SET || is_variable_in_slot(e, ref))
        emit_set(e, node->op == OP_SET ? node->arg[SET_VARIABLE] : ref, node->arg[SET_VALUE]);
    else if (node->count)
        emit_value(e, ref);
    else
        fetch(e, ref);
    e->is_made[ref] = true;
    if (plan->saved[ref] != NO_SLOT && !is_variable_in_slot(e, ref))
        emit_change(e, saved_slot(e, ref), ref, ref);
}

static void leave_for(Emitter *e, uint32_t guard)
{
    for (guard = common_guard(e->guards, e->guard, guard); e->guard != guard;) {
        close_scope(e);
        e->guard = e->guards[e->guard].parent;
    }
}

static void declare_mask(Emitter *e, uint32_t g)
{
    const Guard *guard = &e->guards[g];
    uint32_t outer = e->mask[guard->parent];
    start_line(e, TERM_BIT, 1);
    append(&e->out, "bit g%u = b_%s(", e->mask[g] = e->is_open.count,
           guard->value ? "and" : "andn");
    operand(e, guard->condition);
    append(&e->out, outer ? ", g%u);\n" : ", b_const(1));\n", outer);
}

static void enter(Emitter *e, uint32_t g)
{
    if (g == e->guard)
        return;
    const Guard *guard = &e->guards[g];
    enter(e, guard->parent);
    if (guard->condition != NONE)
        fetch(e, guard->condition);
    if (guard->condition != NONE && e->plan->is_masked)
        declare_mask(e, g);
    start_line(e, TERM_TEST, 1);
    count_term(e, TERM_TURN, guard->turns);
    bool is_seldom = share_of(guard->cycles) < SELDOM * share_of(e->guards[guard->parent].cycles);
    append(&e->out, "if (%s(", is_seldom ? "SELDOM" : "");
    if (guard->condition == NONE) {
        append(&e->out, "WAKES(%u)", e->plan->flags[g]);
    } else if (e->mask[g]) {
        append(&e->out, "b_any(g%u)", e->mask[g]);
    } else {
        append(&e->out, "%s", guard->value ? "" : "!");
        operand(e, guard->condition);
    }
    append(&e->out, ")) {\n");
    open_scope(e);
    e->guard = g;
}

static void emit_partition(Emitter *e, uint32_t p)
{
    const Plan *plan = e->plan;
    uint32_t name = p + (plan->spots ? plan->spots->first_partition : 0);
    bool is_whole_body = plan->spots && plan->layout.partitions == 1;
    if (is_whole_body)
        append(&e->out, "\nBODY(%u)\n{\n", name);
    else
        append(&e->out, "\n#if COMPILES(%u)\nPARTITION(%u)\n{\n", name, name);
    open_scope(e);
    if (plan->module->tap)
        append(&e->out, "    RING(%u);\n", plan->ring_slot);
    for (uint32_t i = plan->starts.at[p]; i < plan->starts.at[p + 1]; i++) {
        e->step = plan->order.at[i];
        leave_for(e, plan->steps.guard.at[e->step]);
        enter(e, plan->steps.guard.at[e->step]);
        emit_step(e, e->step);
    }
    leave_for(e, ALWAYS);
    close_scope(e);
    append(&e->out, "%s", is_whole_body ? "" : "#endif\n");
}

const char *plan_partitions(Arena *arena, Plan *plan)
{
    schedule(arena, plan);
    find_wakes(arena, plan);
    lay_out(arena, plan);
    if (plan->is_graph)
        find_needs(arena, plan);
    const Graph *graph = &plan->steps.graph;
    plan->node_prices = NEW(arena, double, plan->module->graph.nodes.count);
    Emitter e = {.out.arena = arena,
                 .plan = plan,
                 .nodes = graph->nodes.at,
                 .guards = plan->steps.guards.at,
                 .reg_node = register_nodes(arena, plan->module, OP_REG),
                 .mask = NEW(arena, uint32_t, plan->steps.guards.count),
                 .local_in = NEW(arena, uint32_t, graph->nodes.count),
                 .is_made = NEW(arena, bool, graph->nodes.count)};
    PUSH(arena, e.is_open, false); /* the scope of what has no variable yet */
    for (uint32_t p = 0; p < plan->layout.partitions; p++)
        emit_partition(&e, p);
    return buffer_text(&e.out);
}

const char *plan_kernel(Arena *arena, Plan *plan)
{
    const char *partitions = plan_partitions(arena, plan);
    Buffer list = {.arena = arena};
    for (uint32_t p = 0; p < plan->layout.partitions; p++)
        append(&list, " \\\n    DO(%u)", p);
    const char *turn =
        !plan->module->tap
            ? ""
            : format(arena, " TURN_RING(%u, %d, %u, %u, %u, %u)", plan->ring_slot, RING_SLACK,
                     plan->first_tap[0], plan->taps[0], plan->first_tap[1], plan->taps[1]);
    const Blank blanks[] = {
        {"LIST", buffer_text(&list)},
        {"EARLY", format(arena, "%u", plan->layout.early_partitions)},
        {"ALARM", plan->layout.alarm == NO_SLOT ? "w_splat(0)"
                                                : format(arena, "w_load(%u)", plan->layout.alarm)},
        {"TURN", turn},
        {"PARTITIONS", partitions},
    };
    return FILL(arena, embedded("harness/schedule/kernel.c.in"), blanks);
}
