/* Each stage admits requests in order, as its limits allow, with reads and writes counted apart. A
 * link delays both the request and its answer. A cache keeps the lines last used, and takes a write
 * at once. */
#include "stack/path.h"

#include <math.h>

typedef struct {
    uint64_t *ends; /* of the last requests, as a ring */
    uint32_t oldest;
    double free; /* when its bandwidth is */
} Direction;

struct Level {
    Level *next;
    uint64_t latency;
    double byte_cycles;
    uint32_t in_flight, sets, ways;
    uint32_t *lines; /* by set, the last used first; 0 is none */
    Direction directions[2];
};

Level *open_path(Arena *arena, const Stack *stack)
{
    Level *levels = NEW(arena, Level, stack->path.count);
    double per_nanosecond = stack->megahertz / 1e3;
    for (uint32_t i = 0; i < stack->path.count; i++) {
        const Stage *stage = &stack->path.at[i];
        uint32_t sets = stage->kilobytes * (1024 / LINE_BYTES) / stage->ways;
        levels[i] = (Level){i + 1 < stack->path.count ? &levels[i + 1] : NULL,
                            (uint64_t)llround(stage->latency * per_nanosecond),
                            stage->gigabits > 0 ? 8 * per_nanosecond / stage->gigabits : 0,
                            stage->in_flight,
                            sets,
                            stage->ways,
                            NEW(arena, uint32_t, sets * stage->ways),
                            {{NEW(arena, uint64_t, stage->in_flight), 0, 0},
                             {NEW(arena, uint64_t, stage->in_flight), 0, 0}}};
    }
    return levels;
}

static bool look_up(Level *level, uint32_t address)
{
    uint32_t line = address / LINE_BYTES + 1,
             *set = &level->lines[line % level->sets * level->ways], moving = line;
    for (uint32_t way = 0; way < level->ways; way++) {
        uint32_t own = set[way];
        set[way] = moving, moving = own;
        if (own == line || !own)
            return own;
    }
    return false;
}

uint64_t cross_path(Level *level, uint64_t cycle, uint32_t address, uint32_t bytes, bool is_write)
{
    Direction *d = &level->directions[is_write];
    uint64_t *slot = &d->ends[d->oldest];
    cycle = MAX(cycle, *slot);
    if (level->byte_cycles > 0)
        cycle = (uint64_t)ceil(d->free = fmax(d->free, (double)cycle) + bytes * level->byte_cycles);
    cycle += level->latency;
    if (level->next && !(level->sets && (look_up(level, address) || is_write)))
        cycle = cross_path(level->next, cycle, address, bytes, is_write) +
                (level->sets ? 0 : level->latency);
    d->oldest = d->oldest + 1 < level->in_flight ? d->oldest + 1 : 0;
    return *slot = cycle;
}
