/* Looks at every assignment before any is run, to count the processes that write each variable and
 * to tell memories from arrays of registers. An index that only a loop's counter varies is a
 * constant once the loop is unrolled. */
#include "front/lower.h"

/* Above this, an array is a memory even if every write has a constant index. */
enum { MOST_REGISTER_ROWS = 1 << 16, FEWEST_LATCH_ROWS = 8 };

typedef struct {
    Lowering *l;
    Context context;
    bool has_resets;
    LIST(const Ast *) counters;
    Index called;
} Survey;

static bool is_fixed(const Survey *s, const Ast *e)
{
    if (!e || e->kind == AST_CONSTANT || e->kind == AST_SUBROUTINE || e->kind == AST_DATA)
        return true;
    if (e->kind == AST_REFERENCE) {
        for (uint32_t i = 0; i < s->counters.count; i++)
            if (s->counters.at[i] == child(e, 0))
                return true;
        return child(e, 0)->flags & IS_TABLE;
    }
    for (uint32_t i = 0; i < e->count; i++)
        if (!is_fixed(s, child(e, i)))
            return false;
    return true;
}

static void note_target(Survey *s, const Ast *target, Timing timing)
{
    if (target->kind == AST_CONCAT || target->kind == AST_STREAM || target->kind == AST_ASSIGN) {
        for (uint32_t i = 0; i < target->count; i++)
            note_target(s, child(target, i), timing);
        return;
    }
    bool has_varying_row = false, is_part = false;
    for (; target->kind == AST_SELECT || target->kind == AST_FIELD; target = child(target, 0)) {
        bool is_row = type_of(child(target, 0))->kind == TYPE_ARRAY;
        has_varying_row |= is_row && !is_fixed(s, child(target, 1));
        is_part |= !is_row;
    }
    if (target->kind != AST_REFERENCE || child(target, 0)->flags & IS_AUTOMATIC)
        return;
    Lowering *l = s->l;
    Signal *signal = signal_of(l, child(target, 0));
    signal->writers += signal->last_writer != l->process;
    signal->last_writer = l->process;
    signal->is_input |= timing == CONTINUOUS;
    signal->has_blocking |= timing == BLOCKING;
    signal->has_clock |= s->context == IN_CLOCKED;
    signal->has_varying_row |= has_varying_row;
    signal->is_written_in_parts |= is_part;
    /* Latches are a memory only if there are many, and an address picks among them. */
    if (s->context == IN_CLOCKED)
        signal->is_never_memory |= s->has_resets && !has_varying_row;
    else
        signal->is_never_memory |= !has_varying_row || signal->rows < FEWEST_LATCH_ROWS;
    if (has_flag(signal, IS_GLOBAL) &&
        (!l->is_top || index_get(&l->front->used_globals, signal->variable->number)))
        refuse(l, target,
               "'%s' belongs to a package, so only the top module may change it, and "
               "only if no other module uses it",
               signal->name);
}

static bool assigns(const Ast *e)
{
    return e->kind == AST_ASSIGN || (e->kind == AST_UNARY && e->op >= UNARY_INCREMENT);
}

static void add_counter(Survey *s, const Ast *e)
{
    if (e->kind == AST_REFERENCE)
        PUSH(&s->l->scratch, s->counters, child(e, 0));
}

static void walk(Survey *s, const Ast *node);

static void walk_call(Survey *s, const Ast *call)
{
    const Ast *callee = child(call, 0);
    for (uint32_t i = 1; i < call->count; i++)
        if (child(call, i) && child(callee, i + 1)->op == PORT_REF)
            note_target(s, child(call, i), BLOCKING);
    if (index_get(&s->called, callee->number))
        return;
    index_put(&s->l->scratch, &s->called, callee->number, true);
    for (uint32_t i = 2; i < callee->count; i++)
        note_target(s, child(child(callee, i), 1), BLOCKING);
    if (child(callee, 1))
        note_target(s, child(callee, 1), BLOCKING);
    walk(s, child(callee, 0));
}

static void walk(Survey *s, const Ast *node)
{
    if (!node || !(node->flags & HAS_EFFECTS))
        return;
    uint32_t counters = s->counters.count;
    const Ast *steps = node->kind == AST_LOOP ? child(node, 2) : NULL;
    for (uint32_t i = 0; steps && i < steps->count; i++)
        if (assigns(child(steps, i)))
            add_counter(s, child(child(steps, i), 0));
    if (node->kind == AST_FOREACH)
        add_counter(s, child(node, 0));
    if (assigns(node))
        note_target(s, child(node, 0), node->flags & IS_NONBLOCKING ? NONBLOCKING : BLOCKING);
    if (node->kind == AST_CALL)
        walk_call(s, node);
    for (uint32_t i = node->kind == AST_CALL; i < node->count; i++)
        walk(s, child(node, i));
    s->counters.count = counters;
}

void survey_process(Lowering *l, const Ast *statement, Context context, bool has_resets)
{
    l->process++;
    walk(&(Survey){.l = l, .context = context, .has_resets = has_resets}, statement);
}

void survey_driven(Lowering *l, const Ast *target)
{
    l->process++;
    note_target(&(Survey){.l = l, .context = IN_LOGIC}, target, CONTINUOUS);
}

void choose_memories(Lowering *l)
{
    for (uint32_t i = 0; i < l->signals.count; i++) {
        Signal *signal = l->signals.at[i];
        const AstType *row = type_of(signal->variable);
        if (row->kind != TYPE_ARRAY || is_net(signal) || has_flag(signal, IS_LOCAL | IS_TABLE))
            continue;
        while (row->kind == TYPE_ARRAY)
            row = element_of(row);
        bool can_be = row->kind == TYPE_BITS && row->width <= WIDEST_VALUE &&
                      !signal->is_never_memory && !has_learnt(l, signal->variable);
        signal->is_memory = can_be && (signal->has_varying_row || !signal->writers ||
                                       signal->rows > MOST_REGISTER_ROWS);
        if (signal->is_memory)
            memory_of(l, signal);
    }
}
