/* What the parts of resolve_clocks() share. */
#ifndef OPT_EVENTS_H
#define OPT_EVENTS_H

#include "ir/build.h"
#include "ir/clocks.h"

/* clocks.c: completes the list, and gives each clock's index among the inputs. */
bool find_clocks(Arena *arena, Module *module, Clocks *clocks, Numbers *inputs, Error *error);

/* latches.c: adds a register for each latch that something reads only while it is closed, and gives
 * the latch of each. resolve_clocks() keeps in it what the latch holds when it is closed. */
Numbers read_closed_latches(Arena *arena, Module *module);

/* steps.c: a cycle as a fixed series of steps. levels[s * clocks.count + c] is the level of clock c
 * after step s. Step 0 is where the previous cycle ended, and the first clock falls in the last. */
typedef struct {
    Ref *levels;
    uint32_t count;
} Steps;
bool plan_steps(Builder *b, Clocks clocks, Steps *steps, Error *error);

#endif
