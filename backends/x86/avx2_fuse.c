/* A test takes in the gate that it tests. */
#include "x86/code.h"

/* It then asks whether A and B, or B without A, are 1 in any lane. */
static void fuse_test(const Machine *list, const uint32_t *uses, Machine *in)
{
    const Machine *gate = &list[in->arg[A]];
    uint32_t table = truth_table(gate);
    in->arg[B] = in->arg[A];
    if (!negated_by(gate) && (uses[in->arg[A]] > 1 || (table != TABLE_AND && table != TABLE_ANDN)))
        return;
    in->arg[A] = gate->arg[A], in->arg[B] = gate->arg[B];
    in->flags |= table == TABLE_AND ? 0 : NEGATES_A;
}

void fuse_avx2(Arena *arena, Routine *routine)
{
    const uint32_t *uses = drop_unused(arena, routine);
    Machine *list = routine->list.at;
    for (Machine *in = list + FIRST_ID; in < list + routine->list.count; in++)
        if (in->kind == I_IF)
            fuse_test(list, uses, in);
    drop_unused(arena, routine);
}
