/* Gives each member its position in its kind's arrays, and lists the calls that make a cycle.
 *
 * Members stand in the order of their names, so that neighbours in the design are neighbours in
 * memory. If a kind has a sweep on a loop, they are first sorted by its levels, each of which
 * starts a block and so runs as vectors. Where that would leave too many holes, as in a single long
 * chain, the sweep visits one member after another, by a table. */
#include "roll/kinds.h"

#include <stdlib.h>

enum { MOST_SPAN_PER_MEMBER = 2, STORE_COST = 8 };

typedef struct {
    uint32_t group, level, member;
} Standing;

typedef struct {
    uint32_t rank, loop, level;
    Stretch stretch;
} Entry;

typedef struct {
    Arena arena;
    Roller *r;
    LIST(Entry) entries;
} Lister;

static int compare_words(const uint32_t *a, const uint32_t *b, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (a[i] != b[i])
            return a[i] < b[i] ? -1 : 1;
    return 0;
}

static int compare_standings(const void *left, const void *right)
{
    const Standing *a = left, *b = right;
    return compare_words((const uint32_t[]){a->group, a->level, a->member},
                         (const uint32_t[]){b->group, b->level, b->member}, 3);
}

static int compare_entries(const void *left, const void *right)
{
    const Entry *a = left, *b = right;
    return compare_words(
        (const uint32_t[]){a->rank, a->loop, a->level, a->stretch.sweep, a->stretch.first},
        (const uint32_t[]){b->rank, b->loop, b->level, b->stretch.sweep, b->stretch.first}, 5);
}

static uint32_t whole_blocks(uint32_t count)
{
    return (count + BLOCK - 1) / BLOCK * BLOCK;
}

/* Sorts the members of each group by level. `groups` is optional. */
static Standing *sorted_standings(Lister *l, uint32_t count, const uint32_t *groups,
                                  const uint32_t *levels)
{
    Standing *standings = NEW(&l->arena, Standing, count);
    for (uint32_t m = 0; m < count; m++)
        standings[m] = (Standing){groups ? groups[m] : 0, levels[m], m};
    qsort(standings, count, sizeof(Standing), compare_standings);
    return standings;
}

/* A group is named by the position at which it starts. */
static bool try_grouping(Lister *l, Kind *kind, uint32_t **groups, const uint32_t *levels)
{
    uint32_t count = members_of(kind), next = 0, group = 0;
    const Standing *standings = sorted_standings(l, count, *groups, levels);
    uint32_t *position = NEW(&l->r->arena, uint32_t, count),
             *finer = NEW(&l->arena, uint32_t, count);
    for (uint32_t i = 0; i < count; i++) {
        if (i && (standings[i].group != standings[i - 1].group ||
                  standings[i].level != standings[i - 1].level))
            group = next = whole_blocks(next);
        finer[standings[i].member] = group, position[standings[i].member] = next++;
    }
    if (whole_blocks(next) > MOST_SPAN_PER_MEMBER * count + BLOCK)
        return false;
    kind->position = position, kind->span = count == 1 ? 1 : whole_blocks(next), *groups = finer;
    return true;
}

static bool reads_rows(const Kind *kind, const Sweep *sweep)
{
    for (uint32_t i = 0; i < sweep->nodes.count; i++) {
        const Node *node = &kind->mold->graph.nodes.at[sweep->nodes.at[i]];
        if (node->op == OP_READ && kind->mold->memories.at[node->imm].handle)
            return true;
    }
    return false;
}

static void add_entry(Lister *l, uint32_t index, uint32_t level, uint32_t first, uint32_t end)
{
    const Sweep *sweep = &l->r->sweeps.at[index];
    bool is_serial = sweep->order_at != NO_SLOT && end - first < BLOCK;
    PUSH(&l->arena, l->entries,
         (Entry){sweep->rank, sweep->loop, level, {index, first, end, .is_serial = is_serial}});
}

static void list_levels(Lister *l, uint32_t index, const uint32_t *groups)
{
    Sweep *sweep = &l->r->sweeps.at[index];
    const Kind *kind = &l->r->kinds.at[sweep->kind];
    Layout *layout = &l->r->roll->layout;
    bool by_table = sweep->order_at != NO_SLOT;
    uint32_t count = members_of(kind);
    const Standing *standings = sorted_standings(l, count, by_table ? NULL : groups, sweep->levels);
    sweep->order_at = by_table ? layout->table.count : NO_SLOT;
    for (uint32_t i = 0, first = 0; i < count; i++) {
        uint32_t position = kind->position[standings[i].member];
        if (by_table)
            PUSH(l->r->roll_arena, layout->table, position);
        if (i + 1 < count && standings[i + 1].level == standings[i].level)
            continue;
        uint32_t end = by_table ? i + 1 : MIN(kind->span, whole_blocks(position + 1));
        add_entry(l, index, standings[i].level, first, end);
        first = end;
    }
}

/* The rows of memories are interleaved by lane, so all that reach them must have equal lanes. */
static void list_kind(Lister *l, Kind *kind, Numbers sweeps)
{
    uint32_t count = members_of(kind), *groups = NULL;
    try_grouping(l, kind, &groups, NEW(&l->arena, uint32_t, count));
    kind->lanes = kind->side == SIDE_DEVICE || count == 1 ? 1 : l->r->options->lanes;
    for (uint32_t i = 0; i < sweeps.count; i++) {
        Sweep *sweep = &l->r->sweeps.at[sweeps.at[i]];
        if (!sweep->levels || try_grouping(l, kind, &groups, sweep->levels))
            continue;
        sweep->order_at = 0;
        kind->lanes = reads_rows(kind, sweep) ? 1 : kind->lanes;
    }
    for (uint32_t i = 0; i < sweeps.count; i++)
        if (l->r->sweeps.at[sweeps.at[i]].levels)
            list_levels(l, sweeps.at[i], groups);
        else
            add_entry(l, sweeps.at[i], 0, 0, kind->span);
}

/* For one vector. What it stores, it has as a rule also loaded. */
static uint64_t cost_of(const Kind *kind, const Sweep *sweep)
{
    uint64_t cost = 0;
    for (uint32_t i = 0; kind->side == SIDE_HOST && i < sweep->nodes.count; i++)
        cost +=
            op_is(kind->mold->graph.nodes.at[sweep->nodes.at[i]].op, IS_EFFECT) ? STORE_COST : 1;
    return cost;
}

/* Narrow levels of one sweep, with nothing beside them, join into one stretch. */
static void number_stages(Lister *l)
{
    Roll *roll = l->r->roll;
    const Entry *opener = NULL; /* of the latest stage */
    uint32_t stages = 0, width = 0;
    for (const Entry *e = l->entries.at; e < l->entries.at + l->entries.count; e++) {
        Stretch s = e->stretch,
                *last = width ? &roll->stretches.at[roll->stretches.count - 1] : NULL;
        const Sweep *sweep = &l->r->sweeps.at[s.sweep];
        const Kind *kind = &l->r->kinds.at[sweep->kind];

        uint32_t lanes = sweep->order_at == NO_SLOT ? kind->lanes : 1;
        s.cost = (uint32_t)MIN(INT32_MAX, cost_of(kind, sweep) * (s.end - s.first) / lanes);
        if (width == 1 && s.is_serial && last->is_serial && last->sweep == s.sweep) {
            last->end = s.end, last->cost = MIN(INT32_MAX, last->cost + s.cost);
            continue;
        }
        if (!opener || e->rank != opener->rank || e->loop != opener->loop ||
            e->level != opener->level)
            opener = e, stages++, width = 0;
        s.stage = stages - 1, width++;
        PUSH(l->r->roll_arena, roll->stretches, s);
    }
}

void make_stretches(Roller *r)
{
    Lister l = {.r = r};
    Numbers *of_kind = NEW(&l.arena, Numbers, r->kinds.count);
    for (uint32_t i = 0; i < r->sweeps.count; i++)
        PUSH(&l.arena, of_kind[r->sweeps.at[i].kind], i);
    for (uint32_t i = 0; i < r->kinds.count; i++)
        list_kind(&l, &r->kinds.at[i], of_kind[i]);
    if (l.entries.count)
        qsort(l.entries.at, l.entries.count, sizeof(Entry), compare_entries);
    number_stages(&l);
    arena_free(&l.arena);
}
