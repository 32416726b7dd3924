/* The netlist checker, which runs after every pass. A failure here is our fault, not the user's. */
#include "ir/netlist.h"

typedef struct {
    const Module *module;
    const Node *nodes;
    uint8_t *assigned, *read; /* by register */
    uint32_t outputs;
} Verifier;

static uint32_t arg_width(const Verifier *v, const Node *node, uint32_t i)
{
    return v->nodes[node->arg[i]].width;
}

/* Whether a value of `width` bits is how the module holds something `declared` bits wide. */
static bool holds(const Verifier *v, uint32_t width, uint32_t declared)
{
    return width == declared || (v->module->lowered && width == WORD_BITS && declared < width);
}

static bool fits_port(const Verifier *v, Ports ports, uint32_t index, uint32_t width)
{
    if (v->module->lowered)
        return width == WORD_BITS;
    return index < ports.count && ports.at[index].width == width;
}

/* The operands from `first` on are one bit or nothing. */
static bool ends_with_bit(const Verifier *v, const Node *node, uint32_t first)
{
    return node->count == first || (node->count == first + 1 && arg_width(v, node, first) == 1);
}

static bool fits_instance(const Verifier *v, const Node *node)
{
    if (node->imm >= v->module->instances.count)
        return false;
    Ports inputs = v->module->instances.at[node->imm].module->inputs;
    for (uint32_t i = 0; i < node->count; i++)
        if (!fits_port(v, inputs, i, arg_width(v, node, i)))
            return false;
    return node->count == inputs.count;
}

static bool has_own_shape(Verifier *v, const Node *node)
{
    const Module *m = v->module;
    uint32_t imm = node->imm, sum = 0;
    switch (node->op) {
    case OP_CONST:
        return bits_length(node->bits, node->width) <= node->width;
    case OP_INPUT:
        return fits_port(v, m->inputs, imm, node->width);
    case OP_OUTPUT:
        v->outputs++;
        return fits_port(v, m->outputs, imm, arg_width(v, node, 0));
    case OP_REG:
        return imm < m->registers.count && !v->read[imm]++ &&
               holds(v, node->width, m->registers.at[imm].width);
    case OP_NEXT:
        return imm < m->registers.count && !v->assigned[imm]++ &&
               ends_with_bit(v, node, NEXT_CLOCK) &&
               holds(v, arg_width(v, node, NEXT_VALUE), m->registers.at[imm].width);
    case OP_READ:
        return imm < m->memories.count && ends_with_bit(v, node, READ_ENABLE) &&
               holds(v, node->width, m->memories.at[imm].width);
    case OP_WRITE:
        return imm < m->memories.count && ends_with_bit(v, node, WRITE_CLOCK) &&
               holds(v, arg_width(v, node, WRITE_DATA), m->memories.at[imm].width) &&
               arg_width(v, node, WRITE_MASK) == arg_width(v, node, WRITE_DATA) &&
               arg_width(v, node, WRITE_ENABLE) == 1;
    case OP_ASYNC:
        return imm < m->registers.count && node->count > ASYNC_VALUE &&
               arg_width(v, node, ASYNC_ACTIVE) == 1 &&
               arg_width(v, node, ASYNC_VALUE) == m->registers.at[imm].width;
    case OP_TASK:
        return imm < m->tasks.count && node->count > TASK_VALUES &&
               arg_width(v, node, TASK_ENABLE) == 1;
    case OP_INSTANCE:
        return fits_instance(v, node);
    case OP_KEEP:
        return node->owner != TOP_OWNER && node->owner < m->owners.count;
    case OP_RESULT:
        return imm < m->results;
    case OP_MUX:
        return arg_width(v, node, MUX_SELECT) == 1 && arg_width(v, node, MUX_THEN) == node->width &&
               arg_width(v, node, MUX_ELSE) == node->width;
    case OP_SLICE:
        return imm + node->width <= arg_width(v, node, 0);
    case OP_SEXT:
        return node->width > arg_width(v, node, 0);
    case OP_CONCAT:
        for (uint32_t i = 0; i < node->count; i++)
            sum += arg_width(v, node, i);
        return sum == node->width;
    default:
        return false;
    }
}

static bool has_shape(Verifier *v, const Node *node)
{
    switch (OPS[node->op].shape) {
    case SHAPE_SAME:
        for (uint32_t i = 0; i < node->count; i++)
            if (arg_width(v, node, i) != node->width)
                return false;
        return true;
    case SHAPE_SHIFT:
        return arg_width(v, node, 0) == node->width;
    case SHAPE_COMPARE:
        return node->width == 1 && arg_width(v, node, 0) == arg_width(v, node, node->count - 1);
    default:
        return has_own_shape(v, node);
    }
}

static const char *fault_of(Verifier *v, Ref ref)
{
    const Node *node = &v->nodes[ref];
    if (node->op == OP_WIRE || op_is(node->op, v->module->lowered ? IS_ABSTRACT : IS_MACHINE))
        return "does not belong at this stage";
    if (OPS[node->op].operands != ANY_COUNT && OPS[node->op].operands != node->count)
        return "has the wrong number of operands";
    for (uint32_t i = 0; i < node->count; i++)
        if (node->arg[i] == NONE || node->arg[i] >= ref || !arg_width(v, node, i))
            return "has an operand that is not an earlier value";
    if (op_is(node->op, IS_EFFECT) != (node->width == 0))
        return "is neither a value nor an effect";
    if (v->module->lowered && node->width > 1 && node->width != WORD_BITS)
        return "is neither a bit nor a word";
    return has_shape(v, node) ? NULL : "has the wrong widths or index";
}

bool verify_module(const Module *module, const char *stage, Error *error)
{
    Arena arena = {0};
    Verifier v = {module, module->graph.nodes.at, NEW(&arena, uint8_t, module->registers.count),
                  NEW(&arena, uint8_t, module->registers.count), 0};
    const char *fault = NULL;
    for (Ref ref = 1; !fault && ref < module->graph.nodes.count; ref++)
        if ((fault = fault_of(&v, ref)))
            fault = format(&arena, "%%%u (%s) %s", ref, OPS[v.nodes[ref].op].name, fault);
    for (uint32_t i = 0; !fault && i < module->registers.count; i++)
        if (v.read[i] && !v.assigned[i])
            fault = format(&arena, "%s has no next value", module->registers.at[i].name);
    if (!fault &&
        v.outputs != (module->lowered ? port_words(module->outputs) : module->outputs.count))
        fault = "the outputs are not each set once";
    if (fault)
        internal_error(error, "after '%s', in module %s, %s", stage, module->name, fault);
    arena_free(&arena);
    return !fault;
}
