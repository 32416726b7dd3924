/* Clocks. Everything downstream knows one event, the end of a cycle, so this pass proves that the
 * design needs no other and refuses it if it does.
 *
 * An asynchronous reset is already plain logic: it overrides the register's output as well as its
 * next value. That is exact as long as the reset changes only when the inputs do. */
#include "rtl/passes.h"

/* What a value depends on, through logic. */
enum { ON_CLOCK = 1, ON_STATE = 2 };
enum { RESET_DEPTH = 8 };

typedef struct {
    const Module *module;
    const Node *nodes;
    uint32_t clock; /* an index among the inputs, or their count */
    uint8_t *depends;
} Clocks;

static bool is_clocked(const Node *node)
{
    return node->op == OP_NEXT || node->op == OP_WRITE;
}

static const Node *clock_of(const Clocks *c, const Node *node)
{
    return &c->nodes[node->arg[node->count - 1]];
}

static const char *subject(const Module *m, const Node *node)
{
    return node->op == OP_WRITE ? m->memories.at[node->imm].name : m->registers.at[node->imm].name;
}

static bool check_clock(Clocks *c, const Node *node, Error *error)
{
    const Node *clock = clock_of(c, node);
    const Port *inputs = c->module->inputs.at;
    const char *name = subject(c->module, node);
    if (clock->op == OP_CONST)
        return true;
    if (clock->op == OP_NOT && c->nodes[clock->arg[0]].op == OP_INPUT)
        return bad_input(error, node_where(node),
                         "'%s' changes on a falling clock edge, which is not supported yet", name);
    if (clock->op != OP_INPUT)
        return bad_input(error, node_where(node),
                         "the clock of '%s' is not a one-bit input of the top module; derived and "
                         "gated clocks are not supported yet",
                         name);
    if (c->clock == c->module->inputs.count)
        c->clock = clock->imm;
    return clock->imm == c->clock ||
           bad_input(error, node_where(node),
                     "'%s' is clocked by '%s', but the clock is '%s'; several clocks are not "
                     "supported yet",
                     name, inputs[clock->imm].name, inputs[c->clock].name);
}

static bool check_dependences(Clocks *c, Ref ref, Error *error)
{
    const Node *node = &c->nodes[ref];
    uint8_t depends = node->op == OP_REG || node->op == OP_READ       ? ON_STATE
                      : node->op == OP_INPUT && node->imm == c->clock ? ON_CLOCK
                                                                      : 0;
    for (uint32_t i = 0; i < node->count - is_clocked(node); i++)
        depends |= c->depends[node->arg[i]];
    c->depends[ref] = depends;
    if ((is_clocked(node) || node->op == OP_ASYNC) && depends & ON_CLOCK)
        return bad_input(error, node_where(node),
                         "'%s' takes the clock as data, which is not supported yet",
                         subject(c->module, node));
    if (node->op == OP_ASYNC && depends & ON_STATE)
        return bad_input(error, node_where(node),
                         "the asynchronous reset of '%s' is generated inside the design, which is "
                         "not supported yet",
                         subject(c->module, node));
    return true;
}

/* Follows an asynchronous reset back through gates to the inputs that cause it. */
static void note_polarity(const Clocks *c, Ref ref, bool inverted, uint32_t depth)
{
    const Node *node = &c->nodes[ref];
    if (node->op == OP_INPUT && inverted)
        c->module->inputs.at[node->imm].resets_when_low = true;
    if (node->op == OP_EQ && c->nodes[node->arg[1]].op == OP_CONST)
        inverted ^= !c->nodes[node->arg[1]].span.high;
    else if (node->op != OP_NOT && node->op != OP_AND && node->op != OP_OR &&
             node->op != OP_SLICE && node->op != OP_CONCAT)
        return;
    for (uint32_t i = 0; depth && i < node->count; i++)
        note_polarity(c, node->arg[i], inverted ^ (node->op == OP_NOT), depth - 1);
}

static Ref drop_clock(Builder *b, Ref old, Node node, void *context)
{
    const Clocks *c = context;
    if (node.op == OP_ASYNC) {
        note_polarity(c, c->nodes[old].arg[0], false, RESET_DEPTH);
        return NONE;
    }
    if (node.op == OP_INPUT && node.imm == c->clock)
        return number(b, 1, 0); /* Outputs are sampled while it is low. */
    if (node.op == OP_INPUT)
        node.imm -= node.imm > c->clock;
    if (is_clocked(&node) && clock_of(c, &c->nodes[old])->op == OP_CONST) {
        if (node.op == OP_WRITE)
            return NONE;
        Ref held = source(b, OP_REG, width_of(b, node.arg[NEXT_VALUE]), node.imm);
        return effect(b, OP_NEXT, node.imm, &held, 1);
    }
    node.count -= is_clocked(&node);
    return build(b, node);
}

static bool check_all(Arena *arena, Clocks *c, const char *named, Error *error)
{
    const Module *m = c->module;
    if (named) {
        Strings names = port_names(arena, m->inputs);
        c->clock = find_string(names, named);
        if (c->clock == names.count)
            return bad_input(error, NOWHERE, "--clock: %s has no input '%s'%s", m->name, named,
                             suggest(arena, named, names));
        if (m->inputs.at[c->clock].width != 1)
            return bad_input(error, NOWHERE, "--clock: '%s' is wider than one bit", named);
    }
    EACH_NODE (ref, &m->graph)
        if (is_clocked(&c->nodes[ref]) && !check_clock(c, &c->nodes[ref], error))
            return false;
    EACH_NODE (ref, &m->graph)
        if (!check_dependences(c, ref, error))
            return false;
    return true;
}

bool resolve_clocks(Module *module, const char **clock, Error *error)
{
    Arena arena = {0};
    Clocks c = {module, module->graph.nodes.at, module->inputs.count,
                NEW(&arena, uint8_t, module->graph.nodes.count)};
    bool ok = check_all(&arena, &c, *clock, error);
    if (ok)
        rewrite(module, NULL, drop_clock, &c);
    if (ok && c.clock < module->inputs.count) {
        *clock = module->inputs.at[c.clock].name;
        module->inputs.count--;
        for (uint32_t i = c.clock; i < module->inputs.count; i++)
            module->inputs.at[i] = module->inputs.at[i + 1];
    }
    arena_free(&arena);
    return ok;
}
