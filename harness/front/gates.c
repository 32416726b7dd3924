/* Gates, switches that have a direction, and user-defined primitives. Rows of a table that need an
 * x never apply, and a state that would become x stays as it is. */
#include "front/lower.h"

#include <ctype.h>
#include <string.h>

enum { GATE_TABLE = 1, FIRST_TERMINAL };
enum { ROW_OUTPUT, ROW_STATE, ROW_INPUTS };

static Term terminal(Lowering *l, const Ast *gate, uint32_t i)
{
    return part(l, expression(l, child(gate, FIRST_TERMINAL + i)), 0, 1);
}

static void drive_terminal(Lowering *l, const Ast *gate, uint32_t i, Term value)
{
    assign(l, child(gate, FIRST_TERMINAL + i), value, CONTINUOUS);
}

static Term has_level(Lowering *l, char symbol, Term x)
{
    if (symbol == '0' || symbol == '1')
        return symbol == '1' ? x : invert(l, x);
    return symbol == 'x' ? FALSE_TERM : TRUE_TERM;
}

/* A row of a table. */
typedef struct {
    Term applies; /* given its edge */
    uint32_t edge_input;
    bool has_edge, on_rise, on_fall;
} Row;

static bool can_be(char symbol, char level)
{
    return symbol == level || symbol == '?' || symbol == 'b';
}

static Row read_row_of(Lowering *l, const char *text, const Term *inputs, Term state)
{
    Row row = {has_level(l, (char)tolower(text[ROW_STATE]), state), 0, false, false, false};
    text += ROW_INPUTS;
    for (uint32_t i = 0; *text; i++, text++) {
        char symbol = (char)tolower(*text);
        if (!strchr("(rfpn*", symbol)) {
            row.applies = both(l, row.applies, has_level(l, symbol, inputs[i]));
            continue;
        }
        row.has_edge = true;
        row.edge_input = i;
        row.on_rise = strchr("rp*", symbol);
        row.on_fall = strchr("fn*", symbol);
        if (symbol == '(') {
            char from = (char)tolower(text[1]), to = (char)tolower(text[2]);
            row.on_rise = can_be(from, '0') && can_be(to, '1');
            row.on_fall = can_be(from, '1') && can_be(to, '0');
            text += 3;
        }
    }
    return row;
}

typedef struct {
    Term sets, clears; /* by level */
    Term next;         /* at the clock's edge */
    Ref clock;
} Table;

/* Whether a level row already gives this edge row's output. */
static bool is_covered(Lowering *l, const Table *t, const Row *row, Term edge, char output)
{
    Term fires = both(l, row->applies, edge);
    return is_never(l, both(l, fires, invert(l, output == '1' ? t->sets : t->clears)), false);
}

static void add_edge(Lowering *l, const Ast *gate, Table *t, const Row *row, Term edge, char output)
{
    if (edge.ref == NONE || is_false(row->applies) || is_covered(l, t, row, edge, output))
        return;
    if (t->clock != NONE && t->clock != edge.ref)
        refuse(l, gate, "the primitive '%s' changes at more than one edge, which is not supported",
               name_of(gate));
    t->clock = edge.ref;
    t->next = choose(l, row->applies, integer(l, 1, output == '1'), t->next);
}

static Table read_table(Lowering *l, const Ast *gate, const Term *inputs, Term state)
{
    const Ast *rows = child(gate, GATE_TABLE);
    Table t = {FALSE_TERM, FALSE_TERM, state, NONE};
    for (uint32_t for_edges = 0; for_edges < 2; for_edges++) {
        for (uint32_t i = 0; i < rows->count; i++) {
            const char *text = text_of(child(rows, i));
            char output = text[ROW_OUTPUT];
            if ((output != '0' && output != '1') || output == text[ROW_STATE])
                continue;
            /* A row that flips the state does the same whatever the state was. */
            Row row = read_row_of(l, text, inputs,
                                  for_edges ? state : integer(l, 1, text[ROW_STATE] == '1'));
            Term *level = output == '1' ? &t.sets : &t.clears;
            if (!row.has_edge && !for_edges)
                *level = either(l, *level, row.applies);
            if (row.on_rise && for_edges)
                add_edge(l, gate, &t, &row, inputs[row.edge_input], output);
            if (row.on_fall && for_edges)
                add_edge(l, gate, &t, &row, invert(l, inputs[row.edge_input]), output);
        }
    }
    return t;
}

static Term primitive(Lowering *l, const Ast *gate)
{
    uint32_t count = gate->count - FIRST_TERMINAL - 1;
    Term *inputs = NEW(&l->scratch, Term, count);
    for (uint32_t i = 0; i < count; i++)
        inputs[i] = terminal(l, gate, i + 1);
    const Ast *rows = child(gate, GATE_TABLE);
    if (!rows->count || text_of(child(rows, 0))[ROW_STATE] == ' ')
        return read_table(l, gate, inputs, FALSE_TERM).sets;

    Builder *b = &l->b;
    Word *start = NEW(b->module->arena, Word, 1);
    *start = gate->number;
    const char *name = b->where->signal ? b->where->signal : l->b.module->name;
    uint32_t index = add_register(b->module, (Register){name, 1, start, 0});
    PUSH(&l->arena, l->states, (State){0});
    Term state = as_term(l, source(b, OP_REG, 1, index));
    Table t = read_table(l, gate, inputs, state);
    Ref active = as_ref(l, either(l, t.sets, t.clears)), sets = as_ref(l, t.sets);
    if (t.clock != NONE && !is_false(t.sets) && !is_false(t.clears))
        effect(b, OP_ASYNC, index, REFS(active, sets, sets, as_ref(l, t.clears)));
    else if (t.clock == NONE || !is_zero(b, active))
        effect(b, OP_ASYNC, index, REFS(active, is_false(t.clears) ? ones(b, 1) : sets));
    const Ref next[] = {as_ref(l, t.next), t.clock};
    effect(b, OP_NEXT, index, next, t.clock == NONE ? 1 : 2);
    return state;
}

static Term switched(Lowering *l, const Ast *gate, const char *kind)
{
    Term data = terminal(l, gate, 1), is_on = terminal(l, gate, 2);
    if (ends_with(kind, "0") || ends_with(kind, "pmos"))
        is_on = invert(l, is_on);
    if (ends_with(kind, "cmos"))
        is_on = either(l, is_on, invert(l, terminal(l, gate, 3)));
    return choose(l, is_on, after(kind, "not") ? invert(l, data) : data, high_impedance(l, 1));
}

static Term logic_gate(Lowering *l, const Ast *gate, const char *kind)
{
    Op op = ends_with(kind, "and") ? OP_AND : *kind == 'x' ? OP_XOR : OP_OR;
    Term value = terminal(l, gate, 1);
    for (uint32_t i = 2; FIRST_TERMINAL + i < gate->count; i++)
        value = apply(l, op, value, terminal(l, gate, i));
    return *kind == 'n' || equal(kind, "xnor") ? invert(l, value) : value;
}

void lower_gate(Lowering *l, const Ast *gate)
{
    const char *kind = name_of(gate);
    uint32_t count = gate->count - FIRST_TERMINAL;
    set_origin(l, gate, assigned_signal(l, child(gate, FIRST_TERMINAL)));
    l->strengths = gate->op;
    if (child(gate, GATE_TABLE)) {
        drive_terminal(l, gate, 0, primitive(l, gate));
    } else if (equal(kind, "buf") || equal(kind, "not")) {
        Term value = terminal(l, gate, count - 1);
        for (uint32_t i = 0; i + 1 < count; i++)
            drive_terminal(l, gate, i, *kind == 'n' ? invert(l, value) : value);
    } else if (after(kind, "pull")) {
        uint32_t width = type_of(child(gate, FIRST_TERMINAL))->width;
        drive_terminal(l, gate, 0, filled(l, width, equal(kind, "pullup")));
    } else if (equal(kind, "tran")) {
        Term first = terminal(l, gate, 0);
        join_nets(l, first, terminal(l, gate, 1));
    } else if (strstr(kind, "tran") || *kind == 'r') {
        refuse(l, gate, "the switch `%s` is not supported", kind);
    } else {
        bool is_switch = strstr(kind, "if") || ends_with(kind, "mos");
        drive_terminal(l, gate, 0, (is_switch ? switched : logic_gate)(l, gate, kind));
    }
}
