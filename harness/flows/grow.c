/* Grows a tree as Breiman's CART does: each node takes the split that most lowers the weighted sum
 * of squared errors. */
#include "flows/trees.h"

#include <math.h>
#include <stdlib.h>

/* A leaf holds this share of the weight at least, and a split gains this share of the squared
 * targets. Less would learn the noise of single runs. */
static const double LIGHTEST_LEAF = 0.02, LEAST_GAIN = 2e-6;

typedef struct {
    Arena *arena;
    RegressionTree tree;
    double lightest, least_gain;
} Grower;

typedef struct {
    double weight, sum;
} Mass;

static Mass mass_of(const Example *examples, uint32_t count)
{
    Mass mass = {0};
    for (uint32_t i = 0; i < count; i++)
        mass.weight += examples[i].weight, mass.sum += examples[i].weight * examples[i].target;
    return mass;
}

/* The order is total, so a tree does not depend on the order of the records. */
static int by_feature(const void *left, const void *right, void *feature)
{
    const Example *a = left, *b = right;
    double order = a->features.of[*(uint32_t *)feature] - b->features.of[*(uint32_t *)feature];
    order = order != 0               ? order
            : a->target != b->target ? a->target - b->target
                                     : a->weight - b->weight;
    return (order > 0) - (order < 0);
}

static void grow_node(Grower *g, Example *examples, uint32_t count, uint32_t depth)
{
    Mass all = mass_of(examples, count);
    TreeNode best = {FEATURES, 0, fmax(0, all.sum / all.weight)};
    double best_gain = g->least_gain;
    uint32_t below = 0;
    for (uint32_t f = 0; depth < DEEPEST && f < FEATURES; f++) {
        qsort_r(examples, count, sizeof *examples, by_feature, &f);
        Mass left = {0};
        for (uint32_t i = 1; i < count; i++) {
            double low = examples[i - 1].features.of[f], high = examples[i].features.of[f];
            left.weight += examples[i - 1].weight,
                left.sum += examples[i - 1].weight * examples[i - 1].target;
            Mass right = {all.weight - left.weight, all.sum - left.sum};
            if (high - low <= 1e-4 * high + 1e-9 || fmin(left.weight, right.weight) < g->lightest)
                continue;
            double gain = pow(left.sum / left.weight - right.sum / right.weight, 2) * left.weight *
                          right.weight / all.weight;
            if (gain > best_gain * (1 + 1e-6))
                best = (TreeNode){f, 0, (low + high) / 2}, best_gain = gain, below = i;
        }
    }
    uint32_t own = g->tree.nodes.count;
    PUSH(g->arena, g->tree.nodes, best);
    if (!below)
        return;
    qsort_r(examples, count, sizeof *examples, by_feature, &best.feature);
    grow_node(g, examples, below, depth + 1);
    g->tree.nodes.at[own].above = g->tree.nodes.count;
    grow_node(g, examples + below, count - below, depth + 1);
}

RegressionTree grow_tree(Arena *arena, Examples examples)
{
    Grower g = {.arena = arena};
    if (!examples.count)
        return g.tree;
    g.tree.least = g.tree.most = examples.at->features;
    for (const Example *e = examples.at; e < examples.at + examples.count; e++) {
        g.lightest += LIGHTEST_LEAF * e->weight,
            g.least_gain += LEAST_GAIN * e->weight * e->target * e->target;
        for (uint32_t f = 0; f < FEATURES; f++) {
            g.tree.least.of[f] = fmin(g.tree.least.of[f], e->features.of[f]);
            g.tree.most.of[f] = fmax(g.tree.most.of[f], e->features.of[f]);
        }
    }
    grow_node(&g, examples.at, examples.count, 0);
    return g.tree;
}
