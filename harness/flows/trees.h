/* Regression trees, and their file. docs/datacentres.md has its format. */
#ifndef FLOWS_TREES_H
#define FLOWS_TREES_H

#include "flows/paths.h"

/* There is a tree for each type of a fat tree's queue under UDP, then for TCP's data, then its
 * replies. */
enum { FEATURES = 11, DEEPEST = 12, TREES = 3 * BETWEEN_ROUTERS };
/* A wait below this share of a packet's own time is left as it is. */
#define NEGLIGIBLE 1e-3

typedef struct {
    double of[FEATURES];
} Features;

/* Nodes are in preorder, so the branch for values up to the threshold follows its parent. */
typedef struct {
    uint32_t feature; /* FEATURES for a leaf */
    uint32_t above;
    double value; /* the threshold, or the prediction */
} TreeNode;

typedef struct {
    LIST(TreeNode) nodes; /* none if it had no examples */
    Features least, most; /* of those */
} RegressionTree;

typedef struct {
    RegressionTree trees[TREES];
} Forest;

/* 1 for an empty tree. */
double predict(const RegressionTree *tree, const Features *features);
bool was_trained_for(const RegressionTree *tree, const Features *features);
/* If it was not: why, in words. */
const char *describe_stray(Arena *arena, const Forest *forest, uint32_t index,
                           const Features *features);
const char *tree_name(Arena *arena, uint32_t index);

const char *forest_text(Arena *arena, const Forest *forest);
bool read_forest(Arena *arena, const char *path, Forest *forest, Error *error);

/* grow.c */
typedef struct {
    Features features;
    double target, weight;
} Example;
typedef LIST(Example) Examples;

/* Reorders the examples. */
RegressionTree grow_tree(Arena *arena, Examples examples);

#endif
