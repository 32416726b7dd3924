/* What is changed in the text from Icarus's preprocessor. No statement changes its line. */
#ifndef ICARUS_AMEND_H
#define ICARUS_AMEND_H

#include "base/text.h"

/* Verilog runs a combinational block only after something has changed, so one that reads only
 * initialised registers would give x in cycle 0. This makes each run once at the start. VPI cannot:
 * it does not reach processes, and Icarus compiles no code for a block that reads nothing. */
const char *with_first_runs(Arena *arena, const char *text);

/* Icarus counts the lines of a macro's body as if they followed its use, and version 11 loses a
 * line at some pragmas. This adds directives that give each task the line that we have for it.
 * It also drops byte-order marks, at which Icarus would stop reading. */
const char *with_true_lines(Arena *arena, const char *text);

#endif
