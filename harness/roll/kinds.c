/* Finds the owners whose logic is equal. Each is walked in an order that depends on its structure
 * alone, which gives its pattern; names, constants and the sources of pins are no part of that.
 *
 * A kind is kept if it has enough members to fill lanes, and enough code to be worth a call. The
 * others join the top. */
#include "roll/kinds.h"
#include "opt/passes.h"
#include "schedule/owners.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

enum { FEWEST_SAVED_NODES = 128 };

/* Effects are walked by rising `shape` and `name`, and then in their order. */
typedef struct {
    uint64_t shape;
    const char *name;
    Ref ref;
} Root;

typedef struct {
    Ref ref;
    uint32_t next_arg;
} Frame;

typedef struct {
    Arena arena;
    Roller *r;
    Node *nodes;
    const Ref *reg_node;
    uint64_t *shapes;    /* by node: a hash of its cone, up to pins and registers */
    uint32_t *memory_of; /* by memory: its number in its owner's pattern, from 1 */
    LIST(Frame) stack;

    /* Of the owner being walked. */
    Graph pattern;
    Numbers refs, facts;
    uint32_t memories;
} Walker;

typedef struct {
    const char *path;
    uint32_t owner;
    const Ref *refs;
} Member;

typedef struct {
    Graph pattern;
    LIST(Member) members;
} Candidate;

static bool is_leaf(const Walker *w, Ref ref)
{
    return w->nodes[ref].op == OP_CONST || is_pin(w->nodes, ref);
}

static Ref operand(const Walker *w, const Node *node, uint32_t i)
{
    bool swaps =
        op_is(node->op, IS_COMMUTATIVE) && w->shapes[node->arg[0]] > w->shapes[node->arg[1]];
    return node->arg[swaps ? 1 - i : i];
}

static void find_shapes(Walker *w)
{
    EACH_NODE (ref, &w->r->flat->graph) {
        const Node *node = &w->nodes[ref];
        bool is_outside = is_leaf(w, ref);
        const uint32_t head[] = {is_outside ? OP_INPUT : node->op, node->width,
                                 !is_outside && node->op == OP_SLICE ? node->imm : 0};
        uint64_t shape = XXH3_64bits(head, sizeof head);
        for (uint32_t i = 0; !is_outside && i < node->count; i++)
            shape = XXH3_64bits_withSeed(&w->shapes[operand(w, node, i)], sizeof shape, shape);
        w->shapes[ref] = shape;
    }
}

static void note_words(Walker *w, const Word *words, size_t count)
{
    XXH128_hash_t hash = XXH3_128bits(words, words ? count * sizeof(Word) : 0);
    Word parts[sizeof hash / sizeof(Word)];
    memcpy(parts, &hash, sizeof hash);
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        PUSH(&w->arena, w->facts, parts[i]);
}

static Ref add_slot(Walker *w, Ref ref, Node node)
{
    const uint32_t head[] = {node.op, node.width, node.imm, node.count};
    for (uint32_t i = 0; i < COUNT_OF(head) + node.count; i++)
        PUSH(&w->arena, w->facts, i < COUNT_OF(head) ? head[i] : node.arg[i - COUNT_OF(head)]);
    PUSH(&w->arena, w->refs, ref);
    PUSH(&w->arena, w->pattern.nodes, node);
    return w->refs.count - 1;
}

static uint32_t number_memory(Walker *w, uint32_t index)
{
    const Memory *memory = &w->r->flat->memories.at[index];
    if (!w->memory_of[index]) {
        w->memory_of[index] = ++w->memories;
        PUSH(&w->arena, w->facts, memory->width);
        PUSH(&w->arena, w->facts, memory->depth);
        note_words(w, memory->init, (size_t)memory->depth * words_for(memory->width));
    }
    return w->memory_of[index] - 1;
}

/* In a pattern, a next value names the slot of its register. */
static void add_node(Walker *w, Ref ref)
{
    const Node *old = &w->nodes[ref];
    Seat *seats = w->r->seats;
    Ref *args = NEW(&w->r->arena, Ref, old->count);
    for (uint32_t i = 0; i < old->count; i++) {
        Ref arg = operand(w, old, i);
        args[i] = is_leaf(w, arg)
                      ? add_slot(w, arg, (Node){.op = OP_INPUT, .width = w->nodes[arg].width})
                      : seats[arg].slot;
    }
    Node node = *old;
    node.arg = args;
    node.imm = old->op == OP_SLICE                         ? old->imm
               : old->op == OP_NEXT                        ? seats[w->reg_node[old->imm]].slot
               : old->op == OP_READ || old->op == OP_WRITE ? number_memory(w, old->imm)
                                                           : 0;
    if (old->op == OP_REG)
        note_words(w, w->r->flat->registers.at[old->imm].init, words_for(old->width));
    seats[ref].slot = add_slot(w, ref, node);
}

static void walk_from(Walker *w, Ref root)
{
    PUSH(&w->arena, w->stack, (Frame){root, 0});
    while (w->stack.count) {
        Frame *top = &w->stack.at[w->stack.count - 1];
        const Node *node = &w->nodes[top->ref];
        if (is_leaf(w, top->ref) || w->r->seats[top->ref].slot) {
            w->stack.count--;
        } else if (top->next_arg < node->count) {
            Ref arg = operand(w, node, top->next_arg++);
            PUSH(&w->arena, w->stack, (Frame){arg, 0});
        } else {
            if (node->op != OP_KEEP)
                add_node(w, top->ref);
            w->stack.count--;
        }
    }
}

static int compare_roots(const void *left, const void *right)
{
    const Root *a = left, *b = right;
    int by_name = strcmp(a->name, b->name);
    return a->shape != b->shape ? (a->shape < b->shape ? -1 : 1)
           : by_name            ? by_name
                                : (a->ref > b->ref) - (a->ref < b->ref);
}

/* Registers come first, then the writes in their order, then what other owners read. */
static void walk_owner(Walker *w, Numbers own)
{
    w->pattern = (Graph){0}, w->refs = (Numbers){0};
    w->facts.count = w->memories = 0;
    add_slot(w, NONE, (Node){.op = OP_WIRE});
    LIST(Root) roots = {0};
    for (uint32_t i = 0; i < own.count; i++) {
        const Node *node = &w->nodes[own.at[i]];
        w->r->seats[own.at[i]].slot = NONE;
        if (node->op == OP_READ || node->op == OP_WRITE)
            w->memory_of[node->imm] = 0;
        const char *name = node->op == OP_NEXT ? w->r->flat->registers.at[node->imm].name : "";
        uint64_t shape = node->op == OP_NEXT    ? w->shapes[own.at[i]] / 2
                         : node->op == OP_WRITE ? UINT64_MAX - 1
                                                : UINT64_MAX;
        if (op_is(node->op, IS_EFFECT))
            PUSH(&w->arena, roots,
                 (Root){shape, strrchr(name, '.') ? strrchr(name, '.') : name, own.at[i]});
    }
    if (roots.count)
        qsort(roots.at, roots.count, sizeof(Root), compare_roots);
    for (uint32_t i = 0; i < roots.count; i++) {
        const Node *node = &w->nodes[roots.at[i].ref];
        if (node->op == OP_NEXT)
            walk_from(w, w->reg_node[node->imm]);
        walk_from(w, roots.at[i].ref);
    }
    for (uint32_t i = 0; i < own.count; i++)
        walk_from(w, own.at[i]);
}

static int compare_members(const void *left, const void *right)
{
    const Member *a = left, *b = right;
    int by_path = natural_order(a->path, b->path);
    return by_path ? by_path : (a->owner > b->owner) - (a->owner < b->owner);
}

static void add_kind(Walker *w, Candidate c)
{
    Roller *r = w->r;
    qsort(c.members.at, c.members.count, sizeof(Member), compare_members);
    const Owner *first = &r->flat->owners.at[c.members.at->owner];
    Kind kind = {.name = first->name, .side = first->side};
    uint32_t size = kind.pattern.nodes.count = c.pattern.nodes.count;
    kind.pattern.nodes.at = arena_copy(&r->arena, c.pattern.nodes.at, size, sizeof(Node));
    for (uint32_t m = 0; m < c.members.count; m++) {
        const Ref *refs = c.members.at[m].refs;
        PUSH(&r->arena, kind.nodes, arena_copy(&r->arena, refs, size, sizeof(Ref)));
        for (Ref slot = 1; slot < size; slot++)
            r->seats[refs[slot]] =
                (Seat){c.members.at->owner == TOP_OWNER ? 0 : r->kinds.count, m, slot};
    }
    if (c.members.at->owner == TOP_OWNER)
        r->kinds.at[0] = kind;
    else
        PUSH(&r->arena, r->kinds, kind);
}

static bool is_worth_keeping(const Roller *r, Candidate c)
{
    return r->flat->owners.at[c.members.at->owner].side == SIDE_DEVICE ||
           (c.members.count >= FEWEST_REPEATS &&
            (uint64_t)c.members.count * c.pattern.nodes.count >= FEWEST_SAVED_NODES);
}

/* By owner: its nodes, or none if nothing that it computes is used. */
static Numbers *nodes_by_owner(Walker *w)
{
    const Module *flat = w->r->flat;
    Numbers *own = NEW(&w->arena, Numbers, flat->owners.count);
    bool *is_used = NEW(&w->arena, bool, flat->owners.count);
    const bool *is_kept = find_live(&w->arena, flat, OP_KEEP);
    EACH_NODE (ref, &flat->graph)
        if (w->r->is_live[ref] && w->nodes[ref].owner != NO_OWNER)
            is_used[w->nodes[ref].owner] = true;
    EACH_NODE (ref, &flat->graph)
        if (is_kept[ref] && w->nodes[ref].owner != NO_OWNER && is_used[w->nodes[ref].owner])
            PUSH(&w->arena, own[w->nodes[ref].owner], ref);
    return own;
}

static void gather_rest(Walker *w, const bool *is_in_kind)
{
    Numbers rest = {0};
    EACH_NODE (ref, &w->r->flat->graph) {
        Node *node = &w->nodes[ref];
        if (node->owner == NO_OWNER || is_in_kind[node->owner])
            continue;
        node->owner = TOP_OWNER;
        if (w->r->is_live[ref])
            PUSH(&w->arena, rest, ref);
    }
    walk_owner(w, rest);
    Candidate top = {.pattern = w->pattern};
    PUSH(&w->arena, top.members, (Member){"", TOP_OWNER, w->refs.at});
    add_kind(w, top);
}

void find_kinds(Roller *r)
{
    Module *flat = r->flat;
    r->is_live = find_live(&r->arena, flat, OP_OUTPUT);
    r->seats = NEW(&r->arena, Seat, flat->graph.nodes.count);
    Walker w = {.r = r, .nodes = flat->graph.nodes.at};
    w.reg_node = register_nodes(&w.arena, flat, OP_REG);
    w.shapes = NEW(&w.arena, uint64_t, flat->graph.nodes.count);
    w.memory_of = NEW(&w.arena, uint32_t, flat->memories.count);
    find_shapes(&w);

    const Numbers *own = nodes_by_owner(&w);
    Candidate *candidates = NEW(&w.arena, Candidate, flat->owners.count);
    Map by_facts = {0};
    for (uint32_t owner = 1, index; owner < flat->owners.count; owner++) {
        if (!own[owner].count)
            continue;
        walk_owner(&w, own[owner]);
        Key key = {.low = flat->owners.at[owner].side};
        key_bytes(&key, w.facts.at, w.facts.count * sizeof(uint32_t));
        const char *facts = key_hex(&w.arena, key);
        if (!map_get(&by_facts, facts, &index)) {
            map_put(&w.arena, &by_facts, facts, index = by_facts.count);
            candidates[index].pattern = w.pattern;
        }
        PUSH(&w.arena, candidates[index].members,
             (Member){flat->owners.at[owner].path, owner, w.refs.at});
    }

    bool *is_in_kind = NEW(&w.arena, bool, flat->owners.count);
    PUSH(&r->arena, r->kinds, (Kind){0});
    for (uint32_t i = 0; i < by_facts.count; i++) {
        if (!is_worth_keeping(r, candidates[i]))
            continue;
        add_kind(&w, candidates[i]);
        for (uint32_t m = 0; m < candidates[i].members.count; m++)
            is_in_kind[candidates[i].members.at[m].owner] = true;
    }
    gather_rest(&w, is_in_kind);
    arena_free(&w.arena);
}
