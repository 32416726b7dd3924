/* Runs an event-driven simulator for one cycle on symbols instead of values. What it computes is
 * the cycle as plain logic, which every backend can run without knowing of clocks.
 *
 * After the inputs or the clocks change, the design settles in rounds, as in IEEE 1364: logic and
 * latches follow at once; every register whose clock has risen samples; then all of those change
 * together, which may move derived clocks and resets for the next round. A clock that is the same
 * node as in the round before cannot have risen, so rounds end by themselves, and a design with one
 * clock comes out as it went in. */
#include "opt/events.h"
#include "opt/passes.h"

#include <string.h>

enum { MOST_ROUNDS = 256, MOST_LATCH_ROUNDS = 64 };

/* Why a value may have changed in the last round: NONE, the one clock that caused it, or this. */
#define MANY_CAUSES UINT32_MAX

typedef struct {
    const Node *next, *async; /* old nodes; NULL if it is dead, or has none */
    Ref value, upcoming;
    Ref active, loaded; /* what its level-sensitive input last applied */
    Ref cause, upcoming_cause;
    Ref held_while; /* the enable of its latch, when a held value was last taken */
} State;

typedef struct {
    uint32_t memory;
    Ref address, data, mask, enable;
} Written;

/* A port without a clock. */
typedef struct {
    const Node *port;
    Written last;
} OpenPort;

typedef struct {
    Builder b;
    const Graph *old;
    const Node *nodes;
    Numbers control; /* the old nodes that decide clocks, resets and latches, in order */
    bool *is_control;
    Ref *now, *before, *cause; /* by old node; `before` is as of the last round */
    Ref *inputs;
    State *states;
    uint32_t state_count, reset_count;
    Numbers held; /* the latch of each of the last states; see read_closed_latches() */
    LIST(Written) writes;
    LIST(OpenPort) open_ports;
    uint32_t visible_writes;
    bool changed, had_edge;
    const Node *culprit; /* the last to change */
    Error *error;
} Unroller;

static Rule *const FOLDING[] = {fold_rule, slices_rule, mux_rule, NULL};
static Rule *const ONLY_FOLDING[] = {fold_rule, NULL};

static bool is_latch(const State *s)
{
    return s->next && s->next->count == NEXT_CLOCK;
}

/* A reset to a constant does the same whether it is taken as a level or at its edges. */
static bool acts_on_level(const Unroller *u, const State *s)
{
    return s->async && s->async->count == ASYNC_TRIGGERS &&
           u->nodes[s->async->arg[ASYNC_VALUE]].op == OP_CONST;
}

/* A read sees the writes made earlier in the cycle. */
static Ref read_through(Unroller *u, const Node *read)
{
    Builder *b = &u->b;
    Ref value = build(b, *read), address = read->arg[READ_ADDRESS];
    for (const Written *w = u->writes.at; w && w < u->writes.at + u->visible_writes; w++) {
        if (w->memory != read->imm)
            continue;
        uint32_t width = MAX(WORD_BITS, MAX(width_of(b, address), width_of(b, w->address)));
        Ref row = resize(b, address, width, false),
            depth = number(b, width, b->module->memories.at[w->memory].depth);
        Ref same = binary(b, OP_EQ, row, resize(b, w->address, width, false));
        Ref hit =
            binary(b, OP_AND, w->enable, binary(b, OP_AND, same, binary(b, OP_LTU, row, depth)));
        Ref flips = binary(b, OP_AND, binary(b, OP_XOR, value, w->data), w->mask);
        value = mux(b, hit, binary(b, OP_XOR, value, flips), value);
    }
    return value;
}

/* Only control and what the clocks make constant is folded: the reference runs the result. */
static void evaluate_node(Unroller *u, Ref ref)
{
    const Node *old = &u->nodes[ref];
    Node node = renamed(&u->b, old, u->now);
    bool folds = u->is_control[ref];
    for (uint32_t i = 0; i < node.count; i++)
        folds |= match(&u->b, node.arg[i], OP_CONST) && u->nodes[old->arg[i]].op != OP_CONST;
    u->b.rules = folds ? FOLDING : NULL;
    u->now[ref] = node.op == OP_INPUT  ? u->inputs[node.imm]
                  : node.op == OP_REG  ? u->states[node.imm].value
                  : node.op == OP_READ ? read_through(u, &node)
                                       : build(&u->b, node);
    u->b.rules = FOLDING;
}

/* As long as a latch's enable stays the same, what it holds when that is off does too. */
static bool take_held_values(Unroller *u)
{
    bool has_changed = false;
    for (uint32_t i = 0; i < u->held.count; i++) {
        State *held = &u->states[u->state_count - u->held.count + i];
        const State *latch = &u->states[u->held.at[i]];
        Ref active = u->now[latch->async->arg[ASYNC_ACTIVE]];
        if (active != NONE && active == held->held_while)
            continue;
        has_changed |= held->value != latch->value;
        held->value = latch->value;
        held->held_while = active;
    }
    return has_changed;
}

static void evaluate_control(Unroller *u)
{
    do {
        for (uint32_t i = 0; i < u->control.count; i++)
            evaluate_node(u, u->control.at[i]);
    } while (take_held_values(u));
}

static void evaluate_all(Unroller *u)
{
    EACH_NODE (ref, u->old)
        if (u->nodes[ref].width)
            evaluate_node(u, ref);
}

static Ref either_cause(Ref a, Ref b)
{
    return a == NONE || a == b ? b : b == NONE ? a : MANY_CAUSES;
}

/* Spreads the registers' causes through the control logic. */
static void spread_causes(Unroller *u, Ref of_others)
{
    for (uint32_t i = 0; i < u->control.count; i++) {
        const Node *node = &u->nodes[u->control.at[i]];
        Ref cause = node->op == OP_REG                         ? u->states[node->imm].cause
                    : node->op == OP_INPUT                     ? of_others
                    : node->op == OP_READ && u->visible_writes ? MANY_CAUSES
                                                               : NONE;
        for (uint32_t j = 0; j < node->count; j++)
            cause = either_cause(cause, u->cause[node->arg[j]]);
        u->cause[u->control.at[i]] = cause;
    }
}

/* A clock that only its own registers have moved was high when they fired, so it has not risen. */
static Ref has_risen(Unroller *u, Ref signal)
{
    if (u->now[signal] == u->before[signal] || u->cause[signal] == signal)
        return number(&u->b, 1, 0);
    return binary(&u->b, OP_AND, u->now[signal], unary(&u->b, OP_NOT, u->before[signal]));
}

/* The signals in a register's sensitivity list, besides its clock. */
static Numbers triggers_of(Unroller *u, const State *s)
{
    Numbers triggers = {0};
    if (!s->async || is_latch(s) || acts_on_level(u, s))
        return triggers;
    for (uint32_t i = ASYNC_TRIGGERS; i < s->async->count; i++)
        PUSH(&u->b.scratch, triggers, s->async->arg[i]);
    if (!triggers.count)
        PUSH(&u->b.scratch, triggers, s->async->arg[ASYNC_ACTIVE]);
    return triggers;
}

/* Whether the level-sensitive input differs from what was last applied; notes it as applied. */
static bool take_level(const Unroller *u, State *s)
{
    Ref active = u->now[s->async->arg[ASYNC_ACTIVE]], loaded = u->now[s->async->arg[ASYNC_VALUE]];
    bool is_new = active != s->active || loaded != s->loaded;
    s->active = active, s->loaded = loaded;
    return is_new;
}

static void sample_register(Unroller *u, State *s, bool resets_are_over)
{
    Builder *b = &u->b;
    continue_from(b, s->next);
    Ref clock = s->next->arg[NEXT_CLOCK], fires = has_risen(u, clock);
    s->upcoming =
        is_zero(b, fires) ? s->value : mux(b, fires, u->now[s->next->arg[NEXT_VALUE]], s->value);
    s->upcoming_cause = is_zero(b, fires) ? NONE : clock;
    Ref other = number(b, 1, 0);
    Numbers triggers = triggers_of(u, s);
    for (uint32_t i = 0; i < triggers.count; i++)
        other = binary(b, OP_OR, other, has_risen(u, triggers.at[i]));
    fires = binary(b, OP_OR, fires, other);
    u->had_edge |= !is_zero(b, fires);
    if (!s->async)
        return;

    bool level_moved = acts_on_level(u, s) && take_level(u, s) && !resets_are_over;
    if (level_moved || !is_zero(b, other))
        s->upcoming_cause = MANY_CAUSES;
    if (acts_on_level(u, s) && s->upcoming_cause != NONE)
        fires = ones(b, 1);
    Ref takes = binary(b, OP_AND, fires, u->now[s->async->arg[ASYNC_ACTIVE]]);
    /* Rules that look into a neighbour's logic would make equal owners differ. */
    b->rules = b->owner == TOP_OWNER ? FOLDING : ONLY_FOLDING;
    s->upcoming = mux(b, takes, u->now[s->async->arg[ASYNC_VALUE]], s->upcoming);
    b->rules = FOLDING;
}

static Written present_write(const Unroller *u, const Node *port)
{
    return (Written){port->imm, u->now[port->arg[WRITE_ADDRESS]], u->now[port->arg[WRITE_DATA]],
                     u->now[port->arg[WRITE_MASK]], u->now[port->arg[WRITE_ENABLE]]};
}

static void add_write(Unroller *u, const Node *port, Written w)
{
    effect(&u->b, OP_WRITE, w.memory, REFS(w.address, w.data, w.mask, w.enable));
    PUSH(&u->b.scratch, u->writes, w);
    u->culprit = port;
}

static void sample_write(Unroller *u, const Node *port)
{
    continue_from(&u->b, port);
    Ref edge = has_risen(u, port->arg[WRITE_CLOCK]);
    if (is_zero(&u->b, edge))
        return;
    Written w = present_write(u, port);
    w.enable = binary(&u->b, OP_AND, edge, w.enable);
    add_write(u, port, w);
    u->had_edge = true;
}

/* Each writes anew whenever what it is given may have changed. */
static void follow_open_ports(Unroller *u)
{
    for (uint32_t i = 0; i < u->open_ports.count; i++) {
        OpenPort *open = &u->open_ports.at[i];
        Written w = present_write(u, open->port);
        continue_from(&u->b, open->port);
        if (!is_zero(&u->b, w.enable) && memcmp(&w, &open->last, sizeof w) != 0)
            add_write(u, open->port, w);
        open->last = w;
    }
}

static bool has_clock(const Node *node)
{
    return node->op == OP_WRITE ? node->count > WRITE_CLOCK
                                : node->op == OP_NEXT && node->count > NEXT_CLOCK;
}

static Ref task_fires(Unroller *u, const Node *task)
{
    Ref fires = number(&u->b, 1, 0);
    for (uint32_t i = TASK_CLOCK; i < task->count; i++)
        fires = binary(&u->b, OP_OR, fires, has_risen(u, task->arg[i]));
    return fires;
}

static void sample_task(Unroller *u, const Node *task)
{
    Builder *b = &u->b;
    continue_from(b, task);
    Ref fires = task_fires(u, task);
    Ref enable =
        is_zero(b, fires) ? fires : binary(b, OP_AND, fires, u->now[task->arg[TASK_ENABLE]]);
    if (is_zero(b, enable))
        return;
    effect(b, OP_TASK, task->imm, REFS(enable, u->now[task->arg[TASK_VALUES]]));
    u->changed = true;
}

static bool may_have_edge(Unroller *u)
{
    EACH_NODE (ref, u->old) {
        const Node *node = &u->nodes[ref];
        if (has_clock(node) && !is_zero(&u->b, has_risen(u, node->arg[node->count - 1])))
            return true;
        if (node->op == OP_TASK && !is_zero(&u->b, task_fires(u, node)))
            return true;
    }
    return false;
}

static bool does_not_settle(const Unroller *u)
{
    const Module *m = u->b.module;
    const Node *node = u->culprit;
    return bad_input(u->error, node_where(node),
                     "'%s' is in a loop of clocks, resets or open latches that may never settle",
                     node->op == OP_WRITE ? m->memories.at[node->imm].name
                                          : m->registers.at[node->imm].name);
}

static bool latch_is_stale(const Unroller *u, const State *s)
{
    if (!is_latch(s) || !s->async)
        return false;
    Ref active = u->now[s->async->arg[ASYNC_ACTIVE]];
    return !is_zero(&u->b, active) &&
           (active != s->active || u->now[s->async->arg[ASYNC_VALUE]] != s->loaded);
}

/* A latch waits for the latches in front of it, so that it never catches a passing value. */
static bool settle_latches(Unroller *u)
{
    for (uint32_t round = 0; round < MOST_LATCH_ROUNDS; round++) {
        uint32_t stale = 0, moved = 0;
        for (State *s = u->states; s < u->states + u->state_count; s++) {
            s->cause = latch_is_stale(u, s) ? MANY_CAUSES : NONE;
            stale += s->cause != NONE;
        }
        if (!stale)
            return true;
        uint32_t visible = u->visible_writes;
        u->visible_writes = 0;
        spread_causes(u, NONE);
        u->visible_writes = visible;
        for (uint32_t in_loop = 0; in_loop < 2 && !moved; in_loop++) {
            for (State *s = u->states; s < u->states + u->state_count; s++) {
                if (s->cause == NONE || (!in_loop && (u->cause[s->async->arg[ASYNC_ACTIVE]] ||
                                                      u->cause[s->async->arg[ASYNC_VALUE]])))
                    continue;
                take_level(u, s);
                continue_from(&u->b, u->culprit = s->async);
                s->value = mux(&u->b, s->active, s->loaded, s->value);
                s->upcoming_cause = MANY_CAUSES, moved++;
            }
        }
        evaluate_control(u);
    }
    return does_not_settle(u);
}

static void remember_control(Unroller *u)
{
    for (uint32_t i = 0; i < u->control.count; i++)
        u->before[u->control.at[i]] = u->now[u->control.at[i]];
}

static bool run_round(Unroller *u, bool is_first, bool resets_are_over, bool *is_quiet)
{
    evaluate_control(u);
    spread_causes(u, is_first ? MANY_CAUSES : NONE);
    if (may_have_edge(u))
        evaluate_all(u);
    u->had_edge = false;
    for (State *s = u->states; s < u->states + u->state_count; s++) {
        s->upcoming_cause = NONE;
        if (s->next && !is_latch(s))
            sample_register(u, s, resets_are_over);
    }
    EACH_NODE (ref, u->old) {
        if (u->nodes[ref].op == OP_WRITE && has_clock(&u->nodes[ref]))
            sample_write(u, &u->nodes[ref]);
        if (u->nodes[ref].op == OP_TASK)
            sample_task(u, &u->nodes[ref]);
    }
    remember_control(u);
    if (!settle_latches(u))
        return false;

    *is_quiet = true;
    for (State *s = u->states; s < u->states + u->state_count; s++) {
        bool is_register = s->next && !is_latch(s);
        s->cause = is_register && s->upcoming == s->value ? NONE : s->upcoming_cause;
        if (is_register)
            s->value = s->upcoming;
        if (s->cause != NONE)
            *is_quiet = false, u->culprit = s->next;
    }
    /* While only resets are spreading, an open port waits for their end. */
    if (*is_quiet || u->had_edge)
        follow_open_ports(u);
    *is_quiet &= u->visible_writes == u->writes.count;
    u->visible_writes = u->writes.count;
    return true;
}

/* Between edges, a reset can matter only once, however its signal depends on what it resets. So
 * after as many rounds as there are resets, they are over. */
static bool settle(Unroller *u)
{
    u->changed = false;
    for (uint32_t round = 0, calm = 0; round < MOST_ROUNDS && u->b.graph.nodes.count < MOST_NODES;
         round++) {
        bool is_quiet;
        if (!run_round(u, round == 0, calm > u->reset_count, &is_quiet))
            return false;
        if (is_quiet)
            return true;
        u->changed = true;
        calm = u->had_edge ? 0 : calm + 1;
    }
    return does_not_settle(u);
}

static void find_control(Unroller *u)
{
    Arena *arena = &u->b.scratch;
    bool *is_reset = NEW(arena, bool, u->old->nodes.count);
    EACH_NODE_BACKWARDS (ref, u->old) {
        const Node *node = &u->nodes[ref];
        if (node->op == OP_NEXT) {
            u->states[node->imm].next = node, u->b.where = node->where;
            u->states[node->imm].value =
                source(&u->b, OP_REG, u->b.module->registers.at[node->imm].width, node->imm);
        } else if (node->op == OP_ASYNC) {
            u->states[node->imm].async = node;
            u->reset_count += !is_reset[node->arg[ASYNC_ACTIVE]];
            is_reset[node->arg[ASYNC_ACTIVE]] = true;
        }
        bool is_open = node->op == OP_WRITE && !has_clock(node);
        uint32_t first = u->is_control[ref] || node->op == OP_ASYNC || is_open ? 0
                         : node->op == OP_NEXT                                 ? NEXT_CLOCK
                         : node->op == OP_TASK                                 ? TASK_CLOCK
                         : node->op == OP_WRITE                                ? WRITE_CLOCK
                                                                               : node->count;
        for (uint32_t i = first; i < node->count; i++)
            u->is_control[node->arg[i]] = true;
    }
    EACH_NODE (ref, u->old) {
        if (u->is_control[ref])
            PUSH(arena, u->control, ref);
        if (u->nodes[ref].op == OP_WRITE && !has_clock(&u->nodes[ref]))
            PUSH(arena, u->open_ports, (OpenPort){.port = &u->nodes[ref]});
    }
}

/* A register that gives `value` in the next cycle, and `init` in the first. */
static Ref delayed(Builder *b, const char *name, Ref value, bool init)
{
    Module *m = b->module;
    uint32_t width = width_of(b, value);
    Word *bits = NEW(m->arena, Word, words_for(width));
    bits_fill(bits, 0, init, width);
    b->owner = TOP_OWNER;
    uint32_t index =
        add_register(m, (Register){format(m->arena, "$last.%s", name), width, bits, 0});
    effect(b, OP_NEXT, index, &value, 1);
    return source(b, OP_REG, width, index);
}

static void set_clocks(Unroller *u, Numbers clocks, Steps steps, uint32_t step)
{
    for (uint32_t c = 0; c < clocks.count; c++)
        u->inputs[clocks.at[c]] = steps.levels[step * clocks.count + c];
}

static void start_low(Unroller *u, Ref trigger, Ref started)
{
    u->b.owner = u->nodes[trigger].owner;
    u->before[trigger] = binary(&u->b, OP_AND, started, u->now[trigger]);
}

/* Finds where the previous cycle ended, and then applies this one's inputs. Before the first
 * cycle, inputs are at rest and no set or reset has been seen. */
static void apply_inputs(Unroller *u, Numbers clocks, Steps steps)
{
    Builder *b = &u->b;
    Module *m = b->module;
    Ports all = m->inputs;
    Ref *present = NEW(&b->scratch, Ref, all.count);
    set_clocks(u, clocks, steps, 0);
    m->inputs = (Ports){0};
    for (uint32_t i = 0; i < all.count; i++) {
        if ((present[i] = u->inputs[i]) != NONE)
            continue;
        present[i] = source(b, OP_INPUT, all.at[i].width, m->inputs.count);
        PUSH(m->arena, m->inputs, all.at[i]);
        u->inputs[i] = delayed(b, all.at[i].name, present[i], all.at[i].resets_when_low);
    }
    evaluate_control(u);
    remember_control(u);
    Ref started = delayed(b, "cycle", ones(b, 1), false);
    for (const State *s = u->states; s < u->states + u->state_count; s++) {
        Numbers triggers = triggers_of(u, s);
        for (uint32_t i = 0; i < triggers.count; i++)
            start_low(u, triggers.at[i], started);
    }
    EACH_NODE (ref, u->old) {
        const Node *task = &u->nodes[ref];
        for (uint32_t i = TASK_RESETS; task->op == OP_TASK && i < task->count; i++)
            start_low(u, task->arg[i], started);
    }
    u->inputs = present;
}

static bool unroll(Unroller *u, Numbers clocks, Steps steps, Clocking *clocking)
{
    Builder *b = &u->b;
    find_control(u);
    take_held_values(u);
    apply_inputs(u, clocks, steps);
    bool inputs_clock = (evaluate_control(u), may_have_edge(u));
    if (!settle(u))
        return false;
    evaluate_all(u);
    EACH_NODE (ref, u->old)
        if (u->nodes[ref].op == OP_OUTPUT || u->nodes[ref].op == OP_KEEP)
            build(b, renamed(b, &u->nodes[ref], u->now));

    u->changed = false;
    for (uint32_t step = 1; step < steps.count; step++) {
        set_clocks(u, clocks, steps, step);
        if (!settle(u))
            return false;
    }
    clocking->fall_is_idle = clocks.count <= 1 && !u->changed && !inputs_clock;
    for (uint32_t i = 0; i < u->state_count; i++) {
        if (!u->states[i].next)
            continue;
        continue_from(b, u->states[i].next);
        effect(b, OP_NEXT, i, &u->states[i].value, 1);
    }
    return true;
}

bool resolve_clocks(Module *module, Clocking *clocking, Error *error)
{
    Numbers held = read_closed_latches(module->arena, module);
    Unroller u = {.b = build_start(module, FOLDING),
                  .held = held,
                  .old = &module->graph,
                  .nodes = module->graph.nodes.at,
                  .state_count = module->registers.count,
                  .error = error};
    Arena *arena = &u.b.scratch;
    uint32_t count = module->graph.nodes.count;
    u.is_control = NEW(arena, bool, count);
    u.now = NEW(arena, Ref, count);
    u.before = NEW(arena, Ref, count);
    u.cause = NEW(arena, Ref, count);
    u.inputs = NEW(arena, Ref, module->inputs.count);
    u.states = NEW(arena, State, u.state_count);

    Numbers clocks = {0};
    Steps steps;
    bool ok = find_clocks(arena, module, &clocking->clocks, &clocks, error) &&
              plan_steps(&u.b, clocking->clocks, &steps, error) &&
              unroll(&u, clocks, steps, clocking);
    build_finish(&u.b);
    if (ok)
        remove_dead(module);
    return ok;
}
