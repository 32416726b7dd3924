/* Statements and calls. Loops are unrolled and calls are inlined. `break`, `continue`, `return` and
 * `disable` set a flag of their target, and what follows them runs on the condition that no flag is
 * set. That condition, like that of a loop, guards all the rest, so a counter stays a constant. */
#include "front/lower.h"

enum { MOST_STEPS = 1 << 22, STEPS_PER_ROW = 8, MOST_OPEN_ITERATIONS = 1 << 16 };

static Signal *flag_of(Lowering *l, uint32_t target)
{
    static const Ast FLAG = {.kind = AST_VARIABLE, .flags = IS_AUTOMATIC};
    while (l->flags.count <= target) {
        Signal flag = {.variable = &FLAG, .width = 1, .row_width = 1, .rows = 1, .is_flag = true};
        PUSH(&l->arena, l->flags, arena_copy(&l->arena, &flag, 1, sizeof flag));
    }
    return l->flags.at[target];
}

static void open_target(Lowering *l, AstKind exit, uint32_t label, const Ast *result)
{
    PUSH(&l->scratch, l->targets, (Target){exit, label, result, false});
}

static void close_target(Lowering *l)
{
    if (l->targets.at[--l->targets.count].is_left)
        write_bits(l, flag_of(l, l->targets.count), 0, FALSE_TERM, BLOCKING);
}

static void leave(Lowering *l, const Ast *s)
{
    for (uint32_t i = l->targets.count; i--;) {
        Target target = l->targets.at[i];
        if (s->kind == AST_DISABLE ? target.label != s->number : target.exit != s->kind)
            continue;
        if (s->kind == AST_RETURN && child(s, 0) && target.result)
            assign(l, target.result, expression(l, child(s, 0)), BLOCKING);
        l->targets.at[i].is_left = true;
        write_bits(l, flag_of(l, i), 0, TRUE_TERM, BLOCKING);
        return;
    }
    refuse(l, s, "`disable` is supported only inside the block or task that it names");
}

/* False if every path has left. If only some have, guards what follows. */
static bool goes_on(Lowering *l)
{
    Term has_left = FALSE_TERM;
    for (uint32_t i = 0; i < l->targets.count; i++)
        if (l->targets.at[i].is_left)
            has_left = either(l, has_left, read_bits(l, flag_of(l, i), 0, 1));
    if (has_left.ref == NONE)
        return !has_left.bits && !has_failed(l);
    guard(l, invert(l, has_left));
    for (uint32_t i = 0; i < l->targets.count; i++)
        if (l->targets.at[i].is_left)
            write_bits(l, flag_of(l, i), 0, FALSE_TERM, BLOCKING);
    return true;
}

static void run_block(Lowering *l, const Ast *s)
{
    uint32_t frames = l->frames.count;
    if (s->number)
        open_target(l, AST_DISABLE, s->number, NULL);
    for (uint32_t i = 0; i < s->count && (!i || goes_on(l)); i++)
        run(l, child(s, i));
    release_guards(l, frames);
    if (s->number)
        close_target(l);
}

bool can_branch(Lowering *l, const Ast *s, Term on)
{
    if (l->context != IN_INITIAL || is_constant(l, on))
        return true;
    if (s->flags & HAS_EFFECTS)
        refuse(l, s, "an `initial` block depends on a value that is not known at the start");
    doubt(l, s, "this is skipped, since its condition is not known at the start");
    return false;
}

/* A chain of `else if` is one branch. */
static void run_if(Lowering *l, const Ast *s)
{
    Branch branch = start_branch(s);
    const Ast *next = s;
    while (next && next->kind == AST_IF &&
           (!branch.arms.count || !(child(next, 0)->flags & HAS_EFFECTS))) {
        set_origin(l, next, NULL);
        Term test = condition(l, child(next, 0));
        if (!can_branch(l, next, test))
            return;
        if (is_true(test)) {
            next = child(next, 1);
            break;
        }
        if (open_arm(l, &branch, test)) {
            run(l, child(next, 1));
            close_arm(l, &branch);
        }
        next = child(next, 2);
    }
    if (!branch.arms.count) {
        run(l, next);
    } else if (next && open_arm(l, &branch, TRUE_TERM)) {
        run(l, next);
        close_arm(l, &branch);
    }
    merge_arms(l, &branch);
}

static void run_assertion(Lowering *l, const Ast *s)
{
    Term holds = condition(l, child(s, 0));
    if (l->context == IN_INITIAL) {
        if (is_false(holds))
            doubt(l, s, "this assertion fails at the start");
        else if (can_branch(l, s, holds))
            run(l, child(s, 1));
        return;
    }
    Branch branch = start_branch(s);
    if (open_arm(l, &branch, invert(l, holds))) {
        if (child(s, 2))
            run(l, child(s, 2));
        else
            report_assertion(l, s);
        close_arm(l, &branch);
    }
    if (child(s, 1) && open_arm(l, &branch, TRUE_TERM)) {
        run(l, child(s, 1));
        close_arm(l, &branch);
    }
    merge_arms(l, &branch);
}

static bool take_step(Lowering *l, const Ast *s)
{
    uint64_t limit = MOST_STEPS + STEPS_PER_ROW * l->memory_rows;
    if (++l->steps > limit)
        refuse(l, s, "this block does not end within the limit of %llu iterations and calls",
               (unsigned long long)limit);
    if (l->b.graph.nodes.count > MOST_NODES)
        refuse(l, s, "'%s' has more than %d operations", l->b.module->name, MOST_NODES);
    return !has_failed(l);
}

/* Whether a loop of any kind runs once more, after `done` times. */
static Term runs_again(Lowering *l, const Ast *s, uint64_t done, Term count)
{
    if (s->kind == AST_REPEAT)
        return apply(l, type_of(child(s, 0))->is_signed ? OP_LTS : OP_LTU,
                     integer(l, count.width, done), count);
    if (s->kind == AST_LOOP)
        return !child(s, 0) || (!done && s->flags & TESTS_LAST) ? TRUE_TERM
                                                                : condition(l, child(s, 0));
    const AstType *range = type_of(s);
    int64_t index = range->left + (range->left < range->right ? (int64_t)done : -(int64_t)done);
    assign(l, child(s, 0), integer(l, WORD_BITS, (uint64_t)index), BLOCKING);
    return integer(l, 1, done < index_count(range));
}

static void run_loop(Lowering *l, const Ast *s)
{
    Term count = s->kind == AST_REPEAT ? expression(l, child(s, 0)) : FALSE_TERM;
    if (s->kind == AST_REPEAT)
        count = extend(l, count, MAX(count.width, 64), type_of(child(s, 0))->is_signed);
    uint32_t frames = l->frames.count;
    /* `break` leaves all the dimensions of a `foreach`. */
    bool is_inner = s->kind == AST_FOREACH && s->flags & IS_INNER;
    open_target(l, is_inner ? AST_FOREACH : AST_BREAK, 0, NULL);
    for (uint64_t done = 0; take_step(l, s); done++) {
        Term again = runs_again(l, s, done, count);
        if (is_false(again) || !can_branch(l, s, again))
            break;
        if (!is_true(again))
            guard(l, again);
        if (l->frames.count - frames > MOST_OPEN_ITERATIONS)
            refuse(l, s, "this loop may run more than %d times, depending on the design's values",
                   MOST_OPEN_ITERATIONS);
        if (l->context != IN_INITIAL && done == MOST_ITERATIONS)
            refuse(l, s, "this loop runs more than the limit of %d times", MOST_ITERATIONS);
        open_target(l, AST_CONTINUE, 0, NULL);
        run(l, child(s, 1));
        close_target(l);
        if (!goes_on(l) || (l->last_wait && !(s->flags & HAS_EFFECTS)))
            break;
        run(l, child(s, 2));
    }
    release_guards(l, frames);
    close_target(l);
}

static void start_variable(Lowering *l, const Ast *reference)
{
    const Ast *variable = child(reference, 0), *first = child(variable, 1);
    if (!(variable->flags & IS_AUTOMATIC) || type_of(variable)->kind == TYPE_OTHER)
        return;
    Signal *signal = signal_of(l, variable);
    if (first) {
        assign(l, reference, expression(l, first), BLOCKING);
        return;
    }
    Term zero = integer(l, signal->row_width, 0);
    for (uint32_t i = 0; i < signal->rows; i++)
        write_bits(l, signal, i * signal->row_width, zero, BLOCKING);
}

static void run_timed(Lowering *l, const Ast *s)
{
    if (l->context != IN_INITIAL && s->kind == AST_WAIT)
        refuse(l, s, "a process can wait only at its start");
    if (l->context != IN_INITIAL) {
        doubt(l, s, "this delay is ignored");
    } else if (!l->last_wait || l->last_wait->kind == AST_DELAY) {
        settle_start(l);
        l->last_wait = s;
        l->epoch = ++l->epochs;
    }
    run(l, child(s, 0));
}

static void run_any(Lowering *l, const Ast *s)
{
    switch (s->kind) {
    case AST_BLOCK:
        run_block(l, s);
        break;
    case AST_DECLARE:
        start_variable(l, child(s, 0));
        break;
    case AST_IF:
        run_if(l, s);
        break;
    case AST_CASE:
        run_case(l, s);
        break;
    case AST_LOOP:
    case AST_REPEAT:
    case AST_FOREACH:
        run_loop(l, s);
        break;
    case AST_BREAK:
    case AST_CONTINUE:
    case AST_RETURN:
    case AST_DISABLE:
        leave(l, s);
        break;
    case AST_DELAY:
    case AST_WAIT:
        run_timed(l, s);
        break;
    case AST_ASSERT:
        run_assertion(l, s);
        break;
    case AST_IGNORED:
        report_doubt(l->tree, s, "%s", name_of(s));
        break;
    default:
        expression(l, s);
    }
}

/* A design can do without a statement that only reports something. */
void run(Lowering *l, const Ast *s)
{
    if (!s || has_failed(l))
        return;
    const Ast *outer = l->statement;
    l->statement = s->file ? s : outer;
    if (s->kind != AST_BLOCK && s->kind != AST_ASSIGN)
        set_origin(l, l->statement, NULL);
    run_any(l, s);
    if (l->is_only_unsupported && (!(s->flags & HAS_EFFECTS) || is_reporting_task(s)) &&
        !ends_stimulus(s)) {
        const char *cause = forgive(l);
        doubt(l, s, "this task or assertion is ignored, because %s", cause);
    }
    l->statement = outer;
}

/* An output or inout argument is an assignment from AST_INCOMING. */
static Term argument_value(Lowering *l, const Ast *formal, const Ast *argument)
{
    if (formal->op == PORT_IN)
        return expression(l, argument);
    const Ast *target = child(argument, 0);
    return extend(l, expression(l, target), type_of(formal)->width, type_of(target)->is_signed);
}

Term call(Lowering *l, const Ast *e)
{
    enum { BODY, RESULT, FIRST_FORMAL, FEW = 8 };
    const Ast *callee = child(e, 0), *result = child(callee, RESULT);
    if (l->call_depth == DEEPEST_CALL)
        refuse(l, e, "calls are nested more than %d deep; does this recursion end?", DEEPEST_CALL);
    if (!take_step(l, e))
        return FALSE_TERM;
    uint32_t count = callee->count - FIRST_FORMAL;
    Term few[FEW] = {{0}}, *values = count <= FEW ? few : NEW(&l->scratch, Term, count);
    Place *places = NULL;
    for (uint32_t i = 0; i < count; i++) {
        const Ast *formal = child(callee, FIRST_FORMAL + i);
        if (formal->op == PORT_REF) {
            places = places ? places : NEW(&l->scratch, Place, count);
            places[i] = place_of(l, child(e, 1 + i));
        } else if (formal->op != PORT_OUT) {
            values[i] = argument_value(l, formal, child(e, 1 + i));
        }
    }

    const Origin *origin = l->b.where;
    l->call_depth++;
    for (uint32_t i = 0; i < count; i++) {
        const Ast *formal = child(callee, FIRST_FORMAL + i), *inside = child(formal, 1);
        if (formal->op == PORT_REF)
            signal_of(l, child(inside, 0))->alias = &places[i];
        else if (formal->op == PORT_OUT)
            start_variable(l, inside);
        else
            assign(l, inside, values[i], BLOCKING);
    }
    if (result)
        start_variable(l, result);
    open_target(l, AST_RETURN, callee->number, result);
    run(l, child(callee, BODY));
    close_target(l);
    Term value = result ? expression(l, result) : integer(l, 0, 0);
    for (uint32_t i = 0; i < count; i++) {
        const Ast *formal = child(callee, FIRST_FORMAL + i);
        if (formal->op == PORT_OUT || formal->op == PORT_INOUT)
            values[i] = expression(l, child(formal, 1));
    }
    l->call_depth--;

    for (uint32_t i = 0; i < count; i++) {
        Direction direction = child(callee, FIRST_FORMAL + i)->op;
        if ((direction == PORT_OUT || direction == PORT_INOUT) && child(e, 1 + i))
            assign(l, child(e, 1 + i), values[i], BLOCKING);
    }
    l->b.where = origin;
    return value;
}
