/* What a workload adds to a design's logic. */
#ifndef OPT_TESTBENCH_H
#define OPT_TESTBENCH_H

#include "base/cache.h"
#include "ir/netlist.h"
#include "ir/stimulus.h"

typedef LIST(Choice) Choices;

/* How an input is drawn: from the choices if there are any, else uniformly. */
typedef struct {
    bool is_random;
    Choices choices;
    ResetRole role;
} Draw;

typedef struct {
    LIST(Draw) draws; /* by input, not counting the clocks */
    uint32_t until_port;
    Until until;
    Numbers loaded;  /* the memories that the host fills */
    bool can_hold;   /* whether a lane that is not running keeps its state */
    bool shows_end;  /* whether END_PORT comes with an alarm */
    bool is_general; /* whether the resets may later be driven in any other way */
} Testbench;

/* The handles of registers. The digest has two, and RUNNING_HANDLE exists only with an alarm or
 * `can_hold`. Each stream has two. There is one for each word of a uniform input, and one for an
 * input with choices. The memories that are loaded get a handle for each word of a row, in their
 * order. */
enum { DIGEST_HANDLE = 1, RUNNING_HANDLE = 3, STREAM_HANDLE = 4 };

/* Adds the random streams and the digest as logic. If there are tasks or an `until`, it also adds
 * the output ALARM_PORT, which is 1 when a lane that is running needs the host. */
void add_testbench(Module *module, const Testbench *bench);
void key_testbench(Key *key, const Testbench *bench);

#endif
