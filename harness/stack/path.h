/* The timing of DMA. Requests must come in the order of their times, so each one's answer is known
 * at once. */
#ifndef STACK_PATH_H
#define STACK_PATH_H

#include "stack/stack.h"

typedef struct Level Level;

/* The first of the stack's stages, with the others behind it. */
Level *open_path(Arena *arena, const Stack *stack);
/* The cycle in which the answer is back, for some bytes of one line. */
uint64_t cross_path(Level *level, uint64_t cycle, uint32_t address, uint32_t bytes, bool is_write);

#endif
