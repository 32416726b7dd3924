/* A design as the user gives it, and that design as Verilog text for the peers. Paths and values
 * reach those tools inside generated Verilog, never through their own scripts. */
#ifndef FRONT_SOURCES_H
#define FRONT_SOURCES_H

#include "base/binding.h"
#include "ir/clocks.h"

typedef struct {
    Strings files, include_folders; /* absolute */
    Bindings defines, parameters;   /* NULL undefines; a parameter's value is a Verilog literal */
    const char *top;                /* NULL to find it */
    Where top_where;
    Strings libraries;       /* among the files: their modules are there only to be instantiated */
    Strings library_folders; /* where a module is looked for, in a file of its name */
    Strings suffixes;        /* of such files, besides .v and .sv */
    const char *timescale;   /* for files that set none, or NULL */
    Clocks clocks;           /* none to find them */
} Sources;

/* Each refuses what could not be put into Verilog as it is. A later value replaces an earlier. */
/* A file, the .v and .sv files of a folder, or those that a pattern with * or ? matches. */
bool add_sources(Arena *arena, Sources *sources, const char *path, Where where, Error *error);
bool add_library_file(Arena *arena, Sources *sources, const char *path, Where where, Error *error);
bool add_folder(Arena *arena, Strings *folders, const char *path, Where where, Error *error);
bool set_timescale(Arena *arena, Sources *sources, const char *text, Where where, Error *error);
bool add_define(Arena *arena, Sources *sources, Binding define, Error *error);
bool add_parameter(Arena *arena, Sources *sources, Binding parameter, Error *error);

const char *defines_text(Arena *arena, const Sources *sources);
const char *include_text(Arena *arena, const char *path);
/* An instance of `top` with the parameters, up to its list of connections. */
const char *instance_text(Arena *arena, const Sources *sources, const char *top);

#endif
