/* One stimulus has no other use for lanes, so it rolls as soon as half of a design is repeated.
 * Many stimuli fill lanes by themselves, and gain only once the flat code is too large to compile
 * or to keep in a cache. */
#include "run/instances.h"

enum { FEWEST_FOR_FEW = 4096, FEWEST_FOR_MANY = 32768, FEW_STIMULI = 4 };
static const double SHARE_FOR_FEW = 0.5, SHARE_FOR_MANY = 0.9;

static bool repeats(const Design *design, uint64_t fewest, double share)
{
    return design->repeated >= fewest &&
           (double)design->repeated >= share * (double)design->operations;
}

bool is_mostly_repeated(const Case *c)
{
    return repeats(&c->design, FEWEST_FOR_FEW, SHARE_FOR_FEW);
}

bool wants_rolling(const Case *c)
{
    const Settings *settings = c->settings;
    if (settings->instances != INSTANCES_AUTO)
        return settings->instances == INSTANCES_LANES;
    bool tunes_flat_code = settings->batch.value || !settings->skips || !settings->is_weighted;
    return !tunes_flat_code &&
           (c->job.count <= FEW_STIMULI ? is_mostly_repeated(c)
                                        : repeats(&c->design, FEWEST_FOR_MANY, SHARE_FOR_MANY));
}

bool roll_build(Arena *arena, const Build *build, uint32_t lanes, WriteFunctions *write,
                Roll **roll, Error *error)
{
    const Settings *settings = build->c->settings;
    *roll = NULL;
    if (!build->is_rolled)
        return true;
    const Design *design = &build->c->design;
    Netlist netlist;
    Rolling options = {write,
                       &netlist,
                       design->clocking,
                       design->inputs,
                       &build->c->bench,
                       lanes,
                       build->is_split,
                       settings->sides,
                       build->weights,
                       (uint32_t)settings->partition.value};
    Roll rolled;
    Error cause;
    bool ok =
        import_design(design, &netlist, &cause) && roll_design(arena, &options, &rolled, &cause);
    netlist_free(&netlist);
    if (ok)
        *roll = arena_copy(arena, &rolled, 1, sizeof rolled);
    else if (build->is_split || settings->instances == INSTANCES_LANES)
        return *error = cause, false;
    else
        warn(NOWHERE, "the design is built flat: %s", error_cause(&cause));
    return true;
}

void archive_any_roll(Archive *archive, Roll **roll)
{
    bool is_rolled = *roll;
    ARCHIVE(archive, is_rolled);
    if (archive->reading)
        *roll = is_rolled ? NEW(archive->data.arena, Roll, 1) : NULL;
    if (*roll)
        archive_roll(archive, *roll);
}

void describe_roll(Arena *arena, Build *build, const Roll *roll)
{
    build->roll = roll;
    build->mode = format(arena, "%s%sinstances as lanes", build->mode ? build->mode : "",
                         build->mode ? ", " : "");
    Buffer notes = {.arena = arena};
    append(&notes, "%s%s%u sweeps, in %u calls a cycle:", build->notes ? build->notes : "",
           build->notes ? "\n" : "", roll->sweeps, roll->stretches.count);
    for (const Family *f = roll->families.at; f < roll->families.at + roll->families.count; f++)
        append(&notes, "\n  %u x %s, of %u operations%s", f->instances, f->name, f->operations,
               !build->is_split  ? ""
               : f->is_on_device ? ", on the device"
                                 : ", on the host");
    build->notes = notes.bytes;
}
