/* docs/performance.md says on what the usual prices were fitted. */
#include "schedule/costs.h"

const char *const TERM_NAMES[TERMS] = {"bit",   "word", "mux",  "dear",    "memory", "load",
                                       "store", "test", "turn", "meeting", "shared"};

const Terms USUAL_PRICES = {{0.39, 0.28, 0.57, 0.17, 0.75, 0.34, 0.25, 0.91, 5.6, 220, 0.68}};

Term term_of(const Node *node, double *count)
{
    *count = node->op != OP_WIRE && node->op != OP_REG && node->op != OP_INPUT &&
             node->op != OP_NEXT && node->op != OP_OUTPUT;
    if (node->op == OP_READ || node->op == OP_WRITE)
        return TERM_MEMORY;
    if (OPS[node->op].cost > 1)
        return *count = OPS[node->op].cost, TERM_DEAR;
    return node->op == OP_MUX ? TERM_MUX : node->width == 1 ? TERM_BIT : TERM_WORD;
}

double price_of(const Terms *counts, const Terms *prices, Term end)
{
    double sum = 0;
    for (Term term = 0; term < end; term++)
        sum += counts->of[term] * prices->of[term];
    return sum;
}
