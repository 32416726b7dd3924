/* Operations on terms. Small constants are worked out here; all else goes to the builder, which
 * folds wide constants and tidies slices as it builds. */
#include "front/lower.h"

#include "ir/rules.h"

#include <string.h>
#include <xxhash.h>

enum { SMALL = 64 };

/* A part of a signal is read by itself, so that it depends on its own drivers alone. */
static Ref notes_rule(Builder *b, const Node *node)
{
    Lowering *l = (Lowering *)b;
    const Note *note = node->op == OP_SLICE ? note_of(l, node->arg[0]) : NULL;
    if (note && note->kind == READS)
        return read_signal(l, note->signal, note->low + node->imm, node->width);
    return note && note->kind == IS_Z ? high_impedance(l, node->width).ref : NONE;
}

Rule *const LOWERING_RULES[] = {fold_rule, notes_rule, slices_rule, NULL};

Ref noted_wire(Lowering *l, Note note, uint32_t width)
{
    note.wire = wire(&l->b, width);
    PUSH(&l->arena, l->notes, note);
    l->b.graph.nodes.at[note.wire].imm = l->notes.count;
    return note.wire;
}

const Note *note_of(const Lowering *l, Ref ref)
{
    const Node *node = match(&l->b, ref, OP_WIRE);
    return node && node->imm ? &l->notes.at[node->imm - 1] : NULL;
}

Term high_impedance(Lowering *l, uint32_t width)
{
    l->has_z = true;
    return (Term){0, noted_wire(l, (Note){.kind = IS_Z}, width), width};
}

static Term small(uint32_t width, uint64_t bits)
{
    return (Term){width < SMALL ? bits & ((UINT64_C(1) << width) - 1) : bits, NONE, width};
}

static int64_t as_signed(Term x)
{
    uint64_t sign = UINT64_C(1) << (x.width - 1);
    return (int64_t)((x.bits ^ sign) - sign);
}

Term as_term(Lowering *l, Ref ref)
{
    const Node *node = at(&l->b, ref);
    if (node->op == OP_CONST && node->width <= SMALL)
        return from_words(l, node->bits, 0, node->width);
    for (uint32_t i = 0; i < l->assumed.count; i++)
        if (l->assumed.at[i].ref == ref)
            return small(1, l->assumed.at[i].level);
    return (Term){0, ref, node->width};
}

Ref as_ref(Lowering *l, Term x)
{
    return x.ref != NONE ? x.ref : number(&l->b, x.width, x.bits);
}

Term integer(Lowering *l, uint32_t width, uint64_t value)
{
    return width <= SMALL ? small(width, value) : as_term(l, number(&l->b, width, value));
}

Term filled(Lowering *l, uint32_t width, bool bit)
{
    return bit && width > SMALL ? as_term(l, ones(&l->b, width))
                                : integer(l, width, bit ? UINT64_MAX : 0);
}

Term from_words(Lowering *l, const Word *words, uint32_t start, uint32_t width)
{
    enum { ON_STACK = 32 };
    if (width && start % WORD_BITS + width <= WORD_BITS)
        return small(width, words[start / WORD_BITS] >> start % WORD_BITS);
    Word few[ON_STACK] = {0};
    Word *copy = words_for(width) <= ON_STACK ? few : NEW(&l->scratch, Word, words_for(width));
    bits_move(copy, 0, words, start, width);
    if (width <= SMALL)
        return small(width, (uint64_t)copy[1] << WORD_BITS | copy[0]);
    return (Term){0, constant(&l->b, width, copy), width};
}

void to_words(const Lowering *l, Term x, Word *words, uint32_t start)
{
    const Word own[] = {(Word)x.bits, (Word)(x.bits >> WORD_BITS)};
    bits_move(words, start, x.ref == NONE ? own : at(&l->b, x.ref)->bits, 0, x.width);
}

bool is_constant(const Lowering *l, Term x)
{
    return x.ref == NONE || match(&l->b, x.ref, OP_CONST);
}

uint32_t used_bits(const Lowering *l, Term x)
{
    if (x.ref != NONE)
        return at(&l->b, x.ref)->span.high;
    return x.bits ? SMALL - (uint32_t)__builtin_clzll(x.bits) : 0;
}

static Term computed(Lowering *l, Op op, Term x, Term y)
{
    switch (op) {
    case OP_AND:
        return small(x.width, x.bits & y.bits);
    case OP_OR:
        return small(x.width, x.bits | y.bits);
    case OP_XOR:
        return small(x.width, x.bits ^ y.bits);
    case OP_ADD:
        return small(x.width, x.bits + y.bits);
    case OP_SUB:
        return small(x.width, x.bits - y.bits);
    case OP_MUL:
        return small(x.width, x.bits * y.bits);
    case OP_EQ:
        return small(1, x.bits == y.bits);
    case OP_LTU:
        return small(1, x.bits < y.bits);
    case OP_LTS:
        return small(1, as_signed(x) < as_signed(y));
    default: {
        Word words[3][2] = {{0}};
        to_words(l, x, words[0], 0);
        to_words(l, y, words[1], 0);
        const Value args[] = {{words[0], x.width}, {words[1], y.width}};
        evaluate(op, &(Call){words[2], x.width, 0, 2, args});
        return from_words(l, words[2], 0, x.width);
    }
    }
}

Term apply(Lowering *l, Op op, Term x, Term y)
{
    if (x.ref == NONE && y.ref == NONE)
        return computed(l, op, x, y);
    Ref left = as_ref(l, x);
    return as_term(l, binary(&l->b, op, left, as_ref(l, y)));
}

Term invert(Lowering *l, Term x)
{
    return x.ref == NONE ? small(x.width, ~x.bits) : as_term(l, unary(&l->b, OP_NOT, x.ref));
}

Term truth(Lowering *l, Term x)
{
    return x.ref == NONE ? small(1, x.bits != 0) : as_term(l, nonzero(&l->b, x.ref));
}

Term both(Lowering *l, Term x, Term y)
{
    if (is_true(x) || is_false(y))
        return y;
    return is_true(y) || is_false(x) ? x : apply(l, OP_AND, x, y);
}

Term either(Lowering *l, Term x, Term y)
{
    if (is_false(x) || is_true(y))
        return y;
    return is_false(y) || is_true(x) ? x : apply(l, OP_OR, x, y);
}

Term equals_number(Lowering *l, Term x, uint64_t value)
{
    if (x.width < SMALL && value >> x.width)
        return FALSE_TERM;
    return apply(l, OP_EQ, x, integer(l, x.width, value));
}

Term choose(Lowering *l, Term select, Term then, Term otherwise)
{
    if (is_true(select) || is_same(then, otherwise))
        return then;
    if (is_false(select))
        return otherwise;
    Ref first = as_ref(l, then);
    return as_term(l, mux(&l->b, select.ref, first, as_ref(l, otherwise)));
}

Term choose_flag(Lowering *l, Term select, Term then, Term otherwise)
{
    if (select.ref == NONE || is_same(then, otherwise))
        return choose(l, select, then, otherwise);
    Term opposite = invert(l, select);
    if (is_true(then) || is_same(then, select))
        return either(l, select, otherwise);
    if (is_false(then) || is_same(then, opposite))
        return both(l, opposite, otherwise);
    if (is_true(otherwise) || is_same(otherwise, opposite))
        return either(l, opposite, then);
    if (is_false(otherwise) || is_same(otherwise, select))
        return both(l, select, then);
    return choose(l, select, then, otherwise);
}

Term part(Lowering *l, Term x, uint32_t start, uint32_t width)
{
    if (width == x.width)
        return x;
    if (x.ref == NONE || !width)
        return small(width, width ? x.bits >> start : 0);
    if (is_constant(l, x))
        return from_words(l, at(&l->b, x.ref)->bits, start, width);
    return as_term(l, slice(&l->b, x.ref, start, width));
}

static Term combine_constants(Lowering *l, const Term *parts, uint32_t count)
{
    uint32_t width = 0;
    for (uint32_t i = 0; i < count; i++)
        width += parts[i].width;
    Word few[2] = {0};
    Word *words = width <= SMALL ? few : NEW(&l->scratch, Word, words_for(width));
    for (uint32_t i = 0, start = 0; i < count; start += parts[i++].width)
        to_words(l, parts[i], words, start);
    return from_words(l, words, 0, width);
}

Term combine(Lowering *l, const Term *parts, uint32_t count)
{
    if (count == 1)
        return parts[0];
    Numbers refs = {0};
    for (uint32_t i = 0, run; i < count; i += MAX(run, 1)) {
        for (run = 0; i + run < count && is_constant(l, parts[i + run]);)
            run++;
        Term next = run ? combine_constants(l, parts + i, run) : parts[i];
        if (run == count)
            return next;
        if (next.width)
            PUSH(&l->scratch, refs, as_ref(l, next));
    }
    return refs.count ? as_term(l, concat(&l->b, refs.at, refs.count)) : small(0, 0);
}

Term extend(Lowering *l, Term x, uint32_t width, bool is_signed)
{
    if (width <= x.width)
        return part(l, x, 0, width);
    if (!x.width)
        return integer(l, width, 0);
    if (x.ref == NONE && width <= SMALL)
        return small(width, is_signed ? (uint64_t)as_signed(x) : x.bits);
    return as_term(l, resize(&l->b, as_ref(l, x), width, is_signed));
}

/* Equal tables, such as those of a function that is called several times, are one memory. */
static uint32_t table_memory(Lowering *l, const Term *rows, uint32_t count)
{
    Module *m = l->b.module;
    uint32_t width = rows[0].width;
    size_t stride = words_for(width), bytes = count * stride * sizeof(Word);
    Word *words = NEW(&l->scratch, Word, count * stride);
    for (uint32_t i = 0; i < count; i++)
        to_words(l, rows[i], words + i * stride, 0);
    uint64_t key = XXH3_64bits_withSeed(words, bytes, width);
    uint32_t found = index_get(&l->tables, key);
    const Memory *old = found ? &m->memories.at[found - 1] : NULL;
    if (old && old->width == width && old->depth == count && !memcmp(old->init, words, bytes))
        return found - 1;
    PUSH(m->arena, m->memories,
         (Memory){.name = format(m->arena, "$table%u", l->tables.count),
                  .width = width,
                  .depth = count,
                  .init = arena_copy(m->arena, words, bytes, 1)});
    index_put(&l->arena, &l->tables, key, m->memories.count);
    return m->memories.count - 1;
}

Term look_up(Lowering *l, const Term *rows, uint32_t count, Term index)
{
    if (rows[0].width == 1 && count <= WORD_BITS)
        return part(l, apply(l, OP_SHR, combine(l, rows, count), index), 0, 1);
    uint32_t memory = table_memory(l, rows, count);
    return as_term(l, read_row(&l->b, memory, as_ref(l, index)));
}

static uint64_t own_bit(Ref wire, uint32_t bit)
{
    return pair_key(~wire, bit | 1U << 31);
}

static uint64_t signal_bit(const void *context, Ref wire, uint32_t bit)
{
    const Note *note = note_of(context, wire);
    return note && note->kind == READS ? pair_key(~note->signal->number, note->low + bit)
                                       : own_bit(wire, bit);
}

static uint64_t undriven_bit(const void *context, Ref wire, uint32_t bit)
{
    const Note *note = note_of(context, wire);
    return note && note->kind == READS ? 0 : own_bit(wire, bit);
}

bool is_never(Lowering *l, Term condition, bool sees_wires)
{
    if (condition.ref == NONE)
        return !condition.bits;
    return contradict(l->b.graph.nodes.at, &(Fact){.condition = condition.ref, .value = true},
                      sees_wires ? undriven_bit : signal_bit, l);
}
