/* Runs Yosys, which parses and elaborates. None of its optimiser runs: it takes x and missing
 * initial values as free to choose, which changes two-state results. */
#ifndef RTL_YOSYS_H
#define RTL_YOSYS_H

#include "base/process.h"
#include "rtl/sources.h"

#define NETLIST_FILE "netlist.json"

enum { MOST_WARNINGS = 10 };

/* Yosys's own parser in its two modes, and slang. */
typedef enum { READ_SYSTEM_VERILOG, READ_VERILOG, READ_SLANG } Reader;

/* The sources after the preprocessor. */
typedef struct {
    const char *text; /* NULL if that failed, or is not needed */
    Strings files;
} Expansion;

typedef struct {
    const char *program;
    Reader reader;
    const Sources *sources;
    const char *top; /* NULL elaborates every module, without the parameters */
    const char *folder;
    bool flatten;    /* for tristate nets that cross modules */
    double patience; /* seconds, or 0 for no end to it */
    Survey survey;

    Expansion expansion;  /* with a text, that is read instead, with its tasks rewritten */
    const char *repeated; /* for slang: an expansion after repeat_resets(), to be read instead */
    Map unrepeated;

    /* Results. */
    bool is_past_limit, is_late;
    Strings files_read; /* sources, includes and memory images, as Yosys spelt them */
    Bindings warnings;  /* each a `value` and a place */
} Elaboration;

typedef struct {
    const char *installed, *current; /* the same, unless ./setup has added a current one */
} Yosyses;

/* frontend.c: picks the program, the reader and the rest, given the sources and the folder. Call
 * netlist_free() whatever the result. */
bool find_yosys(Arena *arena, Yosyses *yosyses, Error *error);
bool read_sources(Arena *arena, Elaboration *run, Yosyses yosyses, Netlist *netlist, Error *error);

/* convert.c: replaces each JSON netlist among the files by Verilog in the cache. */
bool convert_netlists(Arena *arena, Strings *files, Yosyses yosyses, Error *error);
/* expand.c */
Expansion expand_sources(Arena *arena, const char *program, const Sources *sources,
                         const char *folder);

/* yosys.c: a scratch folder inside another, under a name that a script can hold. Call close_stubs()
 * whatever the result. */
typedef struct {
    const char *folder, *name;
    Numbers open_files;
} Stubs;
bool open_stubs(Arena *arena, const char *parent, Stubs *stubs, Error *error);
void close_stubs(Stubs *stubs);
/* Each with a space in front. */
const char *include_options(Arena *arena, const Sources *sources, Stubs *stubs);
/* Leaves a `log` among the stubs. If Yosys fails, only the command and the error say so. */
bool run_script(Arena *arena, const char *program, const char *stubs, const char *script,
                Command *command, Error *error);
/* One run, which leaves NETLIST_FILE in the folder. */
bool elaborate(Arena *arena, Elaboration *run, Error *error);

/* messages.c: turns what Yosys printed into warnings, or into an error with a file and a line.
 * `stubs` is the folder of the generated sources as Yosys knew it. */
bool read_messages(Arena *arena, Elaboration *run, const Command *command, const char *stubs,
                   Error *error);

#endif
