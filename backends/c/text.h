/* A program as C text, over the vocabulary that kernel.c.in lists. The text holds numbers only: no
 * name from the design reaches it. */
#ifndef C_TEXT_H
#define C_TEXT_H

#include "base/text.h"
#include "ir/program.h"

const char *kernel_text(Arena *arena, const Program *program);
/* Only the functions, of a program whose lanes are instances. They are numbered from `first`. An
 * input is given as an expression, and an output as a call up to its last argument. */
void write_functions(Buffer *out, const Program *program, uint32_t first, Strings inputs,
                     Strings outputs);

#endif
