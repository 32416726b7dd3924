/* The nets of one Yosys module: what drives each bit, and signals as nodes. For import.c. */
#ifndef RTL_NETS_H
#define RTL_NETS_H

#include "rtl/build.h"
#include "rtl/json.h"

typedef struct {
    Builder *b;
    JsonModule *json;
    struct Net *nets;   /* by bit */
    Numbers shared;     /* the bits that need resolving */
    bool spans_modules; /* after a failure: it would be resolved if the hierarchy were flat */
    Error *error;
} Nets;

Nets open_nets(Builder *b, JsonModule *json, Error *error);
/* The named net that the bit is part of, or NULL. */
const Object *named_net(const Nets *nets, uint32_t bit);
const char *net_name(const Nets *nets, uint32_t bit);

/* Notes that `value` drives the bits. `cell` is NULL for a port; an inout port is `weak`, and gives
 * way to every other driver. */
bool add_driver(Nets *nets, Numbers bits, Ref value, const Object *cell, bool weak);
/* Comes after the last driver and before the first signal. */
bool resolve_nets(Nets *nets);

bool is_driven(const Nets *nets, uint32_t bit);
/* The cell that drives the bit, or NULL, and which bit of its output that is. */
const Object *driving_cell(const Nets *nets, uint32_t bit, uint32_t *offset);
Ref signal_value(Nets *nets, const uint32_t *bits, uint32_t count);
/* NONE if the cell has no such port. */
Ref connection(Nets *nets, const Object *cell, const char *port);
/* A port that has a polarity, as 1 when it is active. */
Ref active_level(Nets *nets, const Object *cell, const char *port);
/* Constants, and the initial values of other bits. */
Word *initial_value(const Nets *nets, Arena *arena, const uint32_t *bits, uint32_t count);

/* What kind of cell it is; empty for NULL. */
const char *type_of(const Object *cell);

/* races.c: whether two cells that drive a bit are flip-flops on one edge that never disagree. */
bool never_race(const Nets *nets, uint32_t bit, const Object *first, uint32_t first_offset,
                const Object *second, uint32_t second_offset);

#endif
