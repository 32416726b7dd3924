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
