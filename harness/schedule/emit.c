/* Turns a plan into a program, and counts the terms of its cost. Unless it skips work, the program
 * is the same for every target. */
#include "schedule/plan.h"

#include "ir/build.h"

/* Below this chance a block is moved out of the way, and a change is found by a branch. */
static const double SELDOM = 0.04;
enum { MOST_WAKES_WITHOUT_BRANCH = 2 };

typedef struct {
    Arena *arena, *program_arena;
    Function function;
    Plan *plan;
    const Node *nodes;
    const Guard *guards;
    const Ref *reg_node;
    Ref step;
    uint32_t guard;     /* of the block being written */
    Numbers scopes;     /* the open blocks, from the function's own on; each has a new number */
    LIST(bool) is_open; /* by scope */
    Temp *mask;         /* by open guard of masked code: its lanes, or 0 for all */
    Temp *temp;         /* by node: its value, while the scope in `made_in` is open */
    uint32_t *made_in;
    bool *is_done; /* by node: the order has had it */
} Emitter;

typedef struct {
    Space space;
    uint32_t number;
} Slot;

static void count_term(Emitter *e, Term term, double count)
{
    Plan *plan = e->plan;
    plan->layout.terms.of[term] += count;
    if (plan->prices)
        plan->node_prices[plan->steps.origin.at[e->step]] += count * plan->prices->of[term];
}

/* Counts some of a term for each time that this block runs. */
static void charge(Emitter *e, Term term, double count)
{
    count_term(e, term, count * share_of(e->guards[e->guard].cycles));
}

static bool is_bit(const Emitter *e, Ref ref)
{
    return e->nodes[ref].width == 1;
}

static Temp add(Emitter *e, Instruction in, const Temp *args, uint32_t count)
{
    in.count = count;
    in.arg = count ? arena_copy(e->program_arena, args, count, sizeof(Temp)) : NULL;
    PUSH(e->arena, e->function, in);
    return e->function.count - 1;
}

static Temp compute(Emitter *e, Op op, bool makes_bit, const Temp *args, uint32_t count)
{
    return add(e, (Instruction){ACT_COMPUTE, (uint8_t)op, .is_bit = makes_bit}, args, count);
}

static Temp load(Emitter *e, Slot slot, bool of_bit)
{
    Instruction in = {ACT_LOAD, .space = (uint8_t)slot.space, .is_bit = of_bit,
                      .slot = slot.number};
    return add(e, in, NULL, 0);
}

static Temp true_bit(Emitter *e)
{
    return add(e, (Instruction){ACT_CONST, .is_bit = true, .imm = 1}, NULL, 0);
}

static void define(Emitter *e, Ref ref, Temp value)
{
    e->temp[ref] = value;
    e->made_in[ref] = e->scopes.at[e->scopes.count - 1];
}

/* Of a register, a port, or the effect that assigns one. */
static Slot home_of(const Emitter *e, Ref ref)
{
    const Plan *plan = e->plan;
    const Node *node = &e->nodes[ref];
    if (!plan->kept)
        return (Slot){is_in_ring(plan->module, node) ? SPACE_RING : SPACE_STATE, plan->home[ref]};
    if (node->op == OP_INPUT || node->op == OP_OUTPUT)
        return (Slot){SPACE_PORT, node->imm};
    return (Slot){SPACE_KEPT, plan->kept[node->imm]};
}

static Slot saved_slot(const Emitter *e, Ref ref)
{
    return (Slot){SPACE_STATE, e->plan->saved[ref]};
}

/* The node's value here, which is loaded if this block does not have it yet. */
static Temp fetch(Emitter *e, Ref ref)
{
    const Node *node = &e->nodes[ref];
    if (e->is_open.at[e->made_in[ref]])
        return e->temp[ref];
    if (node->op == OP_CONST) {
        Instruction in = {ACT_CONST, .is_bit = is_bit(e, ref), .imm = node->bits[0]};
        in.slot = in.is_bit ? 0 : e->plan->home[ref];
        define(e, ref, add(e, in, NULL, 0));
    } else {
        charge(e, TERM_LOAD, 1);
        define(e, ref,
               load(e, e->is_done[ref] ? saved_slot(e, ref) : home_of(e, ref), is_bit(e, ref)));
    }
    return e->temp[ref];
}

static void open_scope(Emitter *e)
{
    PUSH(e->arena, e->scopes, e->is_open.count);
    PUSH(e->arena, e->is_open, true);
}

static void close_scope(Emitter *e)
{
    e->is_open.at[e->scopes.at[--e->scopes.count]] = false;
}

static void end_block(Emitter *e)
{
    add(e, (Instruction){.action = ACT_END}, NULL, 0);
    close_scope(e);
}

/* An assignment leaves the lanes outside its guard alone; a value that is merely saved need not. */
static Temp mask_of(const Emitter *e)
{
    Op op = e->nodes[e->step].op;
    return op == OP_NEXT || op == OP_SET ? e->mask[e->guard] : 0;
}

static void emit_store(Emitter *e, Slot slot, Ref value, double chance)
{
    charge(e, TERM_STORE, chance);
    Instruction in = {ACT_STORE, .space = (uint8_t)slot.space, .is_bit = is_bit(e, value),
                      .slot = slot.number};
    add(e, in, REFS(fetch(e, value), mask_of(e)));
}

/* The lanes in which that store would change the slot. */
static Temp emit_difference(Emitter *e, Slot slot, Ref value)
{
    Temp old = load(e, slot, is_bit(e, value));
    Temp differs = compute(e, is_bit(e, value) ? OP_XOR : OP_NE, true, REFS(old, fetch(e, value)));
    return mask_of(e) ? compute(e, OP_AND, true, REFS(mask_of(e), differs)) : differs;
}

static void emit_wakes(Emitter *e, Numbers groups, double chance)
{
    for (uint32_t i = 0; i < groups.count; i++) {
        charge(e, TERM_STORE, chance);
        Instruction in = {ACT_STORE, .is_bit = true, .slot = e->plan->flags[groups.at[i]]};
        add(e, in, REFS(true_bit(e), 0));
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
    Temp differs = groups.count ? emit_difference(e, slot, value) : 0;
    if (groups.count > (chance < SELDOM || e->plan->is_masked ? 0 : MOST_WAKES_WITHOUT_BRANCH)) {
        charge(e, TERM_TEST, 1);
        add(e, (Instruction){ACT_IF, .is_seldom = chance < SELDOM}, &differs, 1);
        open_scope(e);
        emit_wakes(e, groups, MIN(1, chance));
        emit_store(e, slot, value, MIN(1, chance));
        end_block(e);
        return;
    }
    for (uint32_t i = 0; i < groups.count; i++) {
        charge(e, TERM_STORE, 2);
        add(e, (Instruction){ACT_WAKE, .slot = e->plan->flags[groups.at[i]]}, &differs, 1);
    }
    emit_store(e, slot, value, 1);
}

/* Outside the guard's lanes, addresses may be wrong. */
static Temp enabled_lanes(Emitter *e, Ref enable)
{
    Temp mask = e->mask[e->guard], own = enable == NONE ? 0 : fetch(e, enable);
    return mask && own ? compute(e, OP_AND, true, REFS(mask, own)) : mask ? mask : own;
}

static void emit_write(Emitter *e, const Node *node)
{
    const Node *mask = &e->nodes[node->arg[WRITE_MASK]];
    bool is_whole = mask->op == OP_CONST && mask->bits[0] == UINT32_MAX;
    charge(e, TERM_MEMORY, 1);
    const Temp args[] = {enabled_lanes(e, node->arg[WRITE_ENABLE]),
                         e->temp[node->arg[WRITE_ADDRESS]], e->temp[node->arg[WRITE_DATA]],
                         e->temp[node->arg[WRITE_MASK]]};
    add(e, (Instruction){ACT_WRITE, .slot = e->plan->first_row[node->imm]}, args,
        (uint32_t)COUNT_OF(args) - is_whole);
    emit_wakes(e, e->plan->wakes[e->step], 1);
}

static void emit_set(Emitter *e, Ref variable, Ref value)
{
    if (e->plan->saved[variable] != NO_SLOT) {
        emit_store(e, saved_slot(e, variable), value, 1);
        return;
    }
    charge(e, TERM_WORD, 1);
    Temp next = fetch(e, value), copy = e->temp[variable];
    if (mask_of(e))
        next = compute(e, OP_MUX, is_bit(e, value), REFS(mask_of(e), next, copy));
    add(e, (Instruction){ACT_SET, .is_bit = is_bit(e, value)}, REFS(next, copy));
}

static Temp emit_read(Emitter *e, const Node *node)
{
    Temp lanes = enabled_lanes(e, node->count > READ_ENABLE ? node->arg[READ_ENABLE] : NONE);
    Instruction in = {e->plan->is_written[node->imm] ? ACT_READ : ACT_LOOKUP,
                      .slot = e->plan->first_row[node->imm]};
    return add(e, in, REFS(lanes, fetch(e, node->arg[READ_ADDRESS])));
}

static Temp emit_value(Emitter *e, Ref ref)
{
    const Node *node = &e->nodes[ref], *last = &e->nodes[node->arg[node->count - 1]];
    double count;
    Term term = term_of(node, &count);
    charge(e, term, count);
    if (node->op == OP_READ)
        return emit_read(e, node);
    Temp *args = NEW(e->arena, Temp, node->count);
    for (uint32_t i = 0; i < node->count; i++)
        args[i] = fetch(e, node->arg[i]);
    Instruction in = {node->op == OP_WIRE ? ACT_COPY : ACT_COMPUTE, (uint8_t)node->op,
                      .is_bit = is_bit(e, ref), .imm = node->imm};
    bool has_distance = OPS[node->op].shape == SHAPE_SHIFT && last->op == OP_CONST &&
                        e->nodes[node->arg[0]].op != OP_CONST;
    in.imm = has_distance ? last->bits[0] : in.imm;
    return add(e, in, args, node->count - has_distance);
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
    if (node->op == OP_NEXT || node->op == OP_OUTPUT)
        emit_change(e, home_of(e, ref), node->arg[0],
                    node->op == OP_NEXT ? e->reg_node[node->imm] : NONE);
    else if (node->op == OP_WRITE)
        emit_write(e, node);
    else if (node->op == OP_SET || is_variable_in_slot(e, ref))
        emit_set(e, node->op == OP_SET ? node->arg[SET_VARIABLE] : ref, node->arg[SET_VALUE]);
    else if (node->count)
        define(e, ref, emit_value(e, ref));
    else
        fetch(e, ref);
    e->is_done[ref] = true;
    if (plan->saved[ref] != NO_SLOT && !is_variable_in_slot(e, ref))
        emit_change(e, saved_slot(e, ref), ref, ref);
}

static void leave_for(Emitter *e, uint32_t guard)
{
    for (guard = common_guard(e->guards, e->guard, guard); e->guard != guard;) {
        end_block(e);
        e->guard = e->guards[e->guard].parent;
    }
}

static Temp emit_mask(Emitter *e, const Guard *guard, Temp condition)
{
    Temp outer = e->mask[guard->parent];
    charge(e, TERM_BIT, 1);
    return compute(e, guard->value ? OP_AND : OP_ANDN, true,
                   REFS(condition, outer ? outer : true_bit(e)));
}

static void enter(Emitter *e, uint32_t g)
{
    if (g == e->guard)
        return;
    const Guard *guard = &e->guards[g];
    enter(e, guard->parent);
    Temp condition = guard->condition == NONE ? 0 : fetch(e, guard->condition);
    if (condition && e->plan->is_masked)
        condition = e->mask[g] = emit_mask(e, guard, condition);
    charge(e, TERM_TEST, 1);
    count_term(e, TERM_TURN, guard->turns);
    Instruction in = {guard->value || e->plan->is_masked ? ACT_IF : ACT_IF_NOT, .is_bit = true};
    in.is_seldom = share_of(guard->cycles) < SELDOM * share_of(e->guards[guard->parent].cycles);
    if (!condition) {
        in.action = ACT_IF_WOKEN;
        in.slot = e->plan->flags[g];
    }
    add(e, in, &condition, condition != 0);
    open_scope(e);
    e->guard = g;
}

static Function emit_function(Emitter *e, uint32_t p)
{
    const Plan *plan = e->plan;
    e->function.count = 0;
    add(e, (Instruction){.action = ACT_NOTHING}, NULL, 0);
    open_scope(e);
    for (uint32_t i = plan->starts.at[p]; i < plan->starts.at[p + 1]; i++) {
        e->step = plan->order.at[i];
        leave_for(e, plan->steps.guard.at[e->step]);
        enter(e, plan->steps.guard.at[e->step]);
        emit_step(e, e->step);
    }
    leave_for(e, ALWAYS);
    close_scope(e);
    uint32_t count = e->function.count;
    return (Function){arena_copy(e->program_arena, e->function.at, count, sizeof(Instruction)),
                      count, count};
}

Program plan_program(Arena *arena, Arena *program_arena, Plan *plan)
{
    schedule(arena, plan);
    find_wakes(arena, plan);
    lay_out(arena, plan);
    if (plan->is_graph)
        find_needs(arena, plan);
    uint32_t nodes = plan->steps.graph.nodes.count;
    plan->node_prices = NEW(arena, double, plan->module->graph.nodes.count);
    Emitter e = {.arena = arena,
                 .program_arena = program_arena,
                 .plan = plan,
                 .nodes = plan->steps.graph.nodes.at,
                 .guards = plan->steps.guards.at,
                 .reg_node = register_nodes(arena, plan->module, OP_REG),
                 .mask = NEW(arena, Temp, plan->steps.guards.count),
                 .temp = NEW(arena, Temp, nodes),
                 .made_in = NEW(arena, uint32_t, nodes),
                 .is_done = NEW(arena, bool, nodes)};
    PUSH(arena, e.is_open, false); /* the scope of what has no value yet */
    Program program = {.early = plan->layout.early_partitions,
                       .alarm = plan->layout.alarm,
                       .ring = {plan->module->tap ? plan->ring_slot : NO_SLOT,
                                {plan->first_tap[0], plan->first_tap[1]},
                                {plan->taps[0], plan->taps[1]}}};
    for (uint32_t p = 0; p < plan->layout.partitions; p++)
        PUSH(program_arena, program.functions, emit_function(&e, p));
    return program;
}
