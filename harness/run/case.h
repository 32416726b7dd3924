/* A case: a design with a workload bound to its ports, ready for any backend. */
#ifndef RUN_CASE_H
#define RUN_CASE_H

#include "base/document.h"
#include "opt/testbench.h"
#include "run/design.h"
#include "run/job.h"
#include "run/settings.h"

#include <stdio.h>

typedef struct {
    const Settings *settings;
    const char *name;
    double frontend_seconds;
    Design design;                   /* zeroed unless it is RTL */
    const struct Scenario *scenario; /* of a network */
    const struct Demand *demand;     /* of one with flows */
    const struct Stack *stack;
    const char *program;                 /* of that */
    Json *design_facts, *workload_facts; /* of any but RTL: for the record */

    /* The whole run as one job, without its arrays. */
    Job job;
    Feed *feeds; /* by input word */
    Choices choices;
    Testbench bench;
    Strings driven_by; /* by input: how, in words */
    Strings tables;    /* the files of the vectors */
    bool has_folder;   /* of vectors or images, so that the count of stimuli is settled */
    uint32_t threads;
} Case;

/* Call close_case() whatever the result. */
bool open_case(Arena *arena, const Settings *settings, Case *c, Error *error);
void close_case(Case *c);
/* To the lowered module, with its testbench. Call netlist_free() whatever the result. */
bool compile_case(const Case *c, Netlist *netlist, Error *error);
/* Whether a stimulus can fail, or end early. */
bool can_fail(const Case *c);
bool can_stop(const Case *c);
/* Fills in a job from its head, in memory of job_size(). */
void start_job(const Case *c, const Job *head, Job *job);

/* The parts of open_case() share the rest. */

/* The file at `path` or, for a folder, those of the case's stimuli: stimulus k has the k-th, in
 * natural order. A folder's size is the count of stimuli unless `layer` or a later one gives it. */
bool files_by_stimulus(Arena *arena, Case *c, const char *path, Layer layer, const char *noun,
                       Strings *files, Error *error);
/* A stream that writes to a new scratch file; close_packed() says whether all went well. */
FILE *open_packed(int32_t *file, Error *error);
bool close_packed(FILE *packed, bool ok, Error *error);

/* vectors.c: converts the tables to the job's file, and settles the count of cycles. For each input
 * that has a column, column[i] becomes its first word in a row, from 1. */
bool load_vectors(Arena *arena, Case *c, uint32_t *column, Error *error);
/* images.c: likewise for the images. */
bool load_images(Arena *arena, Case *c, Error *error);
/* choices.c: reads ranges with weights, as in `0:5,1..9`. Returns NULL, or what is wrong. */
const char *parse_choices(Arena *arena, const char *text, uint32_t width, Choices *choices);

#endif
