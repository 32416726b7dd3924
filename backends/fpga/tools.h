/* What synthesis and Vitis make of a kernel, and what fits a card. */
#ifndef FPGA_TOOLS_H
#define FPGA_TOOLS_H

#include "fpga/card.h"

/* RAM_LUTS are among the LUTS, and BLOCK_RAMS count tiles of 36 Kb. */
typedef enum { LUTS, RAM_LUTS, FLIP_FLOPS, BLOCK_RAMS, DSPS, RESOURCES } Resource;
typedef struct {
    double of[RESOURCES];
} Resources;

/* Of what is there once, and for each copy. */
typedef struct {
    Resources shared, lane;
} Needs;

/* models.c: the cards that are known. */
typedef struct {
    const char *name, *platform;
    Resources room; /* beside the platform's own logic */
} Model;
extern const Model MODELS[];
extern const size_t MODEL_COUNT;

/* NULL if there is none. */
const Model *find_model(const char *name);
/* The model of this machine's cards, if they are all of one that is known. */
const Model *installed_model(Arena *arena);
Resources used_by(const Needs *needs, uint32_t copies);
uint32_t copies_that_fit(const Needs *needs, const Model *model);
/* For people: what that many copies need, and how many fit each card. */
const char *needs_text(Arena *arena, const Needs *needs, Resources used, uint32_t copies,
                       const char *source);

/* synthesis.c */
bool estimate_needs(Arena *arena, const Kernel *kernel, Needs *needs, Error *error);
/* A sentence on one copy's place and route, or on why there is none. NULL on failure. */
const char *route_on_ice40(Arena *arena, const Kernel *kernel, const Needs *needs, Error *error);

/* vitis.c */
#define XCLBIN_FILE "kernel.xclbin"
typedef struct {
    const char *platform;
    uint32_t copies, megahertz;
} Target;
/* Each gives a folder in the cache, or NULL: of all that Vitis needs, and of that with its results.
 */
const char *write_project(Arena *arena, const Kernel *kernel, Target target, Error *error);
bool find_vitis(Arena *arena, Strings *tools, Error *error);
const char *run_vitis(Arena *arena, const Kernel *kernel, Target target, bool *was_cached,
                      Error *error);
/* From the report that lies beside an xclbin, if there is one. */
bool read_utilization(Arena *arena, const char *xclbin, Resources *used);

/* xclbin.c: sets the copies and, if the file tells it, the clock. Refuses another design's. */
bool read_xclbin(Arena *arena, const char *path, const Kernel *kernel, Target *target,
                 Error *error);

/* projection.c: the seconds that the target would take for a job that the card has emulated. */
double project_seconds(const Card *emulated, Job *job, Target target, double bytes_per_second);

#endif
