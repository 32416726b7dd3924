/* Runs Yosys, which parses and elaborates. None of its optimiser runs: it takes x and missing
 * initial values as free to choose, which changes two-state results. */
#ifndef RTL_YOSYS_H
#define RTL_YOSYS_H

#include "base/process.h"
#include "rtl/sources.h"

#define NETLIST_FILE "netlist.json"

extern const Tool YOSYS;

typedef struct {
    const char *program;
    const Sources *sources;
    const char *top; /* NULL elaborates every module, without the parameters */
    const char *folder;

    /* Results. */
    bool system_verilog;
    Strings files_read; /* sources, includes and memory images, as Yosys spelt them */
    Bindings warnings;  /* each a `value` and a place */
} Elaboration;

/* Leaves NETLIST_FILE in the folder. */
bool elaborate(Arena *arena, Elaboration *run, Error *error);

/* messages.c: turns what Yosys printed into warnings, or into an error with a file and a line.
 * `stubs` is the folder of the generated sources as Yosys knew it. */
bool read_messages(Arena *arena, Elaboration *run, const Command *command, const char *stubs,
                   Error *error);

#endif
