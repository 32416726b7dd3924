/* Reading the tree of ast.h, and reporting faults at its nodes. */
#ifndef FRONT_TREE_H
#define FRONT_TREE_H

#include "base/binding.h"
#include "base/text.h"
#include "front/ast.h"

typedef struct {
    Arena *arena; /* outlives the tree */
    const Ast *design;
    Strings files; /* by a node's `file`, less one */
    Bindings warnings;
    Error *error;
    const char *cause; /* of the fault, without its place */
    /* After the first fault the work winds down with made-up values, and later faults are not
     * reported. */
    bool has_failed;
} Tree;

static inline const void *at_distance(const void *from, int32_t words)
{
    return words ? (const uint32_t *)from + words : NULL;
}

/* NULL if it is absent. */
static inline const Ast *child(const Ast *node, uint32_t i)
{
    return i < node->count ? at_distance(node, ((const int32_t *)(node + 1))[i]) : NULL;
}

/* For one that ast.h does not put in brackets. */
__attribute__((returns_nonnull)) static inline const Ast *operand(const Ast *node, uint32_t i)
{
    return (const Ast *)((const uint32_t *)node + ((const int32_t *)(node + 1))[i]);
}

static inline const AstType *type_of(const Ast *node)
{
    return at_distance(node, node->type);
}

static inline const AstType *element_of(const AstType *array)
{
    return at_distance(array, array->element);
}

static inline int32_t lowest_index(const AstType *type)
{
    return MIN(type->left, type->right);
}

static inline uint32_t index_count(const AstType *type)
{
    return (uint32_t)((int64_t)MAX(type->left, type->right) - lowest_index(type) + 1);
}

/* Of an AST_DATA. */
static inline const char *text_of(const Ast *data)
{
    return (const char *)(data + 1);
}

/* The text that is the first child of most members. */
static inline const char *name_of(const Ast *node)
{
    return text_of(child(node, 0));
}

static inline const Ast *unconverted(const Ast *e)
{
    while (e->kind == AST_CONVERT)
        e = child(e, 0);
    return e;
}

/* messages.c. Each takes NULL for a node. */
Where where_of(const Tree *tree, const Ast *node);
/* The message ends with the line of source, and a caret under the node. */
void report_fault(Tree *tree, const Ast *node, const char *fmt, ...) PRINTF_LIKE(3, 4);
/* Adds those to an error that has only a line. */
void show_source(Arena *arena, Error *error);
void report_doubt(Tree *tree, const Ast *node, const char *fmt, ...) PRINTF_LIKE(3, 4);

#endif
