/* Makes each value that an owner takes from outside into pins: slices of at most a word, which lie
 * within one word of their source. Constants are cut to the same lengths, so that an instance at
 * the edge of an array, with an input tied off, still looks like the others.
 *
 * Slices and concatenations are looked through, so a packed bus costs nothing. Where a pin would
 * have several sources, an adapter joins them: an owner of its own, which may be repeated in turn.
 *
 * Afterwards a register has the owner of its next value, and an output has a node for each word. */
#include "ir/build.h"
#include "roll/kinds.h"

typedef struct {
    Ref old;
    uint32_t start, width;
} Piece;

typedef struct {
    Builder b;
    const Node *nodes;
    Ref *map;
    uint32_t **starts; /* by concatenation: of its parts, once they are needed */
    Map adapters;      /* by piece */
} Pinner;

static void own_sources(Arena *arena, Module *m)
{
    Node *nodes = m->graph.nodes.at;
    const Ref *next = register_nodes(arena, m, OP_NEXT);
    EACH_NODE (ref, &m->graph)
        if (nodes[ref].op == OP_REG)
            nodes[ref].owner = nodes[next[nodes[ref].imm]].owner;
        else if (nodes[ref].op == OP_INPUT || nodes[ref].op == OP_CONST)
            nodes[ref].owner = NO_OWNER;
}

/* The part of a concatenation in which the piece starts, and as much of the piece as it holds. */
static Piece first_part(Pinner *p, Piece piece)
{
    const Node *node = &p->nodes[piece.old];
    uint32_t *starts = p->starts[piece.old], low = 0;
    if (!starts) {
        starts = p->starts[piece.old] = NEW(&p->b.scratch, uint32_t, node->count + 1);
        for (uint32_t i = 0; i < node->count; i++)
            starts[i + 1] = starts[i] + p->nodes[node->arg[i]].width;
    }
    for (uint32_t high = node->count; high - low > 1;) {
        uint32_t middle = (low + high) / 2;
        *(starts[middle] <= piece.start ? &low : &high) = middle;
    }
    return (Piece){node->arg[low], piece.start - starts[low],
                   MIN(piece.width, starts[low + 1] - piece.start)};
}

static Piece through_wiring(Pinner *p, Piece piece)
{
    for (;;) {
        const Node *node = &p->nodes[piece.old];
        Piece inner = node->op == OP_SLICE
                          ? (Piece){node->arg[0], node->imm + piece.start, piece.width}
                      : node->op == OP_CONCAT ? first_part(p, piece)
                                              : (Piece){0};
        if (inner.width < piece.width)
            return piece;
        piece = inner;
    }
}

static Ref pin(Pinner *p, uint32_t owner, Ref from, uint32_t start, uint32_t width)
{
    p->b.owner = owner;
    return build(&p->b,
                 (Node){.op = OP_SLICE, .width = width, .imm = start, .count = 1, .arg = &from});
}

static Ref take_word(Pinner *p, uint32_t owner, Piece piece, bool may_join);

static Ref join_parts(Pinner *p, uint32_t owner, Piece piece)
{
    Ref parts[WORD_BITS];
    uint32_t count = 0;
    while (piece.width) {
        Piece part = p->nodes[piece.old].op == OP_CONCAT
                         ? first_part(p, piece)
                         : (Piece){piece.old, piece.start,
                                   MIN(piece.width, WORD_BITS - piece.start % WORD_BITS)};
        parts[count++] = take_word(p, owner, part, true);
        piece.start += part.width, piece.width -= part.width;
    }
    p->b.owner = owner;
    return concat(&p->b, parts, count);
}

static Ref adapter_for(Pinner *p, uint32_t user, Piece piece)
{
    Module *m = p->b.module;
    const char *key = format(&p->b.scratch, "%u %u %u", piece.old, piece.start, piece.width);
    Ref joined;
    if (!map_get(&p->adapters, key, &joined)) {
        Owner adapter = m->owners.at[user];
        adapter.name = "$adapter";
        joined = join_parts(p, add_owner(m, adapter), piece);
        map_put(&p->b.scratch, &p->adapters, key, joined);
    }
    return joined;
}

static Ref take_word(Pinner *p, uint32_t owner, Piece piece, bool may_join)
{
    piece = through_wiring(p, piece);
    const Node *node = &p->nodes[piece.old];
    if (node->op == OP_CONST) {
        Word bits = 0;
        bits_move(&bits, 0, node->bits, piece.start, piece.width);
        return constant(&p->b, piece.width, &bits);
    }
    if (piece.start % WORD_BITS + piece.width <= WORD_BITS &&
        (node->op != OP_CONCAT || node->owner != TOP_OWNER))
        return pin(p, owner, p->map[piece.old], piece.start, piece.width);
    return may_join ? join_parts(p, owner, piece)
                    : pin(p, owner, adapter_for(p, owner, piece), 0, piece.width);
}

static Piece word_of(Piece piece, uint32_t i)
{
    return (Piece){piece.old, piece.start + i * WORD_BITS,
                   MIN(WORD_BITS, piece.width - i * WORD_BITS)};
}

static Ref take(Pinner *p, uint32_t owner, Piece piece)
{
    piece = through_wiring(p, piece);
    const Node *node = &p->nodes[piece.old];
    if (node->owner == owner && node->op != OP_CONCAT)
        return pin(p, owner, p->map[piece.old], piece.start, piece.width);
    Ref *parts = NEW(&p->b.scratch, Ref, words_for(piece.width));
    for (uint32_t i = 0; i < words_for(piece.width); i++)
        parts[i] = take_word(p, owner, word_of(piece, i), owner == TOP_OWNER);
    p->b.owner = owner;
    return concat(&p->b, parts, words_for(piece.width));
}

static Piece whole(const Pinner *p, Ref old)
{
    return (Piece){old, 0, p->nodes[old].width};
}

static void give_output(Pinner *p, Piece value, uint32_t first_word)
{
    for (uint32_t i = 0; i < words_for(value.width); i++) {
        uint32_t owner = add_owner(p->b.module, (Owner){"$output", "", SIDE_HOST});
        Ref word = take_word(p, owner, word_of(value, i), true);
        p->b.owner = owner;
        effect(&p->b, OP_OUTPUT, first_word + i, &word, 1);
    }
}

static Ref with_pins(Pinner *p, Node node)
{
    if (node.op == OP_SLICE &&
        (node.owner == TOP_OWNER || p->nodes[node.arg[0]].owner != node.owner))
        return take(p, node.owner, (Piece){node.arg[0], node.imm, node.width});
    Ref *args = NEW(&p->b.scratch, Ref, node.count);
    uint32_t count = 0;
    for (uint32_t i = 0; i < node.count; i++)
        if (p->nodes[node.arg[i]].owner == node.owner)
            args[count++] = p->map[node.arg[i]];
        else if (node.op != OP_KEEP)
            args[count++] = take(p, node.owner, whole(p, node.arg[i]));
    if (node.count)
        node.arg = args, node.count = count;
    p->b.owner = node.owner;
    return build(&p->b, node);
}

void make_pins(Module *flat)
{
    Arena arena = {0};
    own_sources(&arena, flat);
    Pinner p = {.b = build_start(flat, NULL), .nodes = flat->graph.nodes.at};
    p.map = NEW(&arena, Ref, flat->graph.nodes.count);
    p.starts = NEW(&arena, uint32_t *, flat->graph.nodes.count);
    const uint32_t *first_word = first_words(&arena, flat->outputs);
    EACH_NODE (old, &flat->graph) {
        const Node *node = &p.nodes[old];
        p.b.where = node->where;
        if (node->op == OP_OUTPUT)
            give_output(&p, whole(&p, node->arg[0]), first_word[node->imm]);
        else
            p.map[old] = with_pins(&p, *node);
    }
    build_finish(&p.b);
    own_sources(&arena, flat);
    arena_free(&arena);
}
