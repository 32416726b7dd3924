/* Balances parts after replication, which the hypergraph cannot see. Each part counts its uses of
 * each node, so what a root's move would free in one part and copy to another is known exactly.
 *
 * A move is made if it lowers the sum of a power of the parts' loads. The power rises from round to
 * round: low ones take only moves that copy little, and high ones see only the largest part. A
 * single move often adds as much traffic as it takes away work, so if the parts are still unequal
 * at the end, it all starts again without counting that. */
#include "schedule/parts.h"

#include <math.h>

static const double POWERS[] = {2, 2, 4, 4, 8, 8, 16, 16, 32}, GOOD_BALANCE = 0.02;
/* Nodes visited in each round, for each that the design has. */
enum { EFFORT = 200 };

typedef struct {
    Arena arena;
    const Cones *cones;
    uint32_t parts;
    bool counts_traffic;
    uint32_t *uses[MOST_PARTS]; /* by node */
    double loads[MOST_PARTS];
    uint64_t *seen, search; /* by node: the last search that came by */
    int64_t effort;
    Numbers pending;
} Balancer;

static double load_of(const Balancer *b, uint32_t node)
{
    return b->cones->work[node] + (b->counts_traffic ? b->cones->traffic[node] : 0);
}

/* Adds a root to a part or, unless `is_added`, takes it away. */
static void change_part(Balancer *b, uint32_t part, uint32_t root, bool is_added)
{
    PUSH(&b->arena, b->pending, root);
    for (; b->pending.count; b->effort--) {
        uint32_t node = b->pending.at[--b->pending.count], *uses = &b->uses[part][node];
        if (is_added ? ++*uses > 1 : --*uses > 0)
            continue;
        b->loads[part] += (is_added ? 1 : -1) * load_of(b, node);
        for (uint32_t i = 0; i < b->cones->needs[node].count; i++)
            PUSH(&b->arena, b->pending, b->cones->needs[node].at[i]);
    }
}

/* The load that a root would add to a part, or infinity if that is above `most`. */
static double added_load(Balancer *b, uint32_t part, uint32_t root, double most)
{
    double load = 0;
    b->search++;
    PUSH(&b->arena, b->pending, root);
    for (; b->pending.count && load <= most; b->effort--) {
        uint32_t node = b->pending.at[--b->pending.count];
        if (b->uses[part][node] || b->seen[node] == b->search)
            continue;
        b->seen[node] = b->search, load += load_of(b, node);
        for (uint32_t i = 0; i < b->cones->needs[node].count; i++)
            PUSH(&b->arena, b->pending, b->cones->needs[node].at[i]);
    }
    b->pending.count = 0;
    return load <= most ? load : INFINITY;
}

static uint32_t move_root(Balancer *b, uint32_t root, uint32_t from, double power)
{
    double before = b->loads[from];
    change_part(b, from, root, false);
    /* Loads count in parts of `before`, so that their powers stay in range. */
    double least = 1 - pow(fmax(0, b->loads[from]) / before, power) - 1e-9;
    uint32_t best = from;
    for (uint32_t to = 0; to < b->parts && least > 0; to++) {
        double own = pow(fmax(0, b->loads[to]) / before, power);
        double room = before * pow(own + least, 1 / power) - b->loads[to];
        double added = to == from ? INFINITY : added_load(b, to, root, room);
        if (added < room)
            best = to, least = pow(fmax(0, b->loads[to] + added) / before, power) - own;
    }
    change_part(b, best, root, true);
    return best;
}

static void balance(const Cones *cones, uint32_t parts, uint32_t *part, bool counts_traffic)
{
    Balancer b = {.cones = cones, .parts = parts, .counts_traffic = counts_traffic};
    b.seen = NEW(&b.arena, uint64_t, cones->count);
    for (uint32_t p = 0; p < parts; p++)
        b.uses[p] = NEW(&b.arena, uint32_t, cones->count);
    for (uint32_t i = 0; i < cones->roots.count; i++)
        change_part(&b, part[i], cones->roots.at[i], true);
    for (uint32_t round = 0, i = 0; round < COUNT_OF(POWERS); round++) {
        b.effort = (int64_t)EFFORT * cones->count;
        for (uint32_t done = 0; done < cones->roots.count && b.effort > 0; done++) {
            if (!counts_traffic && imbalance_of(b.loads, parts) < GOOD_BALANCE)
                break;
            i = (i + 1) % cones->roots.count;
            if (b.loads[part[i]] > 0)
                part[i] = move_root(&b, cones->roots.at[i], part[i], POWERS[round]);
        }
    }
    arena_free(&b.arena);
}

void balance_parts(const Cones *cones, uint32_t parts, uint32_t *part)
{
    balance(cones, parts, part, true);
    balance(cones, parts, part, false);
}
