/* Runs jobs on devices, through any driver. */
#ifndef DEVICE_SCHEDULER_H
#define DEVICE_SCHEDULER_H

#include "device/program.h"

/* The buffers of one group of stimuli, in bytes. */
#define DEVICE_OPTIONS "instances schedule pipeline group partition tuned"

typedef struct {
    uint32_t lanes;
    size_t state, inputs, reports;
} Sizes;

/* Times within a round: before the upload, the kernels and the download, and at the end. */
enum { MARK_UPLOAD, MARK_KERNELS, MARK_DOWNLOAD, MARK_END, MARKS };

/* A queue has a group's buffers, and does what it is given in order, without waiting. One thread
 * uses it at a time, but not always the same one. */
typedef struct {
    /* Gives the host's side of the two buffers, which is pinned. */
    void *(*open)(void *device, Sizes sizes, Word **inputs, Word **reports, Error *error);
    void (*close)(void *queue);
    bool (*mark)(void *queue, uint32_t mark, Error *error);
    bool (*upload)(void *queue, size_t bytes, Error *error);
    bool (*clear_state)(void *queue, Error *error);
    bool (*launch)(void *queue, uint32_t kernel, Error *error);
    /* The tasks and the turn, for at least that many cycles. */
    bool (*launch_cycles)(void *queue, uint32_t cycles, Error *error);
    bool (*download)(void *queue, size_t bytes, Error *error);
    /* Makes sure that the device starts on what it has been given. */
    bool (*flush)(void *queue, Error *error);
    /* Gives the marks on the device's clock. */
    bool (*wait)(void *queue, double seconds[MARKS], Error *error);
} Driver;

/* A device with its program loaded. */
typedef struct {
    void *device;
    const DeviceProgram *program;
    uint64_t free_bytes, largest_buffer;
    double busy_until; /* on its clock */
} Unit;

typedef struct {
    const Driver *driver;
    const Case *c;
    LIST(Unit) units;
    /* Queues last from one job to the next. */
    struct Station *stations;
    uint32_t station_count;
} Scheduler;

/* The kernels' `table`: the program's constants, then the case's images. NULL on failure. */
const Word *constants_of(Arena *arena, const Case *c, const DeviceProgram *program, size_t *bytes,
                         Error *error);
/* Sets the build's mode, and what follows from a roll. */
void describe_program(Arena *arena, Build *build, const DeviceProgram *program);

bool run_on_devices(Scheduler *scheduler, Job *job, uint32_t threads, Error *error);
void close_queues(Scheduler *scheduler);

#endif
