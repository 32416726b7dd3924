/* Lays the clocks' changes out as the same number of steps in every cycle.
 *
 * Where the periods divide the first, a level in a step is a constant. Otherwise the pattern takes
 * several cycles to repeat, and such levels come from tables that a counter walks through. The
 * first clock always rises in the same step, so its domain is still evaluated only once. */
#include "opt/events.h"

#include <string.h>

enum { LONGEST_PATTERN = 1 << 16, MOST_STEPS = 128 };

typedef struct {
    Builder *b;
    Waveform wave;
    uint32_t cycles;  /* after which the pattern repeats */
    uint32_t *levels; /* by cycle, then step */
    uint32_t count;   /* steps */
    Ref position;     /* the cycle within the pattern */
    Map tables;
} Planner;

/* Never 0. */
static uint64_t common_divisor(uint64_t a, uint64_t b)
{
    return b ? common_divisor(b, a % b) : MAX(a, 1);
}

/* 0 if it is past the limit. */
static uint32_t pattern_length(const Waveform *wave)
{
    uint64_t cycles = 1;
    for (uint32_t c = 1; c < wave->count; c++) {
        uint64_t own = wave->periods[c] / common_divisor(wave->periods[c], wave->periods[0]);
        cycles = cycles / common_divisor(cycles, own) * own;
        if (cycles > LONGEST_PATTERN)
            return 0;
    }
    return (uint32_t)cycles;
}

/* Goes through half `half` of the pattern. Its changes fill `count` steps of `levels`, if given,
 * with the first clock's in the last. Returns how many there are, up to just over the limit. */
static uint32_t walk_half(const Waveform *wave, uint64_t half, uint32_t *levels, uint32_t count)
{
    uint64_t time = half * wave->periods[0], end = time + wave->periods[0];
    uint32_t changes = 1;
    for (; next_change(wave, time) < end && changes <= MOST_STEPS; changes++) {
        time = next_change(wave, time);
        if (levels)
            levels[changes - 1] = levels_at(wave, time);
    }
    for (uint32_t step = changes - 1; levels && step < count; step++)
        levels[step] = levels_at(wave, step + 1 == count ? end : time);
    return changes;
}

static Ref position_in_pattern(Planner *p)
{
    Builder *b = p->b;
    if (p->position != NONE)
        return p->position;
    uint32_t width = bit_length(p->cycles - 1);
    uint32_t index =
        add_register(b->module, (Register){"$clocks", width, NEW(b->module->arena, Word, 1), 0});
    p->position = source(b, OP_REG, width, index);
    Ref is_last = binary(b, OP_EQ, p->position, number(b, width, p->cycles - 1));
    Ref following = binary(b, OP_ADD, p->position, number(b, width, 1));
    effect(b, OP_NEXT, index, REFS(mux(b, is_last, number(b, width, 0), following)));
    return p->position;
}

/* Equal columns give the same Ref, which is how a step is seen to have no edge of that clock. */
static Ref level_of(Planner *p, uint32_t step, uint32_t clock)
{
    Builder *b = p->b;
    Module *m = b->module;
    char *column = NEW(&b->scratch, char, p->cycles + 1);
    for (uint32_t cycle = 0; cycle < p->cycles; cycle++)
        column[cycle] = p->levels[(size_t)cycle * p->count + step] >> clock & 1 ? '1' : '0';
    if (!strchr(column, '0') || !strchr(column, '1'))
        return number(b, 1, column[0] == '1');
    Ref level;
    if (map_get(&p->tables, column, &level))
        return level;
    Word *rows = NEW(m->arena, Word, p->cycles);
    for (uint32_t cycle = 0; cycle < p->cycles; cycle++)
        rows[cycle] = column[cycle] == '1';
    PUSH(m->arena, m->memories,
         (Memory){.name = "$clocks", .width = 1, .depth = p->cycles, .init = rows});
    level = read_row(b, m->memories.count - 1, position_in_pattern(p));
    map_put(&b->scratch, &p->tables, column, level);
    return level;
}

bool plan_steps(Builder *b, Clocks clocks, Steps *steps, Error *error)
{
    *steps = (Steps){NULL, 1};
    if (clocks.count == 0)
        return true;
    Planner p = {.b = b, .wave = waveform_of(clocks)};
    Where where = clocks.at[clocks.count - 1].where;
    if (!(p.cycles = pattern_length(&p.wave)))
        return bad_input(
            error, where,
            "the clocks' edges repeat only after more than %d cycles; round the periods",
            LONGEST_PATTERN);
    uint32_t halves[2] = {0};
    for (uint32_t half = 0; half < 2 * p.cycles && halves[0] + halves[1] <= MOST_STEPS; half++) {
        uint32_t changes = walk_half(&p.wave, half, NULL, 0);
        halves[half % 2] = MAX(halves[half % 2], changes);
    }
    if (halves[0] + halves[1] > MOST_STEPS)
        return bad_input(error, where,
                         "the clocks change more than %d times in a cycle; name the fastest first",
                         MOST_STEPS);

    p.count = 1 + halves[0] + halves[1];
    p.levels = NEW(&b->scratch, uint32_t, (size_t)p.cycles * p.count);
    for (uint64_t cycle = 0; cycle < p.cycles; cycle++) {
        uint32_t *row = p.levels + cycle * p.count;
        row[0] = levels_at(&p.wave, cycle_start(&p.wave, cycle));
        walk_half(&p.wave, 2 * cycle, row + 1, halves[0]);
        walk_half(&p.wave, 2 * cycle + 1, row + 1 + halves[0], halves[1]);
    }
    *steps = (Steps){NEW(&b->scratch, Ref, (size_t)p.count * clocks.count), p.count};
    for (uint32_t i = 0; i < p.count * clocks.count; i++)
        steps->levels[i] = level_of(&p, i / clocks.count, i % clocks.count);
    return true;
}
