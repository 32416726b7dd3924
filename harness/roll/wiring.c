/* Lays out the state, and finds the place from which each member reads each inlet. */
#include "roll/kinds.h"

typedef struct {
    Roller *r;
    Layout *layout;
    uint64_t bank; /* its words so far */
    uint32_t first_input;
    Map constants; /* in the banks, by value */
    Starts in_both_banks;
} Wirer;

static uint32_t take_words(uint64_t *end, uint64_t count, uint32_t alignment)
{
    uint64_t start = (*end + alignment - 1) / alignment * alignment;
    *end = start + count;
    return (uint32_t)start;
}

static uint32_t alignment_for(uint64_t count)
{
    return count >= LONG_ARRAY ? PAGE_WORDS : count >= BLOCK ? BLOCK : 1;
}

static uint32_t place_of(Wirer *w, Tap tap)
{
    if (tap.kind < TAP_ANY)
        return outlet_at(w->r, tap)->at + w->r->kinds.at[tap.kind].position[tap.member];
    if (tap.kind != TAP_FIXED)
        return tap.kind == TAP_INPUT ? w->first_input + tap.word : NO_SLOT;
    const char *key = format(&w->r->arena, "%x", tap.word);
    uint32_t place;
    if (!map_get(&w->constants, key, &place)) {
        map_put(&w->r->arena, &w->constants, key, place = take_words(&w->bank, 1, 1));
        PUSH(&w->r->arena, w->in_both_banks, (Start){place, tap.word});
    }
    return place;
}

/* One that has only constants is read from the table. */
static void place_inlet(Wirer *w, const Kind *kind, Inlet *inlet)
{
    bool is_fixed = true;
    for (uint32_t m = 0; m < members_of(kind); m++)
        is_fixed &= inlet->taps[m].kind == TAP_FIXED || inlet->taps[m].kind == TAP_ANY;
    if (is_fixed)
        return;
    inlet->places = NEW(&w->r->arena, uint32_t, kind->span);
    for (uint32_t i = 0; i < kind->span; i++)
        inlet->places[i] = NO_SLOT;
    for (uint32_t m = 0; m < members_of(kind); m++)
        inlet->places[kind->position[m]] = place_of(w, inlet->taps[m]);
}

static void start_with(Wirer *w, uint32_t index, Word value)
{
    if (value)
        PUSH(w->r->roll_arena, w->layout->word_starts, (Start){index, value});
}

/* `at` is that of the first member, and the blocks lie `stride` apart. */
static void start_all(Wirer *w, const Kind *kind, uint32_t at, uint32_t stride, Word value)
{
    for (uint32_t m = 0; value && m < members_of(kind); m++)
        start_with(w, at + kind->position[m] / BLOCK * stride + kind->position[m] % BLOCK, value);
}

static uint32_t row_place(const Kind *kind, uint32_t member, uint32_t row)
{
    uint32_t position = kind->position[member], lane = position % kind->lanes;
    return kind->rows_at + (position - lane) * kind->rows + row * kind->lanes + lane;
}

/* As in lay_out(), the memories that have rows follow each other in their order. */
static void place_memories(Wirer *w, uint32_t index)
{
    Roller *r = w->r;
    Kind *kind = &r->kinds.at[index];
    const Memory *memories = kind->mold->memories.at;
    uint32_t count = kind->mold->memories.count, *first_row = NEW(&r->arena, uint32_t, count + 1);
    for (uint32_t i = 0; i < count; i++)
        if (memories[i].handle)
            first_row[memories[i].handle] = kind->rows, kind->rows += memories[i].depth;
    kind->rows_at =
        take_words(&r->words, (uint64_t)kind->rows * kind->span, kind->rows ? BLOCK : 1);
    for (const Memory *memory = memories; memory < memories + count; memory++)
        for (uint32_t m = 0; memory->handle && memory->init && m < members_of(kind); m++)
            for (uint32_t row = 0; row < memory->depth; row++)
                start_with(w, row_place(kind, m, first_row[memory->handle] + row),
                           memory->init[row]);
    for (const Loaded *l = r->loaded.at; l < r->loaded.at + r->loaded.count; l++)
        if (l->kind == index) {
            w->layout->first_rows.at[l->handle - 1] =
                row_place(kind, l->member, first_row[l->mold_handle]);
            r->roll->row_strides.at[l->handle - 1] = kind->lanes;
        }
}

static uint32_t take_kept(Kind *kind)
{
    uint32_t place = kind->kept_words;
    kind->kept_words += MIN(BLOCK, kind->span);
    return place;
}

static void place_kept(Roller *r, Kind *kind)
{
    const Graph *graph = &kind->mold->graph;
    kind->registers = NEW(&r->arena, uint32_t, kind->mold->registers.count);
    kind->carried = NEW(&r->arena, uint32_t, graph->nodes.count);
    EACH_NODE (ref, graph) {
        const Node *node = &graph->nodes.at[ref];
        kind->carried[ref] = NO_SLOT;
        if (node->op == OP_NEXT)
            kind->registers[node->imm] = take_kept(kind);
        for (const Ref *arg = node->arg; node->count && arg < node->arg + node->count; arg++)
            if (kind->sweep_of[*arg] != NO_SLOT && kind->sweep_of[*arg] != kind->sweep_of[ref] &&
                kind->carried[*arg] == NO_SLOT)
                kind->carried[*arg] = take_kept(kind);
    }
    uint64_t words = (uint64_t)kind->kept_words * ((kind->span + BLOCK - 1) / BLOCK);
    kind->kept_at = take_words(&r->words, words, alignment_for(words));
}

static void place_state(Wirer *w, uint32_t index)
{
    Kind *kind = &w->r->kinds.at[index];
    const Module *mold = kind->mold;
    place_kept(w->r, kind);
    EACH_NODE (ref, &mold->graph) {
        const Node *node = &mold->graph.nodes.at[ref];
        if (node->op == OP_NEXT)
            start_all(w, kind, kind->kept_at + kind->registers[node->imm], kind->kept_words,
                      mold->registers.at[node->imm].init[0]);
        if (node->op == OP_INPUT)
            choose_reading(w->r, kind, &kind->inlets.at[node->imm]);
    }
    for (const Outlet *o = kind->outlets.at;
         kind->outlets.count && o < kind->outlets.at + kind->outlets.count; o++)
        start_all(w, kind, w->r->roll->first_bank + o->at, BLOCK, o->init);
    place_memories(w, index);
}

/* A bank has a spare block at each end, so that a load may start before any place, or end after it.
 */
static void fill_bank(Wirer *w)
{
    Roller *r = w->r;
    w->bank = BLOCK;
    w->first_input = take_words(&w->bank, w->layout->first_output, 1);
    for (Kind *kind = r->kinds.at; kind < r->kinds.at + r->kinds.count; kind++)
        for (uint32_t i = 0; i < kind->outlets.count; i++)
            kind->outlets.at[i].at = take_words(&w->bank, kind->span, alignment_for(kind->span));
    for (Kind *kind = r->kinds.at; kind < r->kinds.at + r->kinds.count; kind++)
        EACH_NODE (ref, &kind->mold->graph)
            if (kind->mold->graph.nodes.at[ref].op == OP_INPUT)
                place_inlet(w, kind, &kind->inlets.at[kind->mold->graph.nodes.at[ref].imm]);
    for (uint32_t slot = 0; slot < w->layout->words; slot++)
        PUSH(r->roll_arena, r->roll->places,
             r->slots[slot].kind == TAP_ANY ? 0 : place_of(w, r->slots[slot]));
    take_words(&w->bank, BLOCK, BLOCK);
    take_words(&w->bank, 0, alignment_for(w->bank));
    r->roll->bank_words = (uint32_t)w->bank;
}

void lay_wiring(Roller *r)
{
    Roll *roll = r->roll;
    Wirer w = {.r = r, .layout = &roll->layout};
    fill_bank(&w);
    r->words = roll->layout.words;
    roll->parity = take_words(&r->words, 1, 1);
    roll->first_bank = take_words(&r->words, 2 * w.bank, alignment_for(w.bank));
    for (uint32_t i = 0; i < 2 * w.in_both_banks.count; i++)
        start_with(&w,
                   roll->first_bank + i % 2 * roll->bank_words + w.in_both_banks.at[i / 2].index,
                   w.in_both_banks.at[i / 2].value);
    for (const Memory *memory = r->flat->memories.at;
         memory < r->flat->memories.at + r->flat->memories.count; memory++)
        for (uint32_t i = 0; memory->handle && i < words_for(memory->width); i++) {
            PUSH(r->roll_arena, roll->layout.first_rows, NO_SLOT);
            PUSH(r->roll_arena, roll->row_strides, 0);
        }
    for (uint32_t i = 0; i < r->kinds.count; i++)
        place_state(&w, i);
}
