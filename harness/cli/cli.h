/* The commands, one to a file, and what they share. */
#ifndef CLI_CLI_H
#define CLI_CLI_H

#include "record/sheet.h"
#include "run/arguments.h"
#include "run/measure.h"

#include <stdio.h>

typedef struct {
    const char *name, *summary, *details;
    const char *operands; /* as its usage shows them */
    uint32_t options;     /* the FOR_ bit of its options; 0 if it takes none */
    bool (*run)(Arena *arena, const Arguments *arguments, Error *error);
} Subcommand;

extern const Subcommand RUN_COMMAND, CHECK_COMMAND, BUILD_COMMAND, TUNE_COMMAND, FIT_COMMAND,
    TRAIN_COMMAND, TASK_COMMAND, BENCH_COMMAND, COMPARE_COMMAND, REPORT_COMMAND, EXPORT_COMMAND,
    IMPORT_COMMAND, LIST_COMMAND, DEVICES_COMMAND;

/* common.c */
/* As "cpu (avx2)". */
const char *build_label(Arena *arena, const Backend *backend, Device device);
/* As "random: 2 stimuli of 100 cycles". */
const char *workload_text(Arena *arena, const Case *c);
const char *failure_count(Arena *arena, const Measurement *m);

#endif
