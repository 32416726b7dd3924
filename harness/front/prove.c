/* Shows that a condition never holds, by trying both values of one bit after another until its
 * gates give 0. It gives up after a fixed amount of work. */
#include "front/lower.h"

enum { MOST_WORK = 20000, MOST_GUESSES = 200 };
typedef enum { ZERO, ONE, OPEN } Bit;

typedef struct {
    const Lowering *l;
    bool sees_wires;
    uint64_t guessed[MOST_GUESSES];
    Bit guess[MOST_GUESSES];
    uint32_t guesses, work;
    uint64_t wanted; /* the first bit that was missed */
} Prover;

static Bit bit_of(Prover *p, Ref ref, uint32_t i);

static Bit opposite(Bit x)
{
    return x == OPEN ? OPEN : x == ONE ? ZERO : ONE;
}

static Bit guessed_bit(Prover *p, uint64_t key)
{
    for (uint32_t i = 0; i < p->guesses; i++)
        if (p->guessed[i] == key)
            return p->guess[i];
    p->wanted = p->wanted ? p->wanted : key;
    return OPEN;
}

static Bit equality(Prover *p, const Node *node)
{
    Bit all = ONE;
    for (uint32_t i = 0; i < width_of(&p->l->b, node->arg[0]); i++) {
        Bit x = bit_of(p, node->arg[0], i), y = bit_of(p, node->arg[1], i);
        if (x == OPEN || y == OPEN)
            all = OPEN;
        else if (x != y)
            return ZERO;
    }
    return all;
}

static Bit gate(Prover *p, const Node *node, uint32_t i)
{
    Bit x = bit_of(p, node->arg[0], i), decisive = node->op == OP_OR ? ONE : ZERO;
    if (node->op != OP_XOR && x == decisive)
        return x;
    Bit y = bit_of(p, node->arg[1], i);
    if (node->op != OP_XOR && y == decisive)
        return y;
    if (x == OPEN || y == OPEN)
        return OPEN;
    return node->op == OP_XOR ? (Bit)(x != y) : x;
}

static Bit evaluated(Prover *p, Ref ref, uint32_t i)
{
    const Builder *b = &p->l->b;
    const Node *node = at(b, ref);
    const Note *note = note_of(p->l, ref);
    uint32_t part = 0;
    switch (node->op) {
    case OP_CONST:
        return (Bit)bits_get(node->bits, i);
    case OP_NOT:
        return opposite(bit_of(p, node->arg[0], i));
    case OP_AND:
    case OP_OR:
    case OP_XOR:
        return gate(p, node, i);
    case OP_MUX: {
        Bit select = bit_of(p, node->arg[MUX_SELECT], 0);
        return select == OPEN ? OPEN : bit_of(p, node->arg[select ? MUX_THEN : MUX_ELSE], i);
    }
    case OP_SLICE:
        return bit_of(p, node->arg[0], node->imm + i);
    case OP_CONCAT:
        while (i >= width_of(b, node->arg[part]))
            i -= width_of(b, node->arg[part++]);
        return bit_of(p, node->arg[part], i);
    default:
        break;
    }
    if (node->op == OP_EQ && match(b, node->arg[1], OP_CONST))
        return equality(p, node);
    if (!note || note->kind != READS)
        return guessed_bit(p, pair_key(ref, i));
    if (p->sees_wires)
        return bit_of(p, node->arg[0], i);
    return guessed_bit(p, pair_key(~note->signal->number, note->low + i));
}

static Bit bit_of(Prover *p, Ref ref, uint32_t i)
{
    if (++p->work > MOST_WORK)
        return OPEN;
    uint64_t wanted = p->wanted;
    Bit bit = evaluated(p, ref, i);
    if (bit != OPEN)
        p->wanted = wanted;
    return bit;
}

static bool refute(Prover *p, Ref ref)
{
    p->wanted = 0;
    Bit bit = bit_of(p, ref, 0);
    if (bit != OPEN || p->work > MOST_WORK || p->guesses == MOST_GUESSES)
        return bit == ZERO;
    uint32_t last = p->guesses++;
    p->guessed[last] = p->wanted;
    p->guess[last] = ZERO;
    bool is_refuted = refute(p, ref);
    p->guess[last] = ONE;
    is_refuted = is_refuted && refute(p, ref);
    p->guesses = last;
    return is_refuted;
}

bool is_never(Lowering *l, Term condition, bool sees_wires)
{
    if (condition.ref == NONE)
        return !condition.bits;
    return refute(&(Prover){.l = l, .sees_wires = sees_wires}, condition.ref);
}
