/* Plans a cycle that a host and a device share, as in HeteroRTL (Tong's dissertation, chapter 4),
 * but with the signals that cross. Each side keeps its own order. A stretch waits for a later round
 * only if it reads what the other side computes in the same cycle.
 *
 * Registers cross for free: the host's go up with the first round, and the device's come down with
 * the last. So if nothing else crosses, a cycle is one round, through which both sides work. */
#include "roll/kinds.h"

typedef struct {
    Arena arena;
    Roller *r;
    uint32_t **stretch_of; /* by sweep and position */
    uint32_t *round_of;    /* by stretch */
    bool *is_urgent;       /* by stretch of the host: the device waits for it */
    bool *has_crossed;     /* by place */
    Numbers *ups, *downs;  /* by round */
    Numbers registers;     /* of the device, that the host reads */
} Planner;

static const Kind *kind_of(const Planner *p, uint32_t stretch)
{
    return &p->r->kinds.at[p->r->sweeps.at[p->r->roll->stretches.at[stretch].sweep].kind];
}

static uint32_t position_in(const Planner *p, const Stretch *s, uint32_t i)
{
    uint32_t order_at = p->r->sweeps.at[s->sweep].order_at;
    return order_at == NO_SLOT ? i : p->r->roll->layout.table.at[order_at + i];
}

/* The inlets that a sweep reads, itself or through the cheap nodes that it makes anew. */
static void add_inlets(Planner *p, const Kind *kind, Ref ref, Numbers *inlets)
{
    const Node *node = &kind->mold->graph.nodes.at[ref];
    if (node->op == OP_INPUT)
        PUSH(&p->arena, *inlets, node->imm);
    for (uint32_t i = 0; i < node->count; i++)
        if (kind->sweep_of[node->arg[i]] == NO_SLOT)
            add_inlets(p, kind, node->arg[i], inlets);
}

/* Sends the word across if it must go, and gives the first round in which its reader can run. */
static uint32_t cross(Planner *p, Side to, Tap tap, uint32_t place)
{
    const Outlet *outlet = outlet_at(p->r, tap);
    const Kind *from = outlet ? &p->r->kinds.at[tap.kind] : NULL;
    if (from ? from->side == to : tap.kind != TAP_INPUT || to == SIDE_HOST)
        return 0;
    bool is_computed = outlet && !outlet->is_register;
    uint32_t maker =
        is_computed ? p->stretch_of[from->sweep_of[outlet->node]][from->position[tap.member]] : 0;
    uint32_t round = is_computed ? p->round_of[maker] : 0;
    p->is_urgent[maker] |= is_computed;
    if (!p->has_crossed[place] && to == SIDE_HOST && !is_computed)
        PUSH(&p->arena, p->registers, place | IN_NEXT_BANK);
    else if (!p->has_crossed[place])
        PUSH(&p->arena, (to == SIDE_HOST ? p->downs : p->ups)[round], place);
    p->has_crossed[place] = true;
    return round + (is_computed && to == SIDE_HOST);
}

static void find_rounds(Planner *p)
{
    Roller *r = p->r;
    uint32_t **member_at = NEW(&p->arena, uint32_t *, r->kinds.count),
             latest[SIDE_DEVICE + 1] = {0};
    for (uint32_t k = 0; k < r->kinds.count; k++) {
        member_at[k] = NEW(&p->arena, uint32_t, r->kinds.at[k].span);
        for (uint32_t m = 0; m < members_of(&r->kinds.at[k]); m++)
            member_at[k][r->kinds.at[k].position[m]] = m;
    }
    Numbers *inlets = NEW(&p->arena, Numbers, r->sweeps.count);
    for (uint32_t i = 0; i < r->sweeps.count; i++) {
        const Sweep *sweep = &r->sweeps.at[i];
        p->stretch_of[i] = NEW(&p->arena, uint32_t, r->kinds.at[sweep->kind].span);
        for (uint32_t j = 0; j < sweep->nodes.count; j++)
            add_inlets(p, &r->kinds.at[sweep->kind], sweep->nodes.at[j], &inlets[i]);
    }
    for (uint32_t index = 0; index < r->roll->stretches.count; index++) {
        const Stretch *s = &r->roll->stretches.at[index];
        const Kind *kind = kind_of(p, index);
        for (uint32_t i = s->first; i < s->end; i++) {
            uint32_t position = position_in(p, s, i),
                     member = member_at[kind - r->kinds.at][position];
            p->stretch_of[s->sweep][position] = index;
            for (uint32_t j = 0; j < inlets[s->sweep].count; j++) {
                const Inlet *inlet = &kind->inlets.at[inlets[s->sweep].at[j]];
                uint32_t round =
                    inlet->places && inlet->places[position] != NO_SLOT
                        ? cross(p, kind->side, inlet->taps[member], inlet->places[position])
                        : 0;
                latest[kind->side] = MAX(latest[kind->side], round);
            }
        }
        p->round_of[index] = latest[kind->side];
    }
}

static Parcel add_parcel(const Roller *r, Numbers places)
{
    Layout *layout = &r->roll->layout;
    for (uint32_t i = 0; i < places.count; i++)
        PUSH(r->roll_arena, layout->table, places.at[i]);
    return (Parcel){layout->table.count - places.count, places.count};
}

void plan_rounds(Roller *r)
{
    Roll *roll = r->roll;
    uint32_t count = roll->stretches.count, last_on_device = 0;
    Planner p = {.r = r};
    p.stretch_of = NEW(&p.arena, uint32_t *, r->sweeps.count);
    p.round_of = NEW(&p.arena, uint32_t, count), p.is_urgent = NEW(&p.arena, bool, count + 1);
    p.has_crossed = NEW(&p.arena, bool, roll->bank_words);
    p.ups = NEW(&p.arena, Numbers, count + 1), p.downs = NEW(&p.arena, Numbers, count + 1);
    find_rounds(&p);

    /* By round: the host's stages before this one lead up to what is urgent. */
    uint32_t *urgent_stage = NEW(&p.arena, uint32_t, count + 1);
    for (uint32_t i = 0; i < count; i++) {
        while (roll->rounds.count <= p.round_of[i])
            PUSH(r->roll_arena, roll->rounds, (Round){0});
        if (kind_of(&p, i)->side == SIDE_DEVICE)
            last_on_device = p.round_of[i];
        else if (p.is_urgent[i])
            urgent_stage[p.round_of[i]] = roll->stretches.at[i].stage;
    }
    for (uint32_t i = 0; i < count; i++) {
        Round *round = &roll->rounds.at[p.round_of[i]];
        bool is_before =
            p.is_urgent[i] || roll->stretches.at[i].stage < urgent_stage[p.round_of[i]];
        Numbers *list = kind_of(&p, i)->side == SIDE_DEVICE ? &round->on_device
                        : is_before                         ? &round->before
                                                            : &round->during;
        PUSH(r->roll_arena, *list, i);
    }
    for (uint32_t i = 0; i < p.registers.count; i++)
        PUSH(&p.arena, p.downs[last_on_device], p.registers.at[i]);
    for (uint32_t i = 0; i < roll->rounds.count; i++) {
        roll->rounds.at[i].up = add_parcel(r, p.ups[i]);
        roll->rounds.at[i].down = add_parcel(r, p.downs[i]);
    }
    arena_free(&p.arena);
}
