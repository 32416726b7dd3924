/* A stack as the user describes it: a host, its accelerators, and the path from those to its
 * memory. docs/stacks.md lists the keys. */
#ifndef STACK_STACK_H
#define STACK_STACK_H

#include "base/keys.h"
#include "stack/shared.h"

/* A link, a cache or the memory. */
typedef struct {
    double latency, gigabits; /* in nanoseconds, and a second; the latter 0 for no limit */
    uint32_t in_flight, kilobytes, ways;
} Stage;

/* A folder's files. */
typedef struct {
    const char *name, *net, *model, *twin;
} AcceleratorFiles;

typedef enum { SYNC_LAZY, SYNC_HYBRID, SYNC_EAGER } Sync;

typedef struct Stack {
    uint32_t cores, sync_epochs, copies, megahertz, stuck_cycles, is_declared;
    Sync sync;
    double epoch, slice, wake; /* microseconds; the last is negative if it is to be measured */
    double timeout, stall;     /* seconds */
    const char *net;
    LIST(Stage) path;
    LIST(AcceleratorFiles) accelerators; /* with their copies */
    Bindings constants;                  /* of the nets */

    Strings command, sources, libraries;
    Bindings keys; /* all that have a value, as text */
} Stack;

bool read_stack(Arena *arena, Bindings given, Strings command, Stack *stack, Error *error);
/* In nanoseconds, over the links from the host to an accelerator. */
double link_latency(const Stack *stack);

#endif
