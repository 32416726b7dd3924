/* Yosys, which is optional. It turns its JSON netlists into Verilog, and it makes the model of the
 * CXXRTL peer. */
#ifndef FRONT_YOSYS_H
#define FRONT_YOSYS_H

#include "base/process.h"

/* Leaves a `log` in the folder. If Yosys fails, only the command and the error say so. */
bool run_script(Arena *arena, const char *program, const char *folder, const char *script,
                Command *command, Error *error);
/* Replaces each JSON netlist among the files by Verilog in the cache. */
bool convert_netlists(Arena *arena, Strings *files, Error *error);

#endif
