/* What the functional models of our accelerators share: the registers of stack_task.v. The file
 * that includes this defines run_task(), and its net has the place `doorbell` and the tag `task`.
 */
#ifndef STACK_MODEL_H
#define STACK_MODEL_H

#include <cyclebench_model.h>

#include <stdbool.h>
#include <string.h>

enum { LINE = 64 };

typedef struct {
    uint32_t done;
    bool is_busy;
} Registers;

static void run_task(cyclebench_bus *bus, const uint32_t *words);

#define PUT(bus, place, ...)                                                                       \
    (bus)->put(bus, place, (const int64_t[]){__VA_ARGS__},                                         \
               sizeof((int64_t[]){__VA_ARGS__}) / sizeof(int64_t))

static uint32_t read_register(void *state, cyclebench_bus *bus, uint32_t offset)
{
    const Registers *r = state;
    (void)bus;
    return offset == 4 ? r->done : offset == 8 && r->is_busy;
}

static void write_register(void *state, cyclebench_bus *bus, uint32_t offset, uint32_t value)
{
    Registers *r = state;
    uint32_t words[LINE / sizeof(uint32_t)];
    if (offset)
        return;
    if (r->is_busy)
        bus->fail(bus, "a task was started before the last had ended");
    r->is_busy = true;
    memcpy(words, bus->read(bus, bus->find(bus, "task"), value, LINE), LINE);
    bus->put(bus, bus->find(bus, "doorbell"), NULL, 0);
    run_task(bus, words);
}

static void end_task(void *state, cyclebench_bus *bus, int64_t value)
{
    Registers *r = state;
    (void)value;
    r->done++, r->is_busy = false;
    bus->interrupt(bus);
}

extern const struct cyclebench_model cyclebench_model;
const struct cyclebench_model cyclebench_model = {CYCLEBENCH_MODEL_VERSION, sizeof(Registers),
                                                  read_register, write_register, end_task};

#endif
