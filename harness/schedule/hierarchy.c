/* Counts the instances that each module has in the flat design, as ScaleRTL does (Tong's
 * dissertation, section 3.3.1), but counts equal modules together: generators give each copy a name
 * of its own, and often a number of its own too.
 *
 * A module with enough instances to fill lanes is kept. Inside one that is, keeping another saves
 * its copies' code and costs a trip through memory for each port, so few or small ones are not. */
#include "schedule/owners.h"

#include "base/cache.h"

enum { FULL_LANES = 16, MOST_WASTED_NODES = 256 };

typedef struct {
    Key shape;
    uint32_t first_equal; /* among the modules */
    uint64_t own, flat;   /* nodes, without and with those of its instances */
    uint64_t distinct;    /* as `flat`, with equal instances of one parent counted once */
    uint64_t instances, with_equals;
} Facts;

typedef struct {
    Arena arena;
    Facts *facts; /* by module */
    Map by_address;
} Counter;

static const char *address_of(Counter *c, const Module *module)
{
    return format(&c->arena, "%p", (const void *)module);
}

static Facts *child_of(Counter *c, const Module *parent, uint32_t instance)
{
    uint32_t index = 0;
    map_get(&c->by_address, address_of(c, parent->instances.at[instance].module), &index);
    return &c->facts[index];
}

/* A sum, since the order of a module's cells follows their names. Constants are left out, since
 * each instance can have its own. */
static void measure(Counter *c, const Module *m, Facts *facts)
{
    EACH_NODE (ref, &m->graph) {
        const Node *node = &m->graph.nodes.at[ref];
        if (node->op == OP_CONST)
            continue;
        Key key = node->op == OP_INSTANCE ? child_of(c, m, node->imm)->shape : (Key){0};
        key_bytes(&key, (const uint32_t[]){node->op, node->width}, 2 * sizeof(uint32_t));
        facts->shape.low += key.low, facts->shape.high += key.high;
        facts->own += node->count && node->op != OP_INSTANCE && node->op != OP_OUTPUT &&
                      node->op != OP_SLICE && node->op != OP_CONCAT;
    }
    facts->flat = facts->distinct = facts->own;
}

/* By instance: how many of the module's instances are equal to it. Adds them to its sizes. */
static uint32_t *count_children(Counter *c, const Module *m, Facts *facts, uint32_t *tally)
{
    uint32_t *copies = NEW(&c->arena, uint32_t, m->instances.count);
    for (uint32_t i = 0; i < m->instances.count; i++) {
        const Facts *child = child_of(c, m, i);
        facts->flat += child->flat;
        facts->distinct += tally[child->first_equal]++ ? 0 : child->distinct;
    }
    for (uint32_t i = 0; i < m->instances.count; i++)
        copies[i] = tally[child_of(c, m, i)->first_equal];
    for (uint32_t i = 0; i < m->instances.count; i++)
        tally[child_of(c, m, i)->first_equal] = 0;
    return copies;
}

double choose_repeated(Netlist *netlist)
{
    uint32_t count = netlist->modules.count;
    Counter c = {0};
    c.facts = NEW(&c.arena, Facts, count);
    uint32_t *tally = NEW(&c.arena, uint32_t, count), **copies = NEW(&c.arena, uint32_t *, count);
    Map by_shape = {0};
    /* Each module comes after those that it instantiates, and so the top is the last. */
    for (uint32_t i = 0; i < count; i++) {
        const Module *m = netlist->modules.at[i];
        Facts *facts = &c.facts[i];
        map_put(&c.arena, &c.by_address, address_of(&c, m), i);
        measure(&c, m, facts);
        copies[i] = count_children(&c, m, facts, tally);
        const char *shape = key_hex(&c.arena, facts->shape);
        if (!map_get(&by_shape, shape, &facts->first_equal))
            map_put(&c.arena, &by_shape, shape, facts->first_equal = i);
        facts->instances = m == netlist->top;
    }
    for (uint32_t i = count; i--;) {
        for (uint32_t j = 0; j < netlist->modules.at[i]->instances.count; j++)
            child_of(&c, netlist->modules.at[i], j)->instances += c.facts[i].instances;
        c.facts[c.facts[i].first_equal].with_equals += c.facts[i].instances;
    }

    uint64_t all = 1, repeated = 0;
    for (uint32_t i = 0; i < count; i++) {
        Module *m = netlist->modules.at[i];
        uint64_t instances = c.facts[c.facts[i].first_equal].with_equals;
        m->is_repeated = instances >= FEWEST_REPEATS;
        all += c.facts[i].own * c.facts[i].instances;
        repeated += m->is_repeated ? c.facts[i].own * c.facts[i].instances : 0;
        for (uint32_t j = 0; j < m->instances.count; j++) {
            const Facts *child = child_of(&c, m, j);
            uint64_t wasted = copies[i][j] * child->flat - child->distinct;
            m->instances.at[j].is_minor =
                !wasted ||
                (instances >= FULL_LANES && wasted <= MOST_WASTED_NODES + child->distinct);
        }
    }
    arena_free(&c.arena);
    return (double)repeated / (double)all;
}
