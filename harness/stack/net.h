/* A Latency Petri Net (Ma et al., OSDI 2024), as its file describes it. docs/accelerators.md has
 * the semantics. */
#ifndef STACK_NET_H
#define STACK_NET_H

#include "base/binding.h"
#include "base/text.h"

#define NO_TAG UINT32_MAX
enum {
    MOST_PLACES = 64, /* and as many constants, and transitions */
    MOST_PROPERTIES = 16,
    MOST_TOKENS = 1 << 24,
    MOST_WINDOW = 4096
};

/* `op` is an operator's character, or one of these. */
enum {
    FORMULA_NUMBER,
    FORMULA_PROPERTY,
    FORMULA_AT_MOST,
    FORMULA_AT_LEAST,
    FORMULA_EQUAL,
    FORMULA_UNEQUAL,
    FORMULA_MIN,
    FORMULA_MAX
};
typedef struct Formula {
    uint8_t op, place, property;
    int64_t number;
    const struct Formula *of[3];
} Formula;

typedef struct {
    const char *name;
    Strings properties;
    uint32_t initial;
    uint64_t readers; /* a bit for each transition that it can enable */
} Place;

typedef struct {
    uint32_t place;
    const Formula *count;
    bool is_taken;                              /* of an input; else it is a threshold */
    const Formula *properties[MOST_PROPERTIES]; /* of an output */
} Arc;
typedef LIST(Arc) Arcs;

typedef struct {
    const char *name;
    Where where;
    Arcs inputs, outputs;
    uint64_t read; /* a bit for each place whose first token it looks at */
    const Formula *guard, *delay, *interval, *signal; /* the first and the last may be NULL */
    uint32_t tag;
    bool is_serial;
} Transition;

typedef struct {
    const char *name;
    uint32_t window;
} Tag;

typedef struct {
    const char *path;
    Bindings constants;
    LIST(Place) places;
    LIST(Transition) transitions;
    LIST(Tag) tags;
} Net;

/* Those of the `constants` that it has take the place of its own. */
bool read_net(Arena *arena, const char *path, Bindings constants, Net *net, Error *error);

/* formulas.c */
/* Adds the places that it names to `read`. Gives NULL on failure. */
const Formula *parse_formula(Arena *arena, const Net *net, const char *text, Where where,
                             uint64_t *read, Error *error);
/* `heads` has each place's first token: its time, then its properties. A division by 0 sets
 * `is_wrong`. */
int64_t compute_formula(const Formula *formula, int64_t *const *heads, bool *is_wrong);
uint32_t find_place(const Net *net, const char *name);

static inline int64_t formula_value(const Formula *formula, int64_t *const *heads, bool *is_wrong)
{
    return formula->op == FORMULA_NUMBER     ? formula->number
           : formula->op == FORMULA_PROPERTY ? heads[formula->place][1 + formula->property]
                                             : compute_formula(formula, heads, is_wrong);
}

#endif
