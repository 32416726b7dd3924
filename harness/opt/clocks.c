/* Finds the clocks among a flat module's inputs, where the user has named none.
 *
 * An input that clocks something with at most inverters in between is a clock. Where a clock pin
 * has gates in front and none of those inputs, the structure cannot tell clock from enable, so the
 * names decide. */
#include "opt/events.h"

#include <string.h>

enum { RESET_DEPTH = 8 };

typedef struct {
    Arena *arena;
    Module *module;
    const Node *nodes;
    bool *is_clock; /* by input */
    bool *seen;     /* by node */
} Finder;

static Ref clock_pin(const Node *node)
{
    if (node->op == OP_NEXT && node->count > NEXT_CLOCK)
        return node->arg[NEXT_CLOCK];
    if (node->op == OP_TASK)
        return node->arg[TASK_CLOCK];
    return node->op == OP_WRITE && node->count > WRITE_CLOCK ? node->arg[WRITE_CLOCK] : NONE;
}

/* The operand that a node merely passes on or inverts, or NONE. */
static Ref only_source(const Finder *f, const Node *node)
{
    bool is_test = node->op == OP_EQ && f->nodes[node->arg[1]].op == OP_CONST;
    return (node->op == OP_NOT || is_test) && f->nodes[node->arg[0]].width == 1 ? node->arg[0]
                                                                                : NONE;
}

static bool looks_like_clock(const char *name)
{
    bool says_clock =
        strcasestr(name, "clk") || strcasestr(name, "clock") || strcasecmp(name, "ck") == 0;
    static const char *const OTHERS[] = {"en", "sel", "gate", "div", "stop", "off"};
    for (size_t i = 0; i < COUNT_OF(OTHERS); i++)
        says_clock = says_clock && !strcasestr(name, OTHERS[i]);
    return says_clock;
}

/* The one-bit inputs that reach `pin` through logic. Says whether state does too. */
static Numbers inputs_behind(const Finder *f, Ref pin, bool *has_state)
{
    Numbers found = {0}, visited = {0};
    PUSH(f->arena, visited, pin);
    for (uint32_t i = 0; i < visited.count; i++) {
        const Node *node = &f->nodes[visited.at[i]];
        *has_state |= node->op == OP_REG;
        if (node->op == OP_INPUT && node->width == 1)
            PUSH(f->arena, found, node->imm);
        for (uint32_t j = 0; j < node->count; j++) {
            if (!f->seen[node->arg[j]])
                PUSH(f->arena, visited, node->arg[j]);
            f->seen[node->arg[j]] = true;
        }
    }
    for (uint32_t i = 0; i < visited.count; i++)
        f->seen[visited.at[i]] = false;
    return found;
}

static bool choose_behind_gates(const Finder *f, const Node *user, Ref pin, Error *error)
{
    bool has_state = false, has_clock = false;
    Numbers inputs = inputs_behind(f, pin, &has_state);
    Strings names = {0};
    for (uint32_t i = 0; i < inputs.count; i++) {
        PUSH(f->arena, names, f->module->inputs.at[inputs.at[i]].name);
        f->is_clock[inputs.at[i]] |= looks_like_clock(names.at[i]);
        has_clock |= f->is_clock[inputs.at[i]];
    }
    if (has_clock || has_state || clock_pin(user) == NONE)
        return true;
    return inputs.count == 0 || bad_input(error, node_where(user),
                                          "any of %s could be the clock here; name it with --clock",
                                          join(f->arena, names, ", "));
}

static bool guess_clocks(const Finder *f, Clocks *clocks, Error *error)
{
    const Module *m = f->module;
    const Ref *next_node = register_nodes(f->arena, m, OP_NEXT);
    bool *is_done = NEW(f->arena, bool, m->graph.nodes.count);
    EACH_NODE (ref, &m->graph) {
        Ref pin = clock_pin(&f->nodes[ref]);
        while (pin != NONE && only_source(f, &f->nodes[pin]) != NONE)
            pin = only_source(f, &f->nodes[pin]);
        if (f->nodes[pin].op == OP_INPUT)
            f->is_clock[f->nodes[pin].imm] = true;
    }
    EACH_NODE (ref, &m->graph) {
        const Node *node = &f->nodes[ref];
        bool is_latch = node->op == OP_ASYNC && clock_pin(&f->nodes[next_node[node->imm]]) == NONE;
        Ref pin = is_latch ? node->arg[ASYNC_ACTIVE] : clock_pin(node);
        if (node->op == OP_WRITE && pin == NONE)
            pin = node->arg[WRITE_ENABLE];
        if (pin != NONE && !is_done[pin] && !choose_behind_gates(f, node, pin, error))
            return false;
        is_done[pin] = true;
    }
    for (uint32_t i = 0; i < m->inputs.count; i++)
        if (f->is_clock[i])
            PUSH(m->arena, *clocks, (Clock){m->inputs.at[i].name, DEFAULT_PERIOD, NOWHERE});
    return true;
}

/* Follows an asynchronous reset back through gates to the inputs that cause it. */
static void note_polarity(const Finder *f, Ref ref, bool inverted, uint32_t depth)
{
    const Node *node = &f->nodes[ref];
    if (node->op == OP_INPUT && inverted)
        f->module->inputs.at[node->imm].resets_when_low = true;
    if (node->op == OP_EQ && f->nodes[node->arg[1]].op == OP_CONST)
        inverted ^= !f->nodes[node->arg[1]].span.high;
    else if (!op_is(node->op, IS_BITWISE) && node->op != OP_SLICE && node->op != OP_CONCAT)
        return;
    for (uint32_t i = 0; depth && i < node->count; i++)
        note_polarity(f, node->arg[i], inverted ^ (node->op == OP_NOT), depth - 1);
}

bool find_clocks(Arena *arena, Module *module, Clocks *clocks, Numbers *inputs, Error *error)
{
    Finder f = {arena, module, module->graph.nodes.at, NEW(arena, bool, module->inputs.count),
                NEW(arena, bool, module->graph.nodes.count)};
    EACH_NODE (ref, &module->graph) {
        const Node *node = &f.nodes[ref];
        if (node->op == OP_ASYNC)
            note_polarity(&f, node->arg[ASYNC_ACTIVE], false, RESET_DEPTH);
        for (uint32_t i = TASK_RESETS; node->op == OP_TASK && i < node->count; i++)
            note_polarity(&f, node->arg[i], false, RESET_DEPTH);
    }
    *clocks = (Clocks){arena_copy(module->arena, clocks->at, clocks->count, sizeof(Clock)),
                       clocks->count, 0};
    if (!clocks->count && !guess_clocks(&f, clocks, error))
        return false;
    if (clocks->count > MOST_CLOCKS)
        return bad_input(error, clocks->at[0].where, "there are %u clocks; the limit is %d",
                         clocks->count, MOST_CLOCKS);

    Strings names = port_names(arena, module->inputs);
    for (uint32_t i = 0; i < clocks->count; i++) {
        Clock *clock = &clocks->at[i];
        uint32_t input = find_string(names, clock->name);
        if (input == names.count)
            return bad_input(error, clock->where, "%s has no input '%s' to be a clock%s",
                             module->name, clock->name, suggest(arena, clock->name, names));
        if (module->inputs.at[input].width != 1)
            return bad_input(error, clock->where, "the clock '%s' is wider than one bit",
                             clock->name);
        if (!clock->period)
            clock->period = i ? clocks->at[0].period : DEFAULT_PERIOD;
        PUSH(arena, *inputs, input);
    }
    return true;
}
