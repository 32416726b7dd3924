/* Makes registers and latches of what processes have left in a variable. Neighbouring bits that one
 * process treats alike are one register. Bits that several blocks assign at one edge are one too,
 * if the blocks can be shown never to disagree. */
#include "front/lower.h"

#include <stdlib.h>

typedef struct {
    Lowering *l;
    Signal *signal;
    uint32_t low, width;
    Index known;
    LIST(Piece) found;
} Hold;

/* For the bits of `ref` from `start` on. The value is left out where `when` is true. */
static Piece find_hold(Hold *h, Ref ref, uint32_t start)
{
    Lowering *l = h->l;
    const Node node = *at(&l->b, ref);
    const Note *note = note_of(l, ref);
    if (note && note->kind == READS && note->signal == h->signal && note->low + start == h->low)
        return (Piece){integer(l, h->width, 0), FALSE_TERM, h->low};
    if (node.op == OP_SLICE)
        return find_hold(h, node.arg[0], start + node.imm);
    for (uint32_t i = 0, low = 0; node.op == OP_CONCAT && low <= start;
         low += width_of(&l->b, node.arg[i++]))
        if (start + h->width <= low + width_of(&l->b, node.arg[i]))
            return find_hold(h, node.arg[i], start - low);
    Piece result = {.when = TRUE_TERM, .low = h->low};
    uint32_t known = node.op == OP_MUX ? index_get(&h->known, pair_key(ref, start)) : 0;
    if (node.op != OP_MUX || known)
        return known && known <= h->found.count ? h->found.at[known - 1] : result;
    Piece arms[] = {find_hold(h, node.arg[MUX_THEN], start),
                    find_hold(h, node.arg[MUX_ELSE], start)};
    if (!is_true(arms[0].when) || !is_true(arms[1].when)) {
        for (uint32_t i = 0; i < 2; i++)
            if (is_true(arms[i].when))
                arms[i].value = part(l, as_term(l, node.arg[MUX_THEN + i]), start, h->width);
        result = choose_piece(l, h->signal, as_term(l, node.arg[MUX_SELECT]), arms[0], arms[1]);
    }
    PUSH(&l->scratch, h->found, result);
    index_put(&l->scratch, &h->known, pair_key(ref, start), h->found.count);
    return result;
}

Piece without_hold(Lowering *l, Signal *signal, uint32_t low, Term value)
{
    Hold h = {.l = l, .signal = signal, .low = low, .width = value.width};
    Piece piece = value.ref == NONE ? (Piece){.when = TRUE_TERM} : find_hold(&h, value.ref, 0);
    return is_true(piece.when) && !piece.value.width ? (Piece){value, TRUE_TERM, low} : piece;
}

const char *row_name(Lowering *l, const Signal *signal, uint32_t bit)
{
    const char *name = signal->name;
    for (const AstType *type = type_of(signal->variable); type->kind == TYPE_ARRAY;
         type = element_of(type)) {
        long long place = bit / element_of(type)->width;
        bit %= element_of(type)->width;
        name = format(l->b.module->arena, "%s[%lld]", name,
                      type->right + (type->left < type->right ? -place : place));
    }
    return name;
}

static Term new_register(Lowering *l, Signal *signal, const Update *u, uint32_t low, uint32_t width)
{
    l->statement = u->source;
    set_origin(l, u->source, signal);
    uint32_t index =
        add_register(l->b.module, (Register){row_name(l, signal, low), width, NULL, 0});
    PUSH(&l->arena, l->states, (State){{signal, low}, NONE});
    Term state = as_term(l, source(&l->b, OP_REG, width, index));
    add_driver(l, signal, low, state);
    return state;
}

static void set_next(Lowering *l, const Update *u, Term next)
{
    uint32_t index = l->states.count - 1;
    const Ref args[] = {as_ref(l, next), u->clock};
    l->states.at[index].next = u->clock == NONE ? as_ref(l, u->loaded) : args[0];
    if (!is_false(u->active) || u->clock == NONE) {
        Numbers async = {0};
        PUSH(&l->scratch, async, as_ref(l, u->active));
        PUSH(&l->scratch, async, as_ref(l, u->loaded));
        for (uint32_t i = 0; i < u->triggers.count; i++)
            PUSH(&l->scratch, async, u->triggers.at[i]);
        effect(&l->b, OP_ASYNC, index, async.at, async.count);
    }
    effect(&l->b, OP_NEXT, index, args, u->clock == NONE ? 1 : 2);
}

static uint32_t end_of(const Update *u)
{
    return u->low + u->value.width;
}

static bool continues(const Lowering *l, const Signal *signal, const Update *low,
                      const Update *high)
{
    return high->low == end_of(low) && high->low % signal->row_width && high->low % WIDEST_VALUE &&
           high->process == low->process && is_same(high->active, low->active) &&
           high->triggers.count == low->triggers.count &&
           is_constant(l, high->loaded) == is_constant(l, low->loaded);
}

/* Of `count` updates that continue each other. */
static void make_one(Lowering *l, Signal *signal, const Update *updates, uint32_t count)
{
    Update all = updates[0];
    Term state = new_register(l, signal, &all, all.low, end_of(&updates[count - 1]) - all.low);
    Term *next = NEW(&l->scratch, Term, count), *loaded = NEW(&l->scratch, Term, count);
    for (uint32_t i = 0; i < count; i++) {
        const Update *u = &updates[i];
        next[i] = choose(l, u->when, u->value, part(l, state, u->low - all.low, u->value.width));
        loaded[i] = u->loaded;
    }
    all.loaded = combine(l, loaded, count);
    set_next(l, &all, all.clock == NONE ? state : combine(l, next, count));
}

/* Of `count` updates that overlap, up to the bit `end`. */
static void make_shared(Lowering *l, Signal *signal, const Update *updates, uint32_t count,
                        uint32_t end)
{
    for (uint32_t bit = updates[0].low; bit < end; bit++) {
        Term next = new_register(l, signal, updates, bit, 1), any = FALSE_TERM;
        for (const Update *u = updates; u < updates + count; u++) {
            if (bit < u->low || bit >= end_of(u))
                continue;
            Piece own = without_hold(l, signal, bit, part(l, u->value, bit - u->low, 1));
            Term when = both(l, u->when, own.when);
            Term differs = both(l, both(l, any, when), apply(l, OP_XOR, next, own.value));
            PUSH(&l->arena, l->races, (Race){differs, signal, u->source});
            next = choose(l, when, own.value, next);
            any = either(l, any, when);
        }
        set_next(l, updates, next);
    }
}

static int by_place(const void *left, const void *right)
{
    const Update *x = left, *y = right;
    uint64_t first = pair_key(x->low, x->process), second = pair_key(y->low, y->process);
    return (first > second) - (first < second);
}

void make_registers(Lowering *l, Signal *signal)
{
    Update *all = signal->updates.at;
    uint32_t total = signal->updates.count;
    if (total > 1)
        qsort(all, total, sizeof *all, by_place);
    for (uint32_t first = 0, count; first < total; first += count) {
        const Update *u = all + first;
        uint32_t end = end_of(u);
        bool can_share = u->clock != NONE && is_false(u->active);
        for (count = 1; first + count < total && u[count].low < end; count++) {
            end = MAX(end, end_of(&u[count]));
            can_share &= u[count].clock == u->clock && is_false(u[count].active);
        }
        if (count > 1 && can_share && signal->is_read) {
            make_shared(l, signal, u, count, end);
            continue;
        }
        /* Others that overlap become several drivers, which buses.c refuses. */
        count = 1;
        while (first + count < total && continues(l, signal, &u[count - 1], &u[count]) &&
               (first + count + 1 == total || u[count + 1].low >= end_of(&u[count])))
            count++;
        make_one(l, signal, u, count);
    }
}
