/* One stimulus on several threads, by RepCut (Wang and Beamer, ASPLOS 2023). Each effect goes to
 * one part, with a copy of all the logic that it needs, so the parts share only registers and meet
 * once a cycle.
 *
 *   cones.c        what each effect needs, and the hypergraph of what effects have in common
 *   hypergraph.c   has a library cut that
 *   balance.c      moves effects until the parts are equal with their copies
 *   extract.c      makes a module of each part
 *   parts.c        does those in turn */
#ifndef SCHEDULE_PARTS_H
#define SCHEDULE_PARTS_H

#include "schedule/profile.h"

enum { MOST_PARTS = 64, BITS_PER_SHARED_WORD = 4 };

/* The module's nodes, then one for each memory and one for the host. The host needs all that it
 * reads or sets, and a register's update needs the register, since sharing any of those costs time.
 */
typedef struct {
    uint32_t count;
    Numbers *needs;
    /* In nanoseconds. Traffic is what a part pays for holding the node; an update pays it back. */
    double *work, *traffic;
    Numbers roots; /* what is given to a part: the host, then each effect that is not its own */
} Cones;

/* `work` is by node, and `shared` is the price of sharing a word. */
Cones find_cones(Arena *arena, const Module *module, const double *work, double shared);

/* A vertex for each root, and an edge for each cluster: the nodes that the same roots need. */
typedef struct {
    Numbers pins;
    double weight;
} Edge;

typedef struct {
    uint32_t vertices;
    double *weights;
    LIST(Edge) edges;
} Hypergraph;

Hypergraph intersect_cones(Arena *arena, const Cones *cones);

/* The program that cuts hypergraphs, or NULL. */
const char *find_partitioner(Arena *arena, Error *error);
/* Gives each vertex's part, or NULL. */
uint32_t *cut_hypergraph(Arena *arena, const Hypergraph *graph, uint32_t parts, Error *error);

/* `part` is by root. */
void balance_parts(const Cones *cones, uint32_t parts, uint32_t *part);

/* Slots that a part takes from another before each cycle. */
typedef struct {
    uint32_t is_bit, owner, from, to, count;
} Route;
typedef LIST(Route) Routes;

typedef struct {
    Module *module;
    Profile profile;
    Routes routes;
} Part;

/* The paper's formulas 3 and 4, as fractions. */
typedef struct {
    double replication;
    double imbalance_before, imbalance_unrefined, imbalance_after; /* replication */
} Quality;

/* Part 0 has the ports and the registers with handles. No part is empty. */
typedef struct {
    LIST(Part) parts;
    Quality quality;
} Division;

/* Into at most `parts`. The new modules belong to the netlist. The profile may be NULL. */
bool divide_module(Netlist *netlist, const Module *module, Profile profile, const Cones *cones,
                   uint32_t parts, Division *division, Error *error);
/* extract.c. `in` has, for each node, a bit for each part that needs it. */
void extract_parts(Netlist *netlist, const Module *module, Profile profile, const uint64_t *in,
                   uint32_t count, Division *division);

/* The largest over the mean, less one. */
double imbalance_of(const double *amounts, uint32_t count);

#endif
