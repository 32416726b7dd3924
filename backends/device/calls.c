/* The tasks of a rolled design are calls: a sweep's kernel over a range, with work-items for its
 * instances. If the host shares the design, each round has two more, which take and give its
 * parcels. */
#include "device/exchange.h"
#include "device/program.h"

static void add_call(Arena *arena, DeviceProgram *p, const char *kernel, uint32_t first,
                     uint32_t end, bool is_serial)
{
    PUSH(arena, p->calls, (DeviceCall){kernel, first, end, is_serial ? 1 : MAX(1, end - first)});
}

/* Each waits for all of the stage before, and the turn for those of the last. */
static void list_needs(Arena *arena, DeviceProgram *p)
{
    const Stretch *all = p->roll->stretches.at;
    uint32_t count = p->roll->stretches.count;
    for (uint32_t i = 0, previous = 0, own = 0; i <= count; i++) {
        if (i == count || all[i].stage != all[own].stage)
            previous = own, own = i;
        PUSH(arena, p->layout.first_need, p->layout.needs.count);
        for (uint32_t needed = previous; needed < own; needed++)
            PUSH(arena, p->layout.needs, needed);
    }
    PUSH(arena, p->layout.first_need, p->layout.needs.count);
}

void list_calls(Arena *arena, DeviceProgram *p)
{
    const Roll *roll = p->roll;
    p->layout = roll->layout;
    /* The host's own stretches keep their numbers. They are never launched, so any kernel will do.
     */
    for (const Stretch *s = roll->stretches.at; s < roll->stretches.at + roll->stretches.count; s++)
        add_call(arena, p, roll->rounds.count ? "take" : format(arena, "task%u", s->sweep),
                 s->first, s->end, s->is_serial);
    for (const Round *round = roll->rounds.at; round < roll->rounds.at + roll->rounds.count;
         round++) {
        for (uint32_t i = 0; i < round->on_device.count; i++)
            p->calls.at[round->on_device.at[i]].kernel =
                format(arena, "task%u", roll->stretches.at[round->on_device.at[i]].sweep);
        add_call(arena, p, "take", round->up.first, round->up.first + round->up.count, false);
        add_call(arena, p, "give", round->down.first, round->down.first + round->down.count, false);
    }
    p->layout.partitions = p->calls.count;
    if (!roll->rounds.count)
        list_needs(arena, p);
}

uint32_t parcel_kernel(const DeviceProgram *program, uint32_t round, bool is_down)
{
    return FIRST_TASK + program->roll->stretches.count + 2 * round + is_down;
}

uint32_t kernel_width(const DeviceProgram *program, uint32_t kernel)
{
    return program->roll && kernel >= FIRST_TASK ? program->calls.at[kernel - FIRST_TASK].items : 1;
}
