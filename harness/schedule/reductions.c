/* A sum or a checksum over many instances is one long chain, which is neither repeated nor
 * parallel. Its operation is associative, so it is rebuilt as a tree whose nodes are owners.
 * Neighbouring nodes take neighbouring terms, and so a level is a few contiguous loads. */

#include "opt/passes.h"
#include "schedule/owners.h"

enum { FEWEST_TERMS = 32, ABREAST = 16, MOST_TERMS_EACH = 8 };

typedef struct {
    Arena arena;
    const Node *nodes;
    Ref *map;
    bool *is_inner; /* by node: its one user continues its reduction */
    Numbers stack;
} Reducer;

static bool is_associative(Op op)
{
    return op == OP_ADD || op == OP_XOR || op == OP_OR || op == OP_AND;
}

/* From the last to the first. Constants go to `fixed`. */
static Numbers terms_of(Reducer *r, Ref root, Numbers *fixed)
{
    Numbers terms = {0};
    PUSH(&r->arena, r->stack, root);
    while (r->stack.count) {
        const Ref *args = r->nodes[r->stack.at[--r->stack.count]].arg;
        for (uint32_t i = 0; i < 2; i++) {
            if (r->is_inner[args[i]])
                PUSH(&r->arena, r->stack, args[i]);
            if (!r->is_inner[args[1 - i]])
                PUSH(&r->arena, *(r->nodes[args[1 - i]].op == OP_CONST ? fixed : &terms),
                     r->map[args[1 - i]]);
        }
    }
    return terms;
}

static Ref combine(Builder *b, Op op, const Ref *terms, size_t count, size_t stride)
{
    Ref sum = terms[0];
    for (size_t i = 1; i < count; i++)
        sum = binary(b, op, sum, terms[i * stride]);
    return sum;
}

static Ref reduce(Builder *b, Ref old, Node node, void *context)
{
    Reducer *r = context;
    Numbers fixed = {0},
            terms = is_associative(node.op) && !r->is_inner[old] ? terms_of(r, old, &fixed) : fixed;
    if (terms.count < FEWEST_TERMS)
        return r->map[old] = build(b, node);
    for (uint32_t i = 0, j = terms.count - 1; i < j; i++, j--) {
        Ref term = terms.at[i];
        terms.at[i] = terms.at[j], terms.at[j] = term;
    }
    Owner owner = b->module->owners.at[node.owner];
    owner.name = "$reduction", owner.side = node.owner == TOP_OWNER ? SIDE_ANY : owner.side;
    while (terms.count >= FEWEST_TERMS) {
        uint32_t each = MIN(MOST_TERMS_EACH, terms.count / ABREAST), first = 0, made = 0;
        for (; first + each * ABREAST <= terms.count; first += each * ABREAST) {
            for (uint32_t i = 0; i < ABREAST; i++) {
                b->owner = add_owner(b->module, owner);
                terms.at[made++] = combine(b, node.op, terms.at + first + i, each, ABREAST);
            }
        }
        while (first < terms.count)
            terms.at[made++] = terms.at[first++];
        terms.count = made;
    }
    for (uint32_t i = 0; i < fixed.count; i++)
        PUSH(&r->arena, terms, fixed.at[i]);
    b->owner = node.owner == TOP_OWNER ? add_owner(b->module, owner) : node.owner;
    return r->map[old] = combine(b, node.op, terms.at, terms.count, 1);
}

void own_reductions(Module *module)
{
    Reducer r = {.nodes = module->graph.nodes.at};
    r.map = NEW(&r.arena, Ref, module->graph.nodes.count);
    r.is_inner = NEW(&r.arena, bool, module->graph.nodes.count);
    Users users = find_users(&r.arena, &module->graph);
    EACH_NODE (ref, &module->graph) {
        const Node *node = &r.nodes[ref],
                   *user =
                       &r.nodes[user_count(users, ref) == 1 ? users.at[users.first[ref]] : NONE];
        r.is_inner[ref] =
            is_associative(node->op) && user->op == node->op && user->owner == node->owner;
    }
    rewrite(module, NULL, reduce, &r);
    arena_free(&r.arena);
    remove_dead(module);
}
