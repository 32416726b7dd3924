/* Two blocks on one clock may assign the same register, as long as they never give it different
 * values at once: typically both reset it. That is shown from the muxes in front of each block's
 * flip-flop, on whose every path lies either a value or the register itself. */
#include "rtl/nets.h"

enum { MOST_STEPS = 10000, DEEPEST_PATH = 200 };

typedef struct Choice {
    uint32_t select;
    bool level;
    const struct Choice *outer;
} Choice;

typedef struct {
    const Nets *nets;
    uint32_t own, other; /* the register's bit, and what the second block gives it */
    uint32_t steps;
} Prover;

static Choice without_inverters(const Nets *nets, Choice choice)
{
    uint32_t offset;
    const Object *cell = driving_cell(nets, choice.select, &offset);
    Numbers operand = cell ? field_bits(cell->connections, "A") : (Numbers){0};
    bool inverts = (equal(type_of(cell), "$not") || equal(type_of(cell), "$logic_not")) &&
                   operand.count == 1 && !offset;
    return inverts ? (Choice){operand.at[0], !choice.level, choice.outer} : choice;
}

static bool is_possible(const Choice *path)
{
    for (const Choice *earlier = path->outer; earlier; earlier = earlier->outer)
        if (earlier->select == path->select && earlier->level != path->level)
            return false;
    return true;
}

/* Walks the first block from `bit` or, once that has given a `value`, the second. */
static bool agrees(Prover *p, uint32_t bit, const uint32_t *value, const Choice *path,
                   uint32_t depth)
{
    if (bit == p->own || (value && bit == *value))
        return true;
    if (++p->steps > MOST_STEPS || depth > DEEPEST_PATH)
        return false;
    uint32_t offset;
    const Object *mux = driving_cell(p->nets, bit, &offset);
    if (!mux || !equal(type_of(mux), "$mux"))
        return !value && agrees(p, p->other, &bit, path, depth + 1);
    for (uint32_t level = 0; level < 2; level++) {
        Choice choice = without_inverters(
            p->nets, (Choice){field_bits(mux->connections, "S").at[0], level, path});
        if (is_possible(&choice) &&
            !agrees(p, field_bits(mux->connections, level ? "B" : "A").at[offset], value, &choice,
                    depth + 1))
            return false;
    }
    return true;
}

bool never_race(const Nets *nets, uint32_t bit, const Object *first, uint32_t first_offset,
                const Object *second, uint32_t second_offset)
{
    if (!equal(type_of(first), "$dff") || !equal(type_of(second), "$dff") ||
        field_bits(first->connections, "CLK").at[0] !=
            field_bits(second->connections, "CLK").at[0] ||
        number_parameter(first, "CLK_POLARITY") != number_parameter(second, "CLK_POLARITY"))
        return false;
    Prover p = {nets, bit, field_bits(second->connections, "D").at[second_offset], 0};
    return agrees(&p, field_bits(first->connections, "D").at[first_offset], NULL, NULL, 0);
}
