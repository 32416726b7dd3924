/* The netlist has two states, and a z is a wire that ends up as 0. Whether a driver is on is worked
 * out only where it matters, by following its value back through muxes and wiring to such wires. */
#include "front/lower.h"

/* In `known`, beside the Refs of enables. */
#define ALL_ON UINT32_MAX

static Ref find_enable(Lowering *l, Enables *e, Ref value);

static Ref enable_or_ones(Lowering *l, Ref enable, Ref value)
{
    return enable == ALL_ON ? ones(&l->b, width_of(&l->b, value)) : enable;
}

static Ref of_register(Lowering *l, const Enables *e, const Node *node)
{
    Ref next = l->states.at[node->imm].next;
    if (e->kind == WRITTEN_Z || next == NONE)
        return ALL_ON;
    Ref enable = find_enable(l, &l->written_z, next);
    if (enable == ALL_ON || is_ones(&l->b, enable))
        return ALL_ON;
    if (e->bus)
        refuse(l, e->bus, "a register cannot hold z, as '%s' would; keep an enable in it instead",
               l->b.module->registers.at[node->imm].name);
    return number(&l->b, node->width, 0);
}

static Ref of_node(Lowering *l, Enables *e, Ref value)
{
    Node node = *at(&l->b, value);
    const Note *note = note_of(l, value);
    if (note && note->kind == READS)
        return find_enable(l, e, node.arg[0]);
    if (note && (note->kind == IS_Z || (note->kind == IS_OPEN && e->kind == ANY_Z)))
        return number(&l->b, node.width, 0);
    if (note && note->kind == IS_BUS && e->kind != WRITTEN_Z)
        return note->enable;
    if (node.op == OP_REG)
        return of_register(l, e, &node);
    if (node.op != OP_MUX && node.op != OP_CONCAT && node.op != OP_SLICE && node.op != OP_SEXT)
        return ALL_ON;
    Ref *args = arena_copy(&l->scratch, node.arg, node.count, sizeof(Ref));
    bool floats = false;
    for (uint32_t i = first_data(&node); i < node.count; i++) {
        args[i] = find_enable(l, e, node.arg[i]);
        floats |= args[i] != ALL_ON;
    }
    if (!floats)
        return ALL_ON;
    for (uint32_t i = first_data(&node); i < node.count; i++)
        args[i] = enable_or_ones(l, args[i], node.arg[i]);
    node.arg = args;
    return build(&l->b, node);
}

static Ref find_enable(Lowering *l, Enables *e, Ref value)
{
    Ref known = index_get(&e->known, value);
    if (known != NONE)
        return known;
    index_put(&l->arena, &e->known, value, ALL_ON); /* for a way back to here */
    known = of_node(l, e, value);
    index_put(&l->arena, &e->known, value, known);
    return known;
}

Term enable_of(Lowering *l, Enables *enables, Ref value)
{
    connect_reads(l);
    return as_term(l, enable_or_ones(l, find_enable(l, enables, value), value));
}

bool may_float(Lowering *l, Enables *enables, Ref value)
{
    if (!l->has_z)
        return false;
    Term enable = enable_of(l, enables, value);
    return used_bits(l, invert(l, enable));
}
