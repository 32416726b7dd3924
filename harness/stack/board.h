/* The accelerators of a stack, with the memory that they reach. All count the cycles of one clock.
 */
#ifndef STACK_BOARD_H
#define STACK_BOARD_H

#include "stack/path.h"

#define NO_CYCLE UINT64_MAX

typedef struct Board Board;

/* A net with its model, or RTL. */
typedef struct Accelerator {
    /* Does the work of its cycles up to `last`, but none after an interrupt. Both keep `next`, and
     * fail in the board's error. */
    bool (*run)(struct Accelerator *accelerator, uint64_t last);
    bool (*access)(struct Accelerator *accelerator, uint64_t cycle, bool is_write, uint32_t offset,
                   uint32_t *value);
    uint64_t next; /* its next cycle with work, or NO_CYCLE */

    Board *board;
    uint32_t index;
    uint64_t task_start; /* or NO_CYCLE */
    uint64_t last_reply;
} Accelerator;

typedef struct {
    uint64_t from, to;
    uint32_t device;
} TaskSpan;

struct Board {
    Arena *arena;
    const Stack *stack;
    Shared *shared;
    uint8_t *memory;
    Level *path;
    LIST(Accelerator *) devices;
    uint64_t now;
    double deadline; /* in real time */
    Error *error;

    LIST(TaskSpan) tasks;
    uint64_t moved_bytes, digest;  /* the latter of all that was written, in any order */
    double seconds, model_seconds; /* real: in the accelerators, and of that in functional models */
};

void add_device(Board *board, Accelerator *accelerator);
/* Answers the runtime's mail. */
bool answer(Board *board);

/* For accelerators. */
const char *device_name(const Accelerator *accelerator);
/* The host's bytes, or NULL and the error unless they are all in one buffer. */
uint8_t *reach(const Accelerator *accelerator, uint32_t address, uint32_t bytes, bool is_write);
/* Sends a request within one line that has been reached, and gives the cycle of its answer. Those
 * come in order, one a cycle. `data` is NULL for a read. */
uint64_t send_request(Accelerator *accelerator, uint64_t cycle, uint32_t address, uint32_t bytes,
                      const void *data);
/* A task lasts from the first of these to the second. */
void begin_task(Accelerator *accelerator, uint64_t cycle);
void raise_interrupt(Accelerator *accelerator, uint64_t cycle);

#endif
