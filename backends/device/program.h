/* A design as source text for a device, and what the host must know to run that. */
#ifndef DEVICE_PROGRAM_H
#define DEVICE_PROGRAM_H

#include "run/backend.h"
#include "schedule/plan.h"

typedef enum {
    SCHEDULE_AUTO,
    SCHEDULE_FUSED,  /* one kernel, with the loop over cycles inside */
    SCHEDULE_GRAPH,  /* a kernel for each partition, as a graph of many cycles */
    SCHEDULE_STREAM, /* the same kernels, launched one by one */
} Schedule;
extern const char *const SCHEDULE_NAMES[SCHEDULE_STREAM + 1];

/* Tasks follow these, one for each partition or call. A fused program has only the first two. A
 * task's last argument is its number. */
enum { KERNEL_POWER_ON, KERNEL_RUN, KERNEL_TURN, FIRST_TASK };

enum { WARP_LANES = 32, GRAPH_COST = 1600 };

typedef struct {
    const char *kernel;
    uint32_t first, end;
    uint32_t items; /* for each stimulus */
} DeviceCall;

typedef struct {
    uint32_t lanes; /* of a work-item */
    Schedule schedule;
    Layout layout;
    uint32_t tile; /* lanes */
    size_t tile_bytes;
    Numbers fed, seeded; /* slots, in the order of their rows of `inputs` */
    uint32_t report_words;
    LIST(Word) constants;   /* the kernels' `table`, up to the images */
    Roll *roll;             /* optional */
    LIST(DeviceCall) calls; /* its tasks */
} DeviceProgram;

/* --schedule, if the backend has it: those up to `last`. */
bool find_schedule(const Case *c, Schedule last, Schedule *schedule, Error *error);
/* Whether a compiler for a GPU could keep most of the state in registers, to judge by its size. */
bool may_fit_registers(const Module *module);

/* Rolls the design if the build wants that, and then settles the program's lanes and schedule. */
bool roll_program(Arena *arena, const Build *build, DeviceProgram *program, Error *error);

/* Plans the compiled module for the program's lanes and schedule, fills in the rest, and writes the
 * partitions as kernel.c and the whole as `name`, which starts with the `dialect`. `cost` is that
 * of a partition, or 0 for the usual. A program with a roll needs neither of those two. Returns the
 * whole, or NULL. */
const char *write_program(Arena *arena, const Build *build, const Module *module, uint32_t cost,
                          const char *dialect, const char *folder, const char *name,
                          DeviceProgram *program, Error *error);
void archive_program(Archive *archive, DeviceProgram *program);

uint32_t kernel_count(const DeviceProgram *program);
const char *kernel_name(Arena *arena, const DeviceProgram *program, uint32_t kernel);
/* Where a lane's image starts among the constants, or 0. */
uint32_t image_start(const DeviceProgram *program, const Lane *lane);

/* calls.c: fills in the layout and the calls from the roll. */
void list_calls(Arena *arena, DeviceProgram *program);
/* The kernel that takes or gives the parcel of a round. */
uint32_t parcel_kernel(const DeviceProgram *program, uint32_t round, bool is_down);
/* Its work-items for each lane. */
uint32_t kernel_width(const DeviceProgram *program, uint32_t kernel);

#endif
