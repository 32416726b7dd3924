/* The order of the passes. */
#ifndef OPT_PIPELINE_H
#define OPT_PIPELINE_H

#include "ir/clocks.h"
#include "opt/testbench.h"

typedef struct {
    const char *dump;        /* a pass's name or "all"; NULL for no dumps */
    const char *dump_folder; /* gets a numbered file for each run of a chosen pass */
    bool is_for_vectors;
    uint32_t steps;
    Error *error;
} Pipeline;

typedef struct {
    const char *name;
    void (*run)(Module *module);
} Pass;

Strings pass_names(Arena *arena);
/* The list ends with a pass that has no name. */
bool run_passes(Pipeline *pipeline, Module *module, const Pass *passes);

/* Makes the top module flat and resolves its clocks, with no optimisation. This is what the
 * reference runs. */
bool flatten(Pipeline *pipeline, Netlist *netlist, Clocking *clocking);

/* Each takes a netlist as imported, and goes further than the one before: to an optimised top
 * module with its testbench, to bits and words, and to the operations of vector units. */
bool optimise(Pipeline *pipeline, Netlist *netlist, Clocking clocking, const Testbench *bench);
bool lower(Pipeline *pipeline, Netlist *netlist, Clocking clocking, const Testbench *bench);
bool compile(Pipeline *pipeline, Netlist *netlist, Clocking clocking, const Testbench *bench);

/* The same as compile(), for a module that is flat and has no clocks. */
bool compile_module(Pipeline *pipeline, Module *module);

/* For a module from lower(): the last step of compile(), and a copy that runs several cycles as one
 * (see batch.c), or NULL. */
bool finish(Pipeline *pipeline, Module *module, bool keeps_gates);
Module *batched(Pipeline *pipeline, Netlist *netlist, const Module *module, uint32_t cycles);

#endif
