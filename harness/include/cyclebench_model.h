/* The functional model of an accelerator, as a plug-in. It does a task's work at once, and leaves
 * its timing to the net. docs/accelerators.md has the details. */
#ifndef CYCLEBENCH_MODEL_H
#define CYCLEBENCH_MODEL_H

#include <stddef.h>
#include <stdint.h>

/* What a model may do. A call that is wrong ends the simulation, and does not return. */
typedef struct cyclebench_bus cyclebench_bus;
struct cyclebench_bus {
    /* The number of one of the net's tags or places. */
    uint32_t (*find)(cyclebench_bus *bus, const char *name);
    /* Each joins its tag's queue. A read gives the host's memory as it is now; a write reaches it
     * when the net issues it. */
    const void *(*read)(cyclebench_bus *bus, uint32_t tag, uint32_t address, uint32_t bytes);
    void (*write)(cyclebench_bus *bus, uint32_t tag, uint32_t address, uint32_t bytes,
                  const void *data);
    /* Adds a token, with all its properties in the order of the net's file. */
    void (*put)(cyclebench_bus *bus, uint32_t place, const int64_t *properties, size_t count);
    void (*interrupt)(cyclebench_bus *bus);
    void (*fail)(cyclebench_bus *bus, const char *cause);
};

enum { CYCLEBENCH_MODEL_VERSION = 1 };

/* The plug-in defines one of these as `cyclebench_model`. Each copy of the accelerator has a state
 * of its own, which starts as zeros. */
struct cyclebench_model {
    uint32_t version;
    size_t state_bytes;
    uint32_t (*read)(void *state, cyclebench_bus *bus, uint32_t offset);
    void (*write)(void *state, cyclebench_bus *bus, uint32_t offset, uint32_t value);
    /* A transition with a `signal` has committed. */
    void (*signal)(void *state, cyclebench_bus *bus, int64_t value);
};

#endif
