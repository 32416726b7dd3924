/* An elaborated design in the cache. Opening one that is already there runs no tool and reads no
 * netlist. */
#ifndef RUN_DESIGN_H
#define RUN_DESIGN_H

#include "base/cache.h"
#include "front/sources.h"
#include "ir/netlist.h"

typedef struct {
    Sources sources;
    Strings libraries; /* further files, in which modules were found by their names */
    Key key;           /* stands for everything that the netlist depends on */
    Key content;       /* stands for the text of the files that were read, wherever they lie */
    const char *entry;
    bool was_cached, has_probes;

    const char *top;
    Where top_where;
    Clocking clocking;
    Ports inputs, outputs; /* the clocks and the hidden outputs are not among them */
    SystemTasks tasks;
    bool has_ignored_tasks; /* A warning says that some task or assertion is not among them. */
    uint32_t hidden_words;
    LIST(Memory) memories; /* of the flat design, without their contents */
    /* Roughly, of the flat design: its operations, and those that are in repeated parts. */
    uint64_t operations, repeated;
    const char *frontend; /* its name and version */
    bool system_verilog;
    /* Under the entry: a folder from which the relative names of included files and memory images
     * lead to copies of the files that were read. */
    const char *files_folder;
} Design;

/* Also refuses whatever no backend could simulate, and prints the warnings. */
bool open_design(Arena *arena, const Sources *sources, Design *design, Error *error);
/* Makes every named net an output too, in this copy of the design and in what is imported from it.
 */
bool add_probes(Arena *arena, Design *design, Error *error);
/* Call netlist_free() whatever the result. */
bool import_design(const Design *design, Netlist *netlist, Error *error);

#endif
