/* Command lines, and the file lists that they name. */
#ifndef RUN_ARGUMENTS_H
#define RUN_ARGUMENTS_H

#include "run/settings.h"

/* A command line, after the command's name. */
typedef struct {
    const char *program; /* as the user typed it */
    const char *command;
    uint32_t options; /* the FOR_ bit of the command's options; 0 if it takes none */

    /* Results. */
    const char *design; /* the catalogue name or YAML file, if any */
    Strings operands;   /* of a command that takes no design */
    SettingList flags;
    bool wants_help;
} Arguments;

bool parse_arguments(Arena *arena, Strings words, Arguments *arguments, Error *error);

#endif
