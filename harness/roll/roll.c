/* The order of the steps. */
#include "opt/pipeline.h"
#include "roll/kinds.h"
#include "schedule/owners.h"

enum { MOST_WORDS = 1 << 30 };

static bool set_sides(Roller *r, Error *error)
{
    Strings names = {0};
    for (uint32_t i = 0; i < r->netlist->modules.count; i++)
        if (r->netlist->modules.at[i] != r->netlist->top)
            add_once(&r->arena, &names, r->netlist->modules.at[i]->name);
    for (const Binding *side = r->options->sides.at;
         side < r->options->sides.at + r->options->sides.count; side++) {
        if (find_string(names, side->name) == names.count)
            return bad_input(error, side->where, "there is no module '%s' to place under %s%s",
                             side->name, r->netlist->top->name,
                             suggest(&r->arena, side->name, names));
        for (uint32_t i = 0; i < r->netlist->modules.count; i++)
            if (equal(r->netlist->modules.at[i]->name, side->name))
                r->netlist->modules.at[i]->side =
                    equal(side->value, "host") ? SIDE_HOST : SIDE_DEVICE;
    }
    return true;
}

static bool flatten_with_owners(Roller *r, Error *error)
{
    Ports inputs = r->options->inputs;
    Clocking clocking = r->options->clocking;
    if (r->options->is_split && r->options->sides.count && !set_sides(r, error))
        return false;
    choose_repeated(r->netlist);
    Module *top = r->flat = r->netlist->top;
    PUSH(top->arena, top->owners, (Owner){top->name, "", SIDE_HOST});
    if (!flatten(&(Pipeline){.error = error}, r->netlist, &clocking))
        return false;
    /* The unused outputs of instances are kept, and may bring in clocks and resets of their own. */
    bool is_same = top->inputs.count == inputs.count;
    for (uint32_t i = 0; is_same && i < top->inputs.count; i++)
        is_same = top->inputs.at[i].resets_when_low == inputs.at[i].resets_when_low;
    if (!is_same)
        return unavailable(
            error, "the unused logic of this design's instances has a clock or a reset of its own");
    own_reductions(top);
    own_loops(top);
    add_testbench(top, r->options->bench);
    return true;
}

static bool run_steps(Roller *r, Error *error)
{
    if (!flatten_with_owners(r, error))
        return false;
    make_pins(r->flat);
    find_kinds(r);
    if (!make_molds(r, error) || !find_sweeps(r, error))
        return false;
    make_stretches(r);
    lay_wiring(r);
    write_text_of_sweeps(r);
    if (r->words > MOST_WORDS)
        return unavailable(error,
                           "with its instances as lanes, this design has over 4 GiB of state");
    r->roll->layout.words = (uint32_t)r->words;
    if (r->options->is_split)
        plan_rounds(r);
    return true;
}

bool roll_design(Arena *arena, const Rolling *options, Roll *roll, Error *error)
{
    *roll = (Roll){0};
    Roller r = {.roll_arena = arena, .netlist = options->netlist, .options = options, .roll = roll};
    bool ok = run_steps(&r, error);
    arena_free(&r.arena);
    return ok;
}

void archive_roll(Archive *archive, Roll *roll)
{
    archive_layout(archive, &roll->layout);
    ARCHIVE_LIST(archive, roll->row_strides);
    ARCHIVE_LIST(archive, roll->places);
    ARCHIVE(archive, roll->parity);
    ARCHIVE(archive, roll->first_bank);
    ARCHIVE(archive, roll->bank_words);
    ARCHIVE(archive, roll->sweeps);

    ARCHIVE_LIST(archive, roll->stretches);
    ARCHIVE_COUNT(archive, roll->rounds);
    for (uint32_t i = 0; i < roll->rounds.count; i++) {
        Round *round = &roll->rounds.at[i];
        ARCHIVE_LIST(archive, round->before);
        ARCHIVE_LIST(archive, round->during);
        ARCHIVE_LIST(archive, round->on_device);
        ARCHIVE(archive, round->up);
        ARCHIVE(archive, round->down);
    }
    ARCHIVE_COUNT(archive, roll->families);
    for (uint32_t i = 0; i < roll->families.count; i++) {
        Family *family = &roll->families.at[i];
        archive_text(archive, &family->name);
        ARCHIVE(archive, family->instances);
        ARCHIVE(archive, family->operations);
        ARCHIVE(archive, family->is_on_device);
    }
}
