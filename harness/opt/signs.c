/* A signed register that is narrower than a word is extended wherever it is used. If it only passes
 * values along, as in a systolic array, it is cheaper to extend them once, on their way in.
 *
 * Registers that copy each other form a family, and a family is changed if that saves operations.
 */
#include "opt/passes.h"
#include "opt/wide.h"

enum { DEEPEST_COPY = 4, EXTENSION_COST = 2 };

typedef struct {
    Arena arena;
    const Module *module;
    const Node *nodes;
    Users users;
    /* By register. */
    uint32_t *parent;   /* towards the head of its family */
    uint32_t *copies;   /* its uses that are copies or extensions */
    int64_t *saving;    /* of a head, in the end: for its family */
    uint32_t *extended; /* the register that takes its place */
    Ref *map;           /* by old node */
} Extender;

static uint32_t spare_bits(const Extender *x, uint32_t reg)
{
    return WORD_BITS - x->module->registers.at[reg].width;
}

static bool is_narrow(const Extender *x, const Node *node)
{
    return node->op == OP_REG && node->width == WORD_BITS && spare_bits(x, node->imm) &&
           !x->module->registers.at[node->imm].handle;
}

static uint32_t head_of(Extender *x, uint32_t reg)
{
    while (x->parent[reg] != reg)
        reg = x->parent[reg] = x->parent[x->parent[reg]];
    return reg;
}

/* The register node that this one extends, or NULL. */
static const Node *extended_by(const Extender *x, const Node *down)
{
    const Node *up = down->op == OP_SAR ? &x->nodes[down->arg[0]] : down;
    if (down->op != OP_SAR || up->op != OP_SHL || up->arg[1] != down->arg[1])
        return NULL;
    const Node *reg = &x->nodes[up->arg[0]], *distance = &x->nodes[up->arg[1]];
    return is_narrow(x, reg) && distance->op == OP_CONST &&
                   *distance->bits == spare_bits(x, reg->imm)
               ? reg
               : NULL;
}

static bool is_passage(const Extender *x, Ref value, uint32_t depth)
{
    return depth && x->nodes[value].op == OP_MUX && user_count(x->users, value) == 1;
}

static void survey_value(Extender *x, uint32_t reg, Ref value, uint32_t depth)
{
    const Node *node = &x->nodes[value];
    if (is_passage(x, value, depth)) {
        survey_value(x, reg, node->arg[MUX_THEN], depth - 1);
        survey_value(x, reg, node->arg[MUX_ELSE], depth - 1);
    } else if (is_narrow(x, node) && spare_bits(x, node->imm) == spare_bits(x, reg)) {
        x->parent[head_of(x, reg)] = head_of(x, node->imm), x->copies[node->imm]++;
    } else if (node->op != OP_CONST) {
        x->saving[reg] -= EXTENSION_COST;
    }
}

static bool is_chosen(Extender *x, uint32_t reg)
{
    return x->saving[head_of(x, reg)] > 0;
}

static Ref extended_value(Extender *x, Builder *b, uint32_t reg, Ref value, uint32_t depth)
{
    const Node *node = &x->nodes[value];
    if (is_passage(x, value, depth)) {
        Ref then = extended_value(x, b, reg, node->arg[MUX_THEN], depth - 1);
        return mux(b, x->map[node->arg[MUX_SELECT]], then,
                   extended_value(x, b, reg, node->arg[MUX_ELSE], depth - 1));
    }
    if (node->op == OP_REG && head_of(x, node->imm) == head_of(x, reg))
        return source(b, OP_REG, WORD_BITS, x->extended[node->imm]);
    uint32_t spare = spare_bits(x, reg);
    return with_number(b, OP_SAR, with_number(b, OP_SHL, x->map[value], spare), spare);
}

static Ref extend_node(Builder *b, Ref old, Node node, void *context)
{
    Extender *x = context;
    const Node *reg = extended_by(x, &x->nodes[old]);
    if (reg && is_chosen(x, reg->imm))
        return x->map[old] = source(b, OP_REG, WORD_BITS, x->extended[reg->imm]);
    if ((node.op != OP_REG && node.op != OP_NEXT) || !is_chosen(x, node.imm))
        return x->map[old] = build(b, node);
    if (node.op == OP_REG)
        return x->map[old] =
                   with_number(b, OP_AND, source(b, OP_REG, WORD_BITS, x->extended[node.imm]),
                               UINT32_MAX >> spare_bits(x, node.imm));
    Ref value = extended_value(x, b, node.imm, x->nodes[old].arg[NEXT_VALUE], DEEPEST_COPY);
    return effect(b, OP_NEXT, x->extended[node.imm], &value, 1);
}

static void survey(Extender *x)
{
    const Module *m = x->module;
    const Ref *reg_node = register_nodes(&x->arena, m, OP_REG);
    EACH_NODE (ref, &m->graph) {
        const Node *node = &x->nodes[ref], *reg = extended_by(x, node);
        if (reg)
            x->saving[reg->imm] += EXTENSION_COST, x->copies[reg->imm]++;
        if (node->op == OP_NEXT && is_narrow(x, &x->nodes[reg_node[node->imm]]))
            survey_value(x, node->imm, node->arg[NEXT_VALUE], DEEPEST_COPY);
    }
    for (uint32_t r = 0; r < m->registers.count; r++) {
        x->saving[r] -= user_count(x->users, reg_node[r]) > x->copies[r]; /* for a mask */
        if (head_of(x, r) != r)
            x->saving[head_of(x, r)] += x->saving[r];
    }
}

void extend_registers(Module *module)
{
    uint32_t count = module->registers.count;
    Extender x = {.module = module, .nodes = module->graph.nodes.at};
    x.users = find_users(&x.arena, &module->graph);
    x.parent = NEW(&x.arena, uint32_t, count), x.copies = NEW(&x.arena, uint32_t, count);
    x.saving = NEW(&x.arena, int64_t, count), x.extended = NEW(&x.arena, uint32_t, count);
    x.map = NEW(&x.arena, Ref, module->graph.nodes.count);
    for (uint32_t r = 0; r < count; r++)
        x.parent[r] = r;
    survey(&x);
    for (uint32_t r = 0; r < count; r++) {
        if (!is_chosen(&x, r))
            continue;
        Register reg = module->registers.at[r];
        Word sign = 1U << (reg.width - 1), init = (*reg.init ^ sign) - sign;
        reg.width = WORD_BITS, reg.init = arena_copy(module->arena, &init, 1, sizeof init);
        x.extended[r] = add_register(module, reg);
    }
    rewrite(module, (Rule *const[]){fold_rule, words_rule, NULL}, extend_node, &x);
    arena_free(&x.arena);
}
