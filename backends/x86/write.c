/* Writes routines in the GNU assembler's syntax. */
#include "x86/registers.h"

#include "base/embedded.h"

static void write_load(Allocation *a, const Machine *in)
{
    offer_home(a, a->now, in->place);
    a->of[a->now].home_block = NO_ID;
    if (is_at_home(a, a->now))
        return;
    a->of[a->now].home = in->place;
    fetch_value(a, a->now, makes_mask(a->routine, in) ? GENERALS : VECTORS);
    a->of[a->now].home.area = IN_NOTHING;
    release_operands(a);
}

static void write_block(Allocation *a);

static void write_branch(Allocation *a, const Machine *in)
{
    Id outer = a->block;
    const char *label = format(a->arena, ".L%s_%u", a->name, a->now);
    const char *none = a->routine->isa->write_test(a, in);
    release_operands(a);
    bool moves_away = in->flags & IS_COLD && !a->is_cold[a->now];
    if (moves_away)
        LINE(a, "j%s %s_cold\n\t.subsection 1\n%s_cold:", opposite_condition(none), label, label);
    else
        LINE(a, "j%s %s", none, label);
    Bank before = a->bank;
    a->is_open[a->block = a->now++] = true;
    write_block(a);
    restore_bank(a, &before, outer);
    if (moves_away)
        LINE(a, "jmp %s\n\t.subsection 0", label);
    append(a->out, "%s:\n", label);
}

static void write_block(Allocation *a)
{
    for (; a->now < a->routine->list.count; a->now++) {
        const Machine *in = &a->routine->list.at[a->now];
        if (in->kind == I_END)
            return;
        if (in->kind == I_LOAD)
            write_load(a, in);
        else if (in->kind == I_IF)
            write_branch(a, in);
        else if (in->kind != I_NOTHING)
            a->routine->isa->write(a, in);
    }
}

static void write_routine(Arena *arena, Buffer *out, Routine *routine, const char *name)
{
    Buffer body = {.arena = arena};
    Allocation a = start_allocation(arena, &body, routine);
    a.name = name;
    write_block(&a);
    for (Id id = ZERO_BIT; id < routine->list.count; id++)
        if (routine->list.at[id].place.area == IN_SPLATS)
            append(out, "\tSPLAT %u\n", routine->list.at[id].place.slot);
    append(out, "\n\tENTER %s, %u\n", name, routine->frame_bytes);
    if (routine->has_ring)
        append(out, "\tFIND_RING %u\n", routine->ring_slot);
    append(out, "%s\tLEAVE %s, %u\n", buffer_text(&body), name, routine->frame_bytes);
}

const char *assemble_kernel(Arena *arena, const Isa *isa, const Program *program,
                            const char *suffix, Numbers *left)
{
    Buffer out = {.arena = arena};
    append(&out, "%s", embedded(isa->head));
    for (uint32_t i = 0; i < program->functions.count; i++) {
        Arena scratch = {0};
        Routine routine = {
            .isa = isa, .ring_slot = program->ring.slot, .has_ring = program->ring.slot != NO_SLOT};
        if (select_routine(&scratch, program->functions.at[i], &routine)) {
            isa->fuse(&scratch, &routine);
            write_routine(&scratch, &out, &routine, format(&scratch, "partition%u%s", i, suffix));
        } else {
            PUSH(arena, *left, i);
        }
        arena_free(&scratch);
    }
    return out.bytes;
}
