/* Chooses how an inlet is read; sweeps.c.in lists the ways. The wiring of an array is a shift but
 * for its edges, so the usual way is a shifted load with a few patches. Tables grow with the
 * instances; the text does not. They count from a base, so that the wires of one bus share theirs.
 */
#include "roll/kinds.h"

enum {
    MOST_PATCHES_PER_BLOCK = 5, /* A gather costs about as much. */
    MOST_TURNED_SHARE = 8,      /* Where one lane in this many needs a turn, all get one. */
    BYTES_PER_WORD = 4,
    PATCH_WORDS = 3 + BLOCK / BYTES_PER_WORD,
};

/* The lanes of one block, or of all. */
typedef struct {
    const uint32_t *places, *turns;
} Reads;

static uint32_t shared_table(Roller *r, const uint32_t *words, uint32_t count)
{
    Layout *layout = &r->roll->layout;
    Key key = {0};
    key_bytes(&key, words, count * sizeof *words);
    const char *name = key_hex(&r->arena, key);
    uint32_t at;
    if (!map_get(&r->tables, name, &at)) {
        map_put(&r->arena, &r->tables, name, at = layout->table.count);
        for (uint32_t i = 0; i < count; i++)
            PUSH(r->roll_arena, layout->table, words[i]);
    }
    return at;
}

/* Whether each place is `*start + step * position`. */
static bool is_regular(const uint32_t *places, uint32_t count, int64_t step, int64_t *start)
{
    bool is_first = true;
    for (uint32_t i = 0; i < count; i++) {
        if (places[i] == NO_SLOT)
            continue;
        if (!is_first && places[i] != *start + step * i)
            return false;
        *start = places[i] - step * i, is_first = false;
    }
    return true;
}

static bool is_served(Reads block, uint32_t lane, uint32_t start)
{
    return block.places[lane] == start + lane && !block.turns[lane];
}

/* The start of the load that serves the most lanes. */
static uint32_t best_start(Reads block, uint32_t otherwise)
{
    uint32_t best = otherwise;
    for (uint32_t i = 0, most = 0; i < BLOCK && most < BLOCK - i; i++) {
        uint32_t served = 0;
        for (uint32_t j = i; block.places[i] != NO_SLOT && j < BLOCK; j++)
            served += is_served(block, j, block.places[i] - i);
        if (served > most)
            best = block.places[i] - i, most = served;
    }
    return best;
}

static void add_patches(Arena *arena, Reads block, uint32_t start, uint32_t base, Numbers *patches)
{
    for (uint32_t i = 0, done = 0; i < BLOCK; i++) {
        if (block.places[i] == NO_SLOT || is_served(block, i, start) || done >> i & 1)
            continue;
        uint32_t line = block.places[i] / BLOCK * BLOCK,
                 patch[PATCH_WORDS] = {line - base, 0, block.turns[i]};
        for (uint32_t j = i; j < BLOCK; j++) {
            if (block.places[j] - line >= BLOCK || block.turns[j] != block.turns[i])
                continue;
            patch[1] |= 1U << j;
            patch[3 + j / BYTES_PER_WORD] |= (block.places[j] - line) << 8 * (j % BYTES_PER_WORD);
        }
        for (size_t j = 0; j < PATCH_WORDS; j++)
            PUSH(arena, *patches, patch[j]);
        done |= patch[1];
    }
}

/* The heads of the blocks and then their patches, or nothing if there would be over `most`. */
static Numbers find_patches(Arena *arena, Reads all, uint32_t span, uint32_t base, uint32_t most)
{
    Numbers words = {0};
    uint32_t blocks = span / BLOCK, heads = 2 * blocks + 1;
    while (words.count < heads)
        PUSH(arena, words, heads);
    for (uint32_t b = 0; b < blocks; b++) {
        Reads block = {all.places + (size_t)b * BLOCK, all.turns + (size_t)b * BLOCK};
        uint32_t start = best_start(block, base);
        add_patches(arena, block, start, base, &words);
        words.at[2 * (size_t)b + 1] = start - base, words.at[2 * (size_t)b + 2] = words.count;
    }
    return (words.count - heads) / PATCH_WORDS > most ? (Numbers){0} : words;
}

/* A lane that does not care reads what a neighbour does. Says whether each block then reads one
 * line. */
static bool fill_index(const uint32_t *places, uint32_t span, uint32_t base, uint32_t *index)
{
    bool is_spread = true;
    for (uint32_t first = 0; first < span; first += BLOCK) {
        uint32_t any = base;
        for (uint32_t i = first; i < first + BLOCK; i++)
            any = places[i] == NO_SLOT ? any : places[i];
        for (uint32_t i = first; i < first + BLOCK; i++) {
            index[i] = (places[i] == NO_SLOT ? any : places[i]) - base;
            is_spread &= index[i] / BLOCK == (any - base) / BLOCK;
        }
    }
    return is_spread;
}

static const char *irregular_text(Roller *r, Reads all, uint32_t span, bool has_turns)
{
    Arena *arena = &r->arena;
    uint32_t base = NO_SLOT, *index = NEW(arena, uint32_t, span);
    for (uint32_t i = 0; i < span; i++)
        base = MIN(base, all.places[i]);
    base = base / BLOCK * BLOCK - BLOCK;
    bool is_spread = fill_index(all.places, span, base, index) && !has_turns;
    Numbers patches =
        find_patches(arena, all, span, base,
                     span / BLOCK * (is_spread ? 1 : MOST_PATCHES_PER_BLOCK) / (is_spread ? 2 : 1));
    if (has_turns && !patches.count)
        return NULL;
    uint32_t at = shared_table(r, index, span);
    if (!patches.count)
        return format(arena, "w_%s(%u, %u)", is_spread ? "spread" : "wired", base, at);
    uint32_t heads = shared_table(r, patches.at, patches.count);
    return has_turns ? format(arena, "w_turned(%u, %u, %u, %u)", base, at, heads,
                              shared_table(r, all.turns, span))
                     : format(arena, "w_patched(%u, %u, %u)", base, at, heads);
}

static const char *unturned_text(Roller *r, const uint32_t *places, uint32_t span)
{
    int64_t start = 0;
    if (is_regular(places, span, 0, &start))
        return format(&r->arena, "w_same(%u)", (uint32_t)start);
    if (is_regular(places, span, 1, &start) && start >= 0 && start + span <= r->roll->bank_words)
        return format(&r->arena, "w_along(%u)", (uint32_t)start);
    return irregular_text(r, (Reads){places, NEW(&r->arena, uint32_t, span)}, span, false);
}

void choose_reading(Roller *r, const Kind *kind, Inlet *inlet)
{
    uint32_t span = kind->span, turned = 0, *words = NEW(&r->arena, uint32_t, span);
    for (uint32_t m = 0; m < members_of(kind); m++) {
        words[kind->position[m]] = inlet->places ? inlet->taps[m].turn : inlet->taps[m].word;
        turned += inlet->taps[m].turn != 0;
    }
    int64_t place = 0;
    inlet->only_place = inlet->places && !turned && is_regular(inlet->places, span, 0, &place)
                            ? (uint32_t)place
                            : NO_SLOT;
    if (!inlet->places)
        inlet->text = format(&r->arena, "w_fixed(%u)", shared_table(r, words, span));
    else if (!turned)
        inlet->text = unturned_text(r, inlet->places, span);
    else if (turned * MOST_TURNED_SHARE >= span ||
             !(inlet->text = irregular_text(r, (Reads){inlet->places, words}, span, true)))
        inlet->text = format(&r->arena, "w_turn(%s, w_fixed(%u))",
                             unturned_text(r, inlet->places, span), shared_table(r, words, span));
}
