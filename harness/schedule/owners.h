/* Finds what a design repeats, so that it can be compiled once (see roll/roll.h). These are only
 * guesses at where to cut: what is really equal is decided later, node by node. */
#ifndef SCHEDULE_OWNERS_H
#define SCHEDULE_OWNERS_H

#include "ir/netlist.h"

enum { FEWEST_REPEATS = 8 };

/* hierarchy.c: sets `is_repeated` and `is_minor` in a netlist as imported. Gives the share of the
 * flat design's nodes that the repeated modules hold. */
double choose_repeated(Netlist *netlist);

/* reductions.c: in a flat module that remembers its owners, gives each long sum some of its own. */
void own_reductions(Module *module);

/* iterations.c: among the top's nodes in a flat module without clocks, gives an owner to each copy
 * of what one line of the source makes many times. Gives how many nodes those have. */
uint32_t own_loops(Module *module);

#endif
