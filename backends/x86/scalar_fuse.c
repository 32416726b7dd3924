/* A branch or a choice makes its own comparison, so that the bit need not pass through a register,
 * and a store that changes the old value does so in memory. */
#include "x86/code.h"

/* `left` and `left + 1` are the operands that the instruction compares: at first a bit, and 0. */
static void absorb_test(const Machine *list, const uint32_t *uses, Machine *in, uint32_t left)
{
    bool is_alone = uses[in->arg[left]] == 1;
    for (Id plain; (plain = negated_by(&list[in->arg[left]])) != NO_ID;) {
        in->arg[left] = plain;
        in->name = opposite_condition(in->name);
        is_alone &= uses[plain] == 1;
    }
    const Machine *bit = &list[in->arg[left]];
    bool is_gate =
        bit->kind == I_VECTOR && (truth_table(bit) == TABLE_AND || truth_table(bit) == TABLE_XOR);
    if (!is_alone || (bit->kind != I_COMPARE && !is_gate))
        return;
    if (!is_gate)
        in->name = equal(in->name, "ne") ? bit->name : opposite_condition(bit->name);
    if (is_gate ? truth_table(bit) == TABLE_AND : bit->flags & IS_TEST)
        in->flags |= IS_TEST;
    in->arg[left] = bit->arg[A];
    in->arg[left + 1] = bit->arg[B];
}

static void absorb_negation(const Machine *list, Machine *gate)
{
    for (uint32_t i = A; i <= B && gate->kind == I_VECTOR; i++) {
        const Machine *inner = &list[gate->arg[i]];
        if (negated_by(inner) && !is_immediate(&list[gate->arg[A + B - i]]))
            *gate = (Machine){I_TERNARY, "andnl", .arg = {inner->arg[A], gate->arg[A + B - i]}};
    }
}

static void change_in_place(const Machine *list, Machine *store)
{
    const Machine *value = &list[store->arg[A]];
    if (value->kind != I_VECTOR || !(truth_table(value) || equal(value->name, "addl")))
        return;
    for (uint32_t i = A; i <= B && !store->name; i++) {
        if (is_old_value(list, value->arg[i], store)) {
            store->name = value->name;
            store->arg[A] = value->arg[A + B - i];
        }
    }
}

void fuse_scalar(Arena *arena, Routine *routine)
{
    const uint32_t *uses = drop_unused(arena, routine);
    Machine *list = routine->list.at;
    for (Machine *in = list + FIRST_ID; in < list + routine->list.count; in++) {
        if (in->kind == I_IF) {
            in->name = in->flags & NEGATES_A ? "e" : "ne";
            in->arg[B] = ZERO_BIT;
            absorb_test(list, uses, in, A);
        } else if (in->kind == I_BLEND) {
            absorb_test(list, uses, in, C);
        } else if (in->kind == I_VECTOR && truth_table(in) == TABLE_AND && in->flags & TAKES_BITS) {
            absorb_negation(list, in);
        } else if (in->kind == I_STORE && uses[in->arg[A]] == 1) {
            change_in_place(list, in);
        }
    }
    drop_unused(arena, routine);
}
