/* Shows that some conditions never hold together, by trying both values of one bit after another
 * until the gates of one say no. It gives up after a fixed amount of work. */
#include "ir/rules.h"

enum { MOST_WORK = 20000, MOST_GUESSES = 200 };
typedef enum { ZERO, ONE, OPEN } Bit;

typedef struct {
    const Node *nodes;
    WireBit *wire_bit;
    const void *context;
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
    for (uint32_t i = 0; i < p->nodes[node->arg[0]].width; i++) {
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
    const Node *node = &p->nodes[ref];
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
    case OP_SEXT:
        return bit_of(p, node->arg[0], MIN(i, p->nodes[node->arg[0]].width - 1));
    case OP_CONCAT:
        while (i >= p->nodes[node->arg[part]].width)
            i -= p->nodes[node->arg[part++]].width;
        return bit_of(p, node->arg[part], i);
    default:
        break;
    }
    if (node->op == OP_EQ && p->nodes[node->arg[1]].op == OP_CONST)
        return equality(p, node);
    if (node->op != OP_WIRE)
        return guessed_bit(p, pair_key(ref, i));
    uint64_t key = p->wire_bit(p->context, ref, i);
    return key ? guessed_bit(p, key) : bit_of(p, node->arg[0], i);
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

static bool refute(Prover *p, const Fact *facts)
{
    p->wanted = 0;
    bool is_open = false;
    for (const Fact *fact = facts; fact; fact = fact->parent) {
        Bit bit = bit_of(p, fact->condition, 0);
        if (bit != OPEN && bit != (Bit)fact->value)
            return true;
        is_open |= bit == OPEN;
    }
    if (!is_open || p->work > MOST_WORK || p->guesses == MOST_GUESSES)
        return false;
    uint32_t last = p->guesses++;
    p->guessed[last] = p->wanted;
    p->guess[last] = ZERO;
    bool is_refuted = refute(p, facts);
    p->guess[last] = ONE;
    is_refuted = is_refuted && refute(p, facts);
    p->guesses = last;
    return is_refuted;
}

bool contradict(const Node *nodes, const Fact *facts, WireBit *wire_bit, const void *context)
{
    return refute(&(Prover){.nodes = nodes, .wire_bit = wire_bit, .context = context}, facts);
}
