/* An elaborated design in the cache. Opening one that is already there runs no tool and reads no
 * netlist. */
#ifndef RTL_DESIGN_H
#define RTL_DESIGN_H

#include "base/cache.h"
#include "rtl/netlist.h"
#include "rtl/sources.h"

#define EXPANSION_FILE "expanded.v"

typedef struct {
    Sources sources;
    Key key;     /* stands for everything that the netlist depends on */
    Key content; /* stands for the text of the files that were read, wherever they lie */
    const char *entry;
    bool was_cached, has_probes;

    const char *top;
    Clocking clocking;
    Ports inputs, outputs; /* the clocks and the hidden outputs are not among them */
    SystemTasks tasks;
    bool has_ignored_tasks; /* A warning says that some task or assertion is not among them. */
    uint32_t hidden_words;
    LIST(Memory) memories; /* of the flat design, without their contents */
    /* Roughly, of the flat design: its operations, and those that are in repeated parts. */
    uint64_t operations, repeated;
    const char *yosys_version;
    bool system_verilog;
    bool has_expansion; /* the entry has EXPANSION_FILE, which the front end read with its tasks
                           rewritten */
    /* Under the entry: a folder from which the relative names of included files and memory images
     * lead to copies of the files that Yosys read. */
    const char *files_folder;
} Design;

/* Also refuses whatever no backend could simulate, and prints Yosys's warnings. */
bool open_design(Arena *arena, const Sources *sources, Design *design, Error *error);
/* Makes every named net an output too, in this copy of the design and in what is imported from it.
 */
bool add_probes(Arena *arena, Design *design, Error *error);
/* Call netlist_free() whatever the result. */
bool import_design(const Design *design, Netlist *netlist, Error *error);

#endif
