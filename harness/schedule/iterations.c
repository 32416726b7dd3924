/* What a generate loop makes is repeated without being a module, and so is all that a front end has
 * flattened. It is found by its place in the source.
 *
 * The top's logic falls into trees: a node belongs to the tree that holds all of its users, or else
 * starts one. A tree gets an owner if its root is one of many from the same line, and is a register
 * or feeds another owner. */
#include "schedule/owners.h"

#include "base/file.h"

#include <string.h>

enum { FEWEST_ITERATIONS = 32, BUS_PARTS = 8 };

typedef struct {
    Arena arena;
    Module *module;
    Node *nodes;
    Ref *root;      /* by node */
    uint32_t *line; /* by root: among `counts`, where 0 stands for one that stays with the top */
    Numbers counts;
    Map lines;
} Finder;

static bool is_wiring(const Node *node)
{
    return node->op == OP_SLICE || node->op == OP_CONCAT;
}

/* A memory stays in one piece, and a bus holds many iterations. */
static bool can_be_owned(const Node *node)
{
    return node->owner == TOP_OWNER && node->count && node->op != OP_READ &&
           (node->op == OP_NEXT || !op_is(node->op, IS_EFFECT)) &&
           (node->op != OP_CONCAT || node->count < BUS_PARTS);
}

static void count_root(Finder *f, Ref ref)
{
    const Node *node = &f->nodes[ref];
    Where where = node_where(node);
    if (!where.line)
        return;
    const char *key = format(&f->arena, "%s:%u %u %u", where.file, where.line, node->op,
                             f->nodes[node->arg[0]].width);
    if (!map_get(&f->lines, key, &f->line[ref])) {
        map_put(&f->arena, &f->lines, key, f->line[ref] = f->counts.count);
        PUSH(&f->arena, f->counts, 0);
    }
    f->counts.at[f->line[ref]]++;
}

static void find_trees(Finder *f)
{
    PUSH(&f->arena, f->counts, 0);
    EACH_NODE_BACKWARDS (ref, &f->module->graph) {
        const Node *node = &f->nodes[ref];
        if (f->root[ref] == NONE || !can_be_owned(node))
            f->root[ref] = ref;
        bool is_root = f->root[ref] == ref,
             holds_operands = can_be_owned(node) && !(is_root && is_wiring(node));
        if (is_root && holds_operands)
            count_root(f, ref);
        for (uint32_t i = 0; i < node->count; i++) {
            Ref arg = node->arg[i], *root = &f->root[arg];
            *root = holds_operands && (*root == NONE || *root == f->root[ref]) ? f->root[ref] : arg;
        }
    }
}

/* One line may make several signals in each iteration. Those of one name stand together. */
static Owner owner_for(const Finder *f, const Node *root)
{
    const Module *m = f->module;
    const char *path = root->op == OP_NEXT ? m->registers.at[root->imm].name : root->where->signal;
    const char *dot = path ? strrchr(path, '.') : NULL;
    Where where = node_where(root);
    return (Owner){format(m->arena, "%s:%u", path_name(where.file), where.line),
                   dot    ? format(m->arena, "%s %s", dot, path)
                   : path ? path
                          : "",
                   SIDE_ANY};
}

uint32_t own_loops(Module *module)
{
    uint32_t count = module->graph.nodes.count, owned = 0;
    Finder f = {.module = module, .nodes = module->graph.nodes.at};
    f.root = NEW(&f.arena, Ref, count);
    f.line = NEW(&f.arena, uint32_t, count);
    bool *is_owned = NEW(&f.arena, bool, count), *feeds_owner = NEW(&f.arena, bool, count);
    find_trees(&f);
    EACH_NODE_BACKWARDS (ref, &module->graph) {
        Node *node = &f.nodes[ref];
        if (f.counts.at[f.line[ref]] >= FEWEST_ITERATIONS &&
            (node->op == OP_NEXT || feeds_owner[ref])) {
            is_owned[ref] = true;
            node->owner = add_owner(module, owner_for(&f, node));
        }
        is_owned[ref] = is_owned[f.root[ref]], node->owner = f.nodes[f.root[ref]].owner;
        owned += is_owned[ref];
        for (uint32_t i = 0; i < node->count; i++)
            feeds_owner[node->arg[i]] |=
                is_owned[ref] || node->owner != TOP_OWNER || (feeds_owner[ref] && is_wiring(node));
    }
    arena_free(&f.arena);
    return owned;
}
