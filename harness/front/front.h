/* From sources to a netlist, with the hierarchy kept. slang parses and elaborates, in a program of
 * its own (slang/), and the rest of this folder lowers its tree (lower.h). */
#ifndef FRONT_FRONT_H
#define FRONT_FRONT_H

#include "front/sources.h"
#include "front/tree.h"

typedef struct {
    const Sources *sources;
    const char *program; /* from find_slang() */
    const char *folder;  /* for a file that is gone afterwards */
    bool with_probes;    /* Every named signal is an output too. */

    /* Results. */
    Bindings inputs;   /* files besides the sources: the name that asked for each, and its path */
    Strings libraries; /* files in which modules were found by their names */
    Strings missed;    /* where such a file would have been taken */
    Bindings warnings; /* each a `value` and a place */
    const char *version;
    Where top;
    bool is_system_verilog, has_ignored_tasks;
} Elaboration;

/* elaborate.c. Call netlist_free() whatever the result. */
const char *find_slang(Arena *arena, Error *error);
bool read_sources(Arena *arena, Elaboration *run, Netlist *netlist, Error *error);

/* The sources and all other files, each once. */
Strings files_read(Arena *arena, const Elaboration *run);

/* module.c */
bool lower_design(Tree *tree, Elaboration *run, Netlist *netlist);

#endif
