/* `always` blocks. One without edges leaves logic, and latches for what it does not always assign.
 * One with edges has a clock, and the rest are resets. It is run once for each reset, with that one
 * known to be active, and once with none, so the form of its `if`s does not matter. */
#include "front/lower.h"

#include <string.h>

void begin_process(Lowering *l, const Ast *source, Context context)
{
    arena_free(&l->scratch);
    l->frames = (__typeof__(l->frames)){0};
    l->undo = (__typeof__(l->undo)){0};
    l->row_writes = (__typeof__(l->row_writes)){0};
    l->targets = (__typeof__(l->targets)){0};
    l->inputs = (__typeof__(l->inputs)){0};
    l->assumed = (__typeof__(l->assumed)){0};
    l->edges = (Numbers){0};
    l->process++;
    l->steps = 0;
    l->statement = source;
    l->context = context;
    l->strengths = 0;
    l->last_wait = NULL;
    l->epoch = 1;
    l->path = TRUE_TERM;
    set_origin(l, source, NULL);
    l->whole = start_branch(source);
    open_arm(l, &l->whole, TRUE_TERM);
}

/* A static variable of a subroutine can remember only for one clocked block. */
static bool is_kept(const Signal *signal)
{
    return !has_flag(signal, IS_LOCAL) || (signal->writers == 1 && signal->has_clock);
}

static void leave_logic(Lowering *l, const Branch *branch, const Interval *interval)
{
    Signal *signal = interval->signal;
    Piece piece = interval->at[0].piece;
    signal->last_writer = l->process;
    if (!is_kept(signal))
        return;
    set_origin(l, branch->source, signal);
    if (signal->last_reader == l->process) {
        Piece changed = without_hold(l, signal, piece.low, piece.value);
        piece = (Piece){changed.value, both(l, piece.when, changed.when), piece.low};
    }
    if (is_never(l, invert(l, piece.when), false))
        add_driver(l, signal, piece.low, piece.value);
    else
        PUSH(&l->arena, signal->updates,
             (Update){piece.low, l->process, piece.value, FALSE_TERM, NONE, piece.when, piece.value,
                      .source = branch->source});
}

static void add_row_writes(Lowering *l, Timing timing)
{
    for (uint32_t i = 0; i < l->row_writes.count; i++) {
        const RowWrite *w = &l->row_writes.at[i];
        if (w->timing != timing || is_false(w->enable))
            continue;
        l->b.where = w->origin;
        const Term terms[] = {w->address, w->data, w->mask, w->enable};
        Ref args[] = {NONE, NONE, NONE, NONE, l->edges.count ? l->edges.at[0] : NONE};
        for (size_t j = 0; j < COUNT_OF(terms); j++)
            args[j] = as_ref(l, terms[j]);
        effect(&l->b, OP_WRITE, memory_of(l, w->signal), args, WRITE_CLOCK + (l->edges.count > 0));
    }
}

void end_process(Lowering *l)
{
    if (!l->whole.arms.count)
        return;
    apply_nonblocking(l);
    close_arm(l, &l->whole);
    l->strengths = 0;
    each_interval(l, &l->whole, leave_logic);
    add_row_writes(l, BLOCKING);
    add_row_writes(l, NONBLOCKING);
}

static Term value_or(Lowering *l, const Piece *piece, const Interval *interval)
{
    if (piece && is_true(piece->when))
        return piece->value;
    Term old = as_term(l, read_signal(l, interval->signal, interval->low, interval->width));
    return piece ? choose(l, piece->when, piece->value, old) : old;
}

/* What the first `count` assignments, which are those of resets, load. */
static void load_on_reset(Lowering *l, const Branch *branch, const Interval *interval,
                          uint32_t count, Update *update)
{
    const Assignment *at = interval->at;
    /* If the first resets all give one value, it is taken for as long as any of them lasts. */
    bool is_level = at[count - 1].arm == count - 1 &&
                    (count == 1 ? branch->arms.count == 2 || is_constant(l, at[0].piece.value)
                                : is_constant(l, at[0].piece.value));
    for (uint32_t i = 0; i < count; i++)
        is_level &= is_true(at[i].piece.when) && is_same(at[i].piece.value, at[0].piece.value);
    uint32_t resets = is_level ? count : branch->arms.count - 1;
    for (uint32_t arm = resets; arm--;) {
        const Piece *own = count && at[count - 1].arm == arm ? &at[--count].piece : NULL;
        Term value = value_or(l, own, interval), active = branch->arms.at[arm].condition;
        update->loaded = update->loaded.width ? choose(l, active, value, update->loaded) : value;
        update->active = either(l, update->active, active);
    }
    if (!is_level && resets > 1)
        update->triggers = (Numbers){l->edges.at + 1, l->edges.count - 1, 0};
}

static void leave_state(Lowering *l, const Branch *branch, const Interval *interval)
{
    Signal *signal = interval->signal;
    if (!is_kept(signal))
        return;
    set_origin(l, branch->source, signal);
    uint32_t resets = branch->arms.count - 1;
    const Assignment *last = &interval->at[interval->count - 1];
    bool has_clock = last->arm == resets;
    Update update = {interval->low,           l->process,
                     last->piece.value,       has_clock ? last->piece.when : FALSE_TERM,
                     l->edges.at[0],          FALSE_TERM,
                     .source = branch->source};
    if (interval->count > has_clock)
        load_on_reset(l, branch, interval, interval->count - has_clock, &update);
    /* A reset that loads nothing still keeps the clock's arm from running. */
    Term any = invert(l, branch->arms.at[resets].taken);
    if (!is_same(any, update.active) && resets > (interval->count - has_clock))
        update.when = both(l, update.when, invert(l, any));
    PUSH(&l->arena, signal->updates, update);
}

static bool is_alike(const Ast *x, const Ast *y)
{
    if (!x || !y || x->kind == AST_VARIABLE || x->kind == AST_SUBROUTINE)
        return x == y;
    bool is_same_so_far =
        x->kind == y->kind && x->op == y->op && x->number == y->number && x->count == y->count;
    for (uint32_t i = 0; is_same_so_far && i < x->count; i++)
        is_same_so_far = is_alike(child(x, i), child(y, i));
    return is_same_so_far;
}

/* How early in `node` a condition tests the signal: the less, the earlier, and UINT32_MAX if none
 * does. */
static uint32_t first_test(const Ast *node, const Ast *signal, bool is_test, uint32_t *visited)
{
    if (!node)
        return UINT32_MAX;
    ++*visited;
    if (is_test && is_alike(node, signal))
        return *visited;
    if (node->kind == AST_REFERENCE || node->kind == AST_SUBROUTINE)
        return UINT32_MAX;
    bool branches = node->kind == AST_IF || node->kind == AST_CHOICE || node->kind == AST_CASE;
    uint32_t found = UINT32_MAX;
    for (uint32_t i = 0; found == UINT32_MAX && i < node->count; i++)
        found = first_test(child(node, i), signal, is_test || (branches && !i), visited);
    return found;
}

/* The clock is the event that the block tests last or not at all. Names decide a tie. */
static uint32_t rank_event(const Ast *control, uint32_t event)
{
    const Ast *signal = unconverted(child(child(control, event), 0));
    while (signal->kind == AST_UNARY)
        signal = unconverted(child(signal, 0));
    uint32_t rank = first_test(child(control, 0), signal, false, &(uint32_t){0});
    while (signal->kind == AST_SELECT)
        signal = child(signal, 0);
    const char *name = signal->kind == AST_REFERENCE ? name_of(child(signal, 0)) : "";
    return rank - (rank == UINT32_MAX && !strcasestr(name, "clk") && !strcasestr(name, "clock"));
}

/* Fills `edges` with what rises at each event: the clock, and then the resets in the order in which
 * they are tested. */
static void find_edges(Lowering *l, const Ast *control)
{
    Numbers ranks = {0};
    for (uint32_t i = 1; i < control->count; i++) {
        const Ast *event = child(control, i);
        if (event->op != EDGE_RISING && event->op != EDGE_FALLING)
            refuse(l, event,
                   "a block that waits for an edge must have `posedge` or `negedge` on "
                   "each of its events");
        if (child(event, 1) && control->count > 2)
            refuse(l, event, "`iff` is supported only on a block's one event");
        Term level = part(l, known_value(l, child(event, 0)), 0, 1);
        level = event->op == EDGE_FALLING ? invert(l, level) : level;
        bool is_new = level.ref != NONE;
        for (uint32_t j = 0; j < l->edges.count; j++) {
            is_new &= l->edges.at[j] != level.ref;
            if (l->edges.at[j] == invert(l, level).ref)
                refuse(l, event, "a block cannot wait for both edges of one signal");
        }
        if (!is_new)
            continue;
        PUSH(&l->scratch, ranks, control->count > 2 ? rank_event(control, i) : 0);
        PUSH(&l->arena, l->edges, level.ref);
    }
    for (uint32_t place = 0; place < ranks.count; place++) {
        for (uint32_t j = place + 1; j < ranks.count; j++) {
            if (place ? ranks.at[j] >= ranks.at[place] : ranks.at[j] <= ranks.at[place])
                continue;
            uint32_t rank = ranks.at[j], edge = l->edges.at[j];
            ranks.at[j] = ranks.at[place];
            l->edges.at[j] = l->edges.at[place];
            ranks.at[place] = rank;
            l->edges.at[place] = edge;
        }
    }
}

static Level level_of(const Lowering *l, Ref edge, bool is_active)
{
    const Node *inverse = match(&l->b, edge, OP_NOT);
    return (Level){inverse ? inverse->arg[0] : edge, is_active != (inverse != NULL), is_active};
}

static void run_clocked(Lowering *l, const Ast *process, const Ast *control)
{
    find_edges(l, control);
    Branch branch = start_branch(process);
    const Ast *only_if = child(child(control, 1), 1);
    for (uint32_t arm = 1; arm <= l->edges.count; arm++) {
        bool is_reset = arm < l->edges.count;
        if (!open_arm(l, &branch, is_reset ? as_term(l, l->edges.at[arm]) : TRUE_TERM))
            refuse(l, control, "these edges depend on each other");
        if (has_failed(l))
            return;
        for (uint32_t i = 1; i <= arm && i < l->edges.count; i++)
            PUSH(&l->scratch, l->assumed, level_of(l, l->edges.at[i], i == arm));
        uint32_t frames = l->frames.count;
        if (only_if)
            guard(l, condition(l, only_if));
        run(l, child(control, 0));
        release_guards(l, frames);
        apply_nonblocking(l);
        l->assumed.count = 0;
        close_arm(l, &branch);
        if (is_reset) {
            Level idle = level_of(l, l->edges.at[arm], false);
            index_put(&l->arena, &l->idle_levels, idle.ref, 1U + idle.level);
        }
    }
    each_interval(l, &branch, leave_state);
}

static const Ast *only_statement(const Ast *process)
{
    const Ast *s = child(process, 0);
    while (s && s->kind == AST_BLOCK && s->count == 1)
        s = child(s, 0);
    return s;
}

const Ast *event_control(const Ast *process)
{
    const Ast *s = only_statement(process);
    return process->op == PROCESS_ALWAYS && s && s->kind == AST_WAIT ? s : NULL;
}

uint32_t count_edges(const Ast *control)
{
    uint32_t count = 0;
    for (uint32_t i = 1; control && i < control->count; i++)
        count += child(control, i)->op != EDGE_NONE;
    return count;
}

static void run_combinational(Lowering *l, const Ast *process, const Ast *control)
{
    for (uint32_t i = 1; control && i < control->count; i++) {
        const Ast *e = child(child(control, i), 0);
        Place place = place_of(l, e);
        if (child(child(control, i), 1) || type_of(e)->kind == TYPE_OTHER)
            refuse(l, e, "this kind of event is not supported");
        if (place.signal)
            place.signal->last_listed = l->process;
    }
    uint32_t listed = l->inputs.count;
    run(l, control ? child(control, 0) : child(process, 0));
    end_process(l);
    for (uint32_t i = listed; control && control->count > 1 && i < l->inputs.count; i++) {
        const Signal *signal = l->inputs.at[i];
        if (signal->last_writer != l->process && signal->last_listed != l->process &&
            (is_net(signal) || signal->writers))
            doubt(l, control, "this block reads '%s' but does not wait for it; it is taken as @*",
                  signal->name);
    }
}

void lower_process(Lowering *l, const Ast *process)
{
    const Ast *control = event_control(process);
    begin_process(l, process, count_edges(control) ? IN_CLOCKED : IN_LOGIC);
    if (process->op == PROCESS_ALWAYS && !control) {
        const Ast *s = only_statement(process);
        if (s && s->kind == AST_IGNORED)
            run(l, s);
        else if (s && (s->flags & HAS_EFFECTS || ends_stimulus(s)))
            refuse(l, process,
                   "an `always` block must start with `@`; clocks and other inputs come "
                   "from the workload");
        else
            doubt(l, process, "this block is ignored, since it does not start with `@`");
    } else if (l->context == IN_CLOCKED) {
        run_clocked(l, process, control);
    } else {
        run_combinational(l, process, control);
        return;
    }
    end_process(l);
}
