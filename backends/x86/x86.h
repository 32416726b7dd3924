/* A program to assembly, a function at a time. A C compiler cannot know that state is as good a
 * place for a value as its stack, and spends about a fifth of its instructions on moving values
 * about. The steps are select.c, fusing, and write.c with registers.c. An instruction set adds a
 * file to each. */
#ifndef X86_X86_H
#define X86_X86_H

#include "base/text.h"
#include "ir/program.h"

typedef struct Isa Isa;
extern const Isa AVX512, AVX2, SCALAR_ISA;

/* Partitions have the ABI of preludes/entry.c, and `suffix` after their names. `left` gets those
 * that use a rare operation, such as a long division, and so must go to the C compiler. */
const char *assemble_kernel(Arena *arena, const Isa *isa, const Program *program,
                            const char *suffix, Numbers *left);

#endif
