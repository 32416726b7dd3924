/* Verilog gives x for a division by zero and for an address out of range, and tools disagree about
 * very wide shift amounts and signed division. So each gets an explicit guard, which the folder
 * drops where spans show it to be idle. Addresses become one word wide. */
#include "fpga/kernel.h"
#include "opt/passes.h"

static Ref is_below(Builder *b, Ref x, uint32_t limit)
{
    uint32_t width = MAX(width_of(b, x), bit_length(limit));
    return binary(b, OP_LTU, resize(b, x, width, false), number(b, width, limit));
}

/* Only the bits that a value below `limit` needs. */
static Ref cut(Builder *b, Ref x, uint32_t limit)
{
    return resize(b, resize(b, x, MAX(1, bit_length(limit - 1)), false), WORD_BITS, false);
}

static Ref sign_of(Builder *b, Ref x)
{
    return slice(b, x, width_of(b, x) - 1, 1);
}

static Ref negated_if(Builder *b, Ref condition, Ref x)
{
    return mux(b, condition, binary(b, OP_SUB, number(b, width_of(b, x), 0), x), x);
}

static Ref divided(Builder *b, Op op, Ref x, Ref y)
{
    if (op == OP_DIVU || op == OP_MODU)
        return mux(b, nonzero(b, y), binary(b, op, x, y), y);
    Ref result = divided(b, op == OP_DIVS ? OP_DIVU : OP_MODU, negated_if(b, sign_of(b, x), x),
                         negated_if(b, sign_of(b, y), y));
    return negated_if(
        b, op == OP_DIVS ? binary(b, OP_XOR, sign_of(b, x), sign_of(b, y)) : sign_of(b, x), result);
}

static Ref shifted(Builder *b, Op op, Ref x, Ref amount)
{
    uint32_t width = width_of(b, x);
    Ref beyond = op == OP_SAR ? resize(b, sign_of(b, x), width, true) : number(b, width, 0);
    return mux(b, is_below(b, amount, width), binary(b, op, x, cut(b, amount, width)), beyond);
}

static Ref guarded(Builder *b, Ref old, Node node, void *context)
{
    (void)old, (void)context;
    const Ref *arg = node.arg;
    if (node.op == OP_DIVU || node.op == OP_DIVS || node.op == OP_MODU || node.op == OP_MODS)
        return divided(b, node.op, arg[0], arg[1]);
    if (OPS[node.op].shape == SHAPE_SHIFT)
        return shifted(b, node.op, arg[0], arg[1]);
    if (node.op != OP_READ && node.op != OP_WRITE)
        return build(b, node);
    const Memory *memory = &b->module->memories.at[node.imm];
    Ref is_inside = is_below(b, arg[0], memory->depth), address = cut(b, arg[0], memory->depth);
    if (node.op == OP_READ)
        return mux(b, is_inside, read_row(b, node.imm, address), number(b, node.width, 0));
    return effect(b, OP_WRITE, node.imm,
                  REFS(address, arg[WRITE_DATA], arg[WRITE_MASK],
                       binary(b, OP_AND, is_inside, arg[WRITE_ENABLE])));
}

void legalize(Module *module)
{
    rewrite(module, (Rule *const[]){fold_rule, NULL}, guarded, NULL);
    remove_dead(module);
}
