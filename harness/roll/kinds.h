/* What the steps of rolling share. */
#ifndef ROLL_KINDS_H
#define ROLL_KINDS_H

#include "roll/roll.h"

/* The owner of inputs and constants. */
#define NO_OWNER UINT32_MAX

/* Where an instance gets a word from: an outlet of a member of a kind, or one of these. */
enum { TAP_ANY = INT32_MAX - 2, TAP_FIXED, TAP_INPUT };
typedef struct {
    uint32_t kind, member;
    uint32_t word; /* the outlet, the value, or the word of the design's inputs */
    uint32_t turn; /* how far it is rotated to the right */
} Tap;

/* An input of a mold. */
typedef struct {
    const Tap *taps;     /* by member */
    uint32_t *places;    /* by position: in a bank, or NO_SLOT; NULL if it needs none */
    const char *text;    /* that reads it */
    uint32_t only_place; /* if all members read the same, else NO_SLOT */
} Inlet;

/* An output of a mold: a word of a slot. That of a register is its next value. */
typedef struct {
    Ref slot;
    uint32_t word;
    bool is_register;
    Word init;
    Ref node;    /* in the mold */
    uint32_t at; /* its array, in a bank */
} Outlet;

/* Owners whose logic is equal, node for node. Kind 0 has one member, which is all the rest. */
typedef struct {
    const char *name;
    Side side;
    Graph pattern;           /* Its nodes are slots. Each use of a pin or a constant is an input. */
    LIST(const Ref *) nodes; /* by member and slot: in the flat module */

    Module *mold;
    LIST(Inlet) inlets;
    LIST(Outlet) outlets;
    uint32_t *sweep_of; /* by node of the mold; NO_SLOT if each sweep that needs it makes it */

    uint32_t *position; /* by member: in each array */
    uint32_t span;      /* of an array, with its holes */
    uint32_t lanes;
    uint32_t rows_at, rows; /* of its memories; the second for one member */
    /* What its members keep to themselves lies together for each block of them. */
    uint32_t kept_at, kept_words; /* the second for one block */
    uint32_t *registers;          /* by register of the mold: its place in that */
    uint32_t *carried;            /* by node: likewise if other sweeps need it, else NO_SLOT */
} Kind;

/* Nodes of a mold that run together. */
typedef struct {
    uint32_t kind;
    uint32_t rank, loop; /* It runs after those of a lower rank. */
    uint32_t *levels;    /* by member, if it is on a loop */
    Numbers nodes;
    uint32_t order_at; /* in the table: the positions that it visits; NO_SLOT for all in turn */
} Sweep;

typedef struct {
    uint32_t kind, member;
    Ref slot;
} Seat;

/* A word of a memory that the host fills. */
typedef struct {
    uint32_t handle, kind, member, mold_handle;
} Loaded;

typedef struct {
    Arena arena;
    Arena *roll_arena;
    const Rolling *options;
    Roll *roll;
    Netlist *netlist;
    Module *flat;
    const bool *is_live; /* by node of that */
    Seat *seats;         /* by node of that */
    LIST(Kind) kinds;
    Tap *slots; /* by slot of the layout */
    LIST(Loaded) loaded;
    LIST(Sweep) sweeps;
    Map tables;     /* by their hash */
    uint64_t words; /* of the state so far */
} Roller;

/* A word, or part of one, that an owner takes from another. */
static inline bool is_pin(const Node *nodes, Ref ref)
{
    const Node *from = nodes[ref].op == OP_SLICE ? &nodes[nodes[ref].arg[0]] : NULL;
    return from && from->op != OP_CONST && from->owner != nodes[ref].owner;
}

static inline uint32_t members_of(const Kind *kind)
{
    return kind->nodes.count;
}

/* The outlet that a tap reads, or NULL. */
static inline const Outlet *outlet_at(const Roller *r, Tap tap)
{
    return tap.kind < TAP_ANY ? &r->kinds.at[tap.kind].outlets.at[tap.word] : NULL;
}

/* The steps, in order, each in the file of its noun. */
void make_pins(Module *flat);
void find_kinds(Roller *r);
bool make_molds(Roller *r, Error *error);
bool find_sweeps(Roller *r, Error *error);
void make_stretches(Roller *r);
void lay_wiring(Roller *r);
void write_text_of_sweeps(Roller *r);
void plan_rounds(Roller *r);

/* inlets.c: sets the text of an inlet that has its places. */
void choose_reading(Roller *r, const Kind *kind, Inlet *inlet);
/* variants.c: a test of an input that has a place in `only_places`, or NONE if none is worth a
 * branch; and a copy of the module, with a graph of its own, for when its bits are set or clear. */
Ref find_common_condition(const Module *module, const uint32_t *only_places);
Module variant_of(const Module *module, Ref condition, bool is_set);

#endif
