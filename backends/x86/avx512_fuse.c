/* An instruction takes in an operand that only it uses, where the processor does both at once. */
#include "x86/code.h"

static bool is_plain_vector(const Machine *in)
{
    return in->kind == I_VECTOR && !in->arg[MASK] && !(in->flags & ON_QUADS);
}

static bool is_bitwise(const Machine *in)
{
    return is_plain_vector(in) && truth_table(in);
}

/* The operation, on truth tables. */
static uint32_t combined(const Machine *in, uint32_t a, uint32_t b)
{
    uint32_t table = 0;
    for (uint32_t i = 0; i < 8; i++)
        table |= (in->imm >> (2 * (a >> i & 1) + (b >> i & 1)) & 1) << i;
    return table;
}

/* Whether operand `i`, which is `inner`, has become a part of the instruction. */
static bool absorb(Machine *in, uint32_t i, Machine inner)
{
    Id other = in->arg[A + B - i];
    if (in->kind == I_BLEND && i == B && is_plain_vector(&inner)) {
        inner.arg[C] = other, inner.arg[MASK] = in->arg[MASK];
    } else if (is_bitwise(in) && is_bitwise(&inner)) {
        uint32_t table = combined(&inner, TABLE_A, TABLE_B);
        inner.imm = i == A ? combined(in, table, TABLE_C) : combined(in, TABLE_C, table);
        inner.kind = I_TERNARY, inner.arg[C] = other;
    } else if (in->kind == I_GATE && in->imm == TABLE_AND && inner.kind == I_GATE &&
               inner.imm == TABLE_NOT) {
        inner = (Machine){I_GATE, "andn", 0, TABLE_ANDN, .arg = {inner.arg[A], other}};
    } else {
        return false;
    }
    *in = inner;
    return true;
}

/* A store that changes the old value does so in memory. */
static void change_in_place(const Machine *list, Machine *store)
{
    const Machine *value = &list[store->arg[A]];
    if (value->kind == I_BLEND && is_old_value(list, value->arg[A], store))
        store->arg[MASK] = value->arg[MASK], store->arg[A] = value->arg[B];
    for (uint32_t i = A; i <= B && value->kind == I_GATE && value->flags & COMMUTES && !store->name;
         i++)
        if (is_old_value(list, value->arg[i], store))
            store->name = value->name, store->arg[A] = value->arg[A + B - i];
}

void fuse_avx512(Arena *arena, Routine *routine)
{
    const uint32_t *uses = drop_unused(arena, routine);
    Machine *list = routine->list.at;
    for (Machine *in = list + FIRST_ID; in < list + routine->list.count; in++) {
        if (in->kind == I_STORE && !in->arg[MASK] && uses[in->arg[A]] == 1)
            change_in_place(list, in);
        for (uint32_t i = A; i <= B; i++) {
            /* A negation costs nothing there, however many use it. */
            const Machine *inner = &list[in->arg[i]];
            if (in->arg[i] && (uses[in->arg[i]] == 1 || inner->kind == I_GATE) &&
                absorb(in, i, *inner))
                break;
        }
    }
    drop_unused(arena, routine);
}
