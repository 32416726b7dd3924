/* A design as the user gives it, and that design as Verilog text for Yosys and the peers. Paths
 * and values reach those tools inside generated Verilog, never through their own scripts. */
#ifndef RTL_SOURCES_H
#define RTL_SOURCES_H

#include "base/binding.h"
#include "rtl/clocks.h"

typedef struct {
    Strings files, include_folders; /* absolute */
    Bindings defines, parameters;   /* NULL undefines; a parameter's value is a Verilog literal */
    const char *top;                /* NULL to find it */
    Where top_where;
    bool needs_slang; /* a file is .sv, or has a byte-order mark, at which Yosys's parser stops */
    bool needs_hierarchy; /* which slang does not keep */
    Clocks clocks;        /* none to find them */
} Sources;

/* Each refuses what could not be put into Verilog as it is. A later value replaces an earlier. */
bool add_source_file(Arena *arena, Sources *sources, const char *path, Where where, Error *error);
bool add_include_folder(Arena *arena, Sources *sources, const char *path, Where where,
                        Error *error);
bool add_define(Arena *arena, Sources *sources, Binding define, Error *error);
bool add_parameter(Arena *arena, Sources *sources, Binding parameter, Error *error);

const char *defines_text(Arena *arena, const Sources *sources);
const char *include_text(Arena *arena, const char *path);
/* An instance of `top` with the parameters, up to its list of connections. */
const char *instance_text(Arena *arena, const Sources *sources, const char *top);

/* scan.c: where `word` first stands outside comments in `files`, after the head of `module` if that
 * is not NULL. For messages that come without a line. */
Where locate_word(Arena *arena, Strings files, const char *module, const char *word);

/* By variable: the first line of `file` on which an asynchronous reset may give it a value other
 * than 0. That is 0 if the file also has an `assign` to it. */
Map find_reset_values(Arena *arena, const char *file);
/* The names that end the items of a module's list of ports. */
Strings header_ports(Arena *arena, Strings files, const char *module);

typedef struct {
    Strings
        files; /* the sources, and all that a string in them or in what they include could name */
    bool may_have_tasks;
    uint32_t most_initials; /* in one module: its `initial` blocks and initialised variables */
} Survey;
Survey survey_sources(Arena *arena, const Sources *sources);

#endif
