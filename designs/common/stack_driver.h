/* What the drivers and applications of our accelerators share. An application takes these
 * arguments:
 *
 *     [ITEMS [SEED [interrupt | poll | tick]]]
 *
 * It has a thread for each accelerator of its kind or, if there is none, does the work in software.
 */
#ifndef STACK_DRIVER_H
#define STACK_DRIVER_H

#include <cyclebench_stack.h>

#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LINE = 64, TASK_REGISTER = 0, BUSY_REGISTER = 2, MOST_UNITS = 64 };

typedef struct {
    int device; /* -1 for software */
    uint32_t *task;
    const char *waiting;
    uint32_t first, step, items, seed; /* It has every `step`th item. */
    uint32_t wrong;
} Unit;

/* It lasts to the end. Software has only one unit. */
static inline void *unit_memory(const Unit *unit, size_t bytes)
{
    static _Alignas(LINE) char own[1 << 25];
    static size_t used;
    bytes = (bytes + LINE - 1) / LINE * LINE;
    void *memory = unit->device >= 0               ? cyclebench_buffer(bytes)
                   : (used += bytes) <= sizeof own ? own + used - bytes
                                                   : NULL;
    if (!memory)
        fputs("out of memory\n", stderr), exit(1);
    return memory;
}

static inline void run_task(const Unit *unit)
{
    uint32_t address = cyclebench_address(unit->task);
    if (strcmp(unit->waiting, "tick") == 0) {
        cyclebench_write(unit->device, 4 * TASK_REGISTER, address);
        while (cyclebench_read(unit->device, 4 * BUSY_REGISTER)) {
        }
        return;
    }
    volatile uint32_t *registers = cyclebench_registers(unit->device);
    __atomic_thread_fence(__ATOMIC_SEQ_CST);
    registers[TASK_REGISTER] = address;
    if (strcmp(unit->waiting, "poll") != 0)
        cyclebench_wait(unit->device);
    while (registers[BUSY_REGISTER]) {
    }
    __atomic_thread_fence(__ATOMIC_SEQ_CST);
}

static inline uint32_t draw(uint64_t *state, uint32_t below)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)((*state >> 32) * below >> 32);
}

static inline uint64_t item_seed(const Unit *unit, uint32_t item)
{
    return ((uint64_t)unit->seed << 32 | item) * 0x9e3779b97f4a7c15U;
}

/* For main(). */
static inline int run_units(const char *name, uint32_t items, void *(*work)(void *unit), int count,
                            char **words)
{
    static Unit units[MOST_UNITS];
    pthread_t threads[MOST_UNITS];
    uint32_t used = 1, wrong = 0;
    while (used < MOST_UNITS && cyclebench_device(name, (int)used) >= 0)
        used++;
    items = count > 1 ? (uint32_t)strtoul(words[1], NULL, 10) : items;
    for (uint32_t i = 0; i < used; i++) {
        units[i] = (Unit){cyclebench_device(name, (int)i),
                          NULL,
                          count > 3 ? words[3] : "interrupt",
                          i,
                          used,
                          items,
                          count > 2 ? (uint32_t)strtoul(words[2], NULL, 10) : 1,
                          0};
        units[i].task = unit_memory(&units[i], LINE);
        if (pthread_create(&threads[i], NULL, work, &units[i]) != 0)
            return 1;
    }
    for (uint32_t i = 0; i < used; i++)
        pthread_join(threads[i], NULL), wrong += units[i].wrong;
    if (units->device < 0)
        printf("%u done in software\n", items);
    else
        printf("%u done on %u x %s, of which %u differ from software\n", items, used, name, wrong);
    return wrong > 0;
}

#endif
