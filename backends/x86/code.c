/* What all passes over a routine share. */
#include "x86/code.h"

Place new_frame_place(Routine *r, bool is_bit)
{
    uint32_t bytes = r->isa->vector_bytes;
    r->frame_bytes = MAX(r->frame_bytes, r->isa->first_vector);
    if (!is_bit || !r->isa->has_masks)
        return (Place){IN_FRAME, (r->frame_bytes += bytes) - bytes, is_bit};
    /* Masks come first, where their offsets are short, and then take a vector's room at a time. */
    if (r->next_bit >= r->isa->first_vector && r->next_bit % bytes == 0)
        r->next_bit = new_frame_place(r, false).slot;
    return (Place){IN_FRAME, (r->next_bit += MASK_BYTES) - MASK_BYTES, true};
}

uint32_t *drop_unused(Arena *arena, Routine *routine)
{
    uint32_t *uses = NEW(arena, uint32_t, routine->list.count);
    for (Id id = routine->list.count; id-- > FIRST_ID;) {
        Machine *in = &routine->list.at[id];
        if (!uses[id] && in->kind != I_STORE && in->kind < I_SCATTER)
            *in = (Machine){.kind = I_NOTHING};
        for (uint32_t i = 0; i < OPERANDS; i++)
            uses[in->arg[i]]++;
    }
    return uses;
}

bool is_old_value(const Machine *list, Id id, const Machine *store)
{
    enum { MOST_SEARCHED = 1000 };
    bool is_old = list[id].kind == I_LOAD && store - &list[id] < MOST_SEARCHED;
    for (const Machine *in = &list[id]; is_old && in < store; in++) {
        bool is_same = in->place.area == store->place.area && in->place.slot == store->place.slot &&
                       in->place.is_bit == store->place.is_bit;
        is_old = in == &list[id] ? is_same : !is_same || in->kind != I_STORE;
    }
    return is_old;
}

const char *opposite_condition(const char *code)
{
    static const char *const NEGATED[] = {"nz", "nc", "ne", "nb", "na", "nl", "ng"};
    size_t i = 0;
    while (i + 1 < COUNT_OF(NEGATED) && NEGATED[i][1] != *code)
        i++;
    return *code == 'n' ? code + 1 : NEGATED[i];
}
