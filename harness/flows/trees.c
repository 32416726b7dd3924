#include "flows/trees.h"

#include "base/lines.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <xxhash.h>

#define HEADER "cyclebench trees"
enum { VERSION = 1 };
static const double MARGIN = 0.1;

/* A stream may be any smaller than those that were seen: the larger a network, the thinner they
 * are. */
static const struct {
    const char *name;
    bool has_floor;
} FEATURE_ROWS[FEATURES] = {
    {"a stream's rate", false},
    {"a stream's utilization", false},
    {"the utilization", true},
    {"the variation of arrivals", false},
    {"the variation of sizes", false},
    {"the packet size", true},
    {"1 / (1 - a stream's utilization)", false},
    {"1 / (1 - the utilization)", false},
    {"a stream's rate over its slack", false},
    {"a stream's rate over the link's slack", false},
    {"the variation over the slack", false},
};

double predict(const RegressionTree *tree, const Features *features)
{
    const TreeNode *node = tree->nodes.at;
    while (node && node->feature < FEATURES)
        node = features->of[node->feature] <= node->value ? node + 1 : tree->nodes.at + node->above;
    return node ? node->value : 1;
}

static uint32_t stray_feature(const RegressionTree *tree, const Features *features)
{
    uint32_t f = 0;
    while (f < FEATURES && features->of[f] <= (1 + MARGIN) * tree->most.of[f] + 1e-3 &&
           (!FEATURE_ROWS[f].has_floor || features->of[f] >= (1 - MARGIN) * tree->least.of[f]))
        f++;
    return f;
}

bool was_trained_for(const RegressionTree *tree, const Features *features)
{
    return tree->nodes.count && stray_feature(tree, features) == FEATURES;
}

const char *tree_name(Arena *arena, uint32_t index)
{
    static const char *const KINDS[] = {"udp", "tcp", "ack"};
    return format(arena, "%s_%s", KINDS[index / BETWEEN_ROUTERS],
                  QUEUE_TYPE_NAMES[index % BETWEEN_ROUTERS]);
}

const char *describe_stray(Arena *arena, const Forest *forest, uint32_t index,
                           const Features *features)
{
    const RegressionTree *tree = &forest->trees[index];
    uint32_t f = stray_feature(tree, features);
    if (!tree->nodes.count || f == FEATURES)
        return format(arena, "%s had no examples", tree_name(arena, index));
    return format(arena, "for %s, %s is %.4g, not %.4g to %.4g", tree_name(arena, index),
                  FEATURE_ROWS[f].name, features->of[f], tree->least.of[f], tree->most.of[f]);
}

/* Of the words alone, so that line ends do not matter. */
static const char *checksum(Arena *arena, Strings words, uint32_t count)
{
    const char *text = join(arena, (Strings){words.at, count, 0}, " ");
    return format(arena, "%016" PRIx64, (uint64_t)XXH3_64bits(text, strlen(text)));
}

const char *forest_text(Arena *arena, const Forest *forest)
{
    Buffer text = {.arena = arena};
    append(&text, HEADER " %d\n", VERSION);
    for (uint32_t t = 0; t < TREES; t++) {
        const RegressionTree *tree = &forest->trees[t];
        append(&text, "tree %s %u\n", tree_name(arena, t), tree->nodes.count);
        for (uint32_t f = 0; tree->nodes.count && f < FEATURES; f++)
            append(&text, "range %.6g %.6g\n", tree->least.of[f], tree->most.of[f]);
        for (const TreeNode *n = tree->nodes.at; n && n < tree->nodes.at + tree->nodes.count; n++)
            if (n->feature < FEATURES)
                append(&text, "split %u %.6g\n", n->feature, n->value);
            else
                append(&text, "leaf %.4f\n", n->value);
    }
    Strings words = split(arena, text.bytes, " \n");
    append(&text, "checksum %s\n", checksum(arena, words, words.count));
    return text.bytes;
}

typedef struct {
    Arena *arena;
    Lines lines;
    Strings all, words; /* of the file so far, and of its last line */
    Error *error;
} Reader;

static bool damaged(const Reader *r, const char *cause)
{
    return bad_input(r->error, r->lines.where, "the trees are damaged: %s", cause);
}

static bool next_line(Reader *r)
{
    enum { MOST_WORDS = TREES << (DEEPEST + 3) };
    do {
        if (!lines_next(&r->lines, r->error))
            return r->error->status == STATUS_OK && damaged(r, "the file ends too soon");
        r->words = split(r->arena, buffer_text(&r->lines.line), " \t");
    } while (!r->words.count);
    for (uint32_t i = 0; i < r->words.count; i++)
        PUSH(r->arena, r->all, r->words.at[i]);
    return r->all.count < MOST_WORDS || damaged(r, "the file is too long");
}

/* Whether the line is that word, and then `count` numbers from 0 up. */
static bool has_numbers(const Reader *r, const char *word, uint32_t count, double *numbers)
{
    bool ok = r->words.count == count + 1 && equal(r->words.at[0], word);
    for (uint32_t i = 0; ok && i < count; i++)
        ok = (numbers[i] = parse_real(r->words.at[i + 1])) >= 0;
    return ok;
}

static bool read_node(Reader *r, RegressionTree *tree, uint32_t depth)
{
    double numbers[2];
    if (!next_line(r))
        return false;
    if (has_numbers(r, "leaf", 1, numbers) && *numbers < 1e6) {
        PUSH(r->arena, tree->nodes, (TreeNode){FEATURES, 0, *numbers});
        return true;
    }
    if (!has_numbers(r, "split", 2, numbers) || *numbers >= FEATURES || depth == DEEPEST)
        return damaged(r, "expected a leaf or, above depth 12, a split");
    uint32_t own = tree->nodes.count;
    PUSH(r->arena, tree->nodes, (TreeNode){(uint32_t)numbers[0], 0, numbers[1]});
    if (!read_node(r, tree, depth + 1))
        return false;
    tree->nodes.at[own].above = tree->nodes.count;
    return read_node(r, tree, depth + 1);
}

static bool read_tree(Reader *r, uint32_t index, RegressionTree *tree)
{
    const char *name = tree_name(r->arena, index);
    if (!next_line(r))
        return false;
    if (r->words.count != 3 || !equal(r->words.at[0], "tree") || !equal(r->words.at[1], name))
        return damaged(r, format(r->arena, "expected the tree %s", name));
    if (equal(r->words.at[2], "0"))
        return true;
    for (uint32_t f = 0; f < FEATURES; f++) {
        double range[2];
        if (!next_line(r))
            return false;
        if (!has_numbers(r, "range", 2, range))
            return damaged(r, "expected a range");
        tree->least.of[f] = range[0], tree->most.of[f] = range[1];
    }
    return read_node(r, tree, 0);
}

static bool read_all(Reader *r, Forest *forest)
{
    if (!next_line(r))
        return false;
    const char *version = after(join(r->arena, r->words, " "), HEADER " ");
    if (!version || parse_real(version) != VERSION)
        return bad_input(r->error, r->lines.where,
                         version ? "these trees need a later cyclebench, or are damaged"
                                 : "this is not a file that `cyclebench train` made");
    for (uint32_t t = 0; t < TREES; t++)
        if (!read_tree(r, t, &forest->trees[t]))
            return false;
    const char *wanted = format(r->arena, "checksum %s", checksum(r->arena, r->all, r->all.count));
    if (!next_line(r))
        return false;
    if (!equal(join(r->arena, r->words, " "), wanted))
        return damaged(r, "the checksum does not match");
    while (lines_next(&r->lines, r->error))
        if (*trim(r->arena, buffer_text(&r->lines.line), r->lines.line.size))
            return damaged(r, "the file goes on after its checksum");
    return r->error->status == STATUS_OK;
}

bool read_forest(Arena *arena, const char *path, Forest *forest, Error *error)
{
    Reader r = {.arena = arena, .error = error};
    *forest = (Forest){0};
    bool ok = lines_open(arena, &r.lines, path, error) && read_all(&r, forest);
    lines_close(&r.lines);
    return ok;
}
