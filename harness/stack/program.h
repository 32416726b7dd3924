/* Finding, building and starting the program of a stack. */
#ifndef STACK_PROGRAM_H
#define STACK_PROGRAM_H

#include "stack/board.h"

/* compile.c: both give a file in the cache, or NULL. */
/* From the command's first word and the stack's sources, which are C, or `.proto` for protobuf-c.
 */
const char *compile_program(Arena *arena, const Stack *stack, Error *error);
const char *compile_model(Arena *arena, const char *source, Error *error);

/* program.c */
/* The file to start, which is compiled first if it is C; or NULL. */
const char *find_program(Arena *arena, const Stack *stack, Error *error);
/* Refuses a file that cannot take the runtime. */
bool can_preload(const char *program, Error *error);

typedef struct {
    const char *program;
    int32_t output; /* takes its standard output; -1 for nothing */
    double seconds; /* afterwards: real time */
    uint64_t peak_bytes;
} Launch;

/* On as many real cores as the stack has. */
bool run_natively(Arena *arena, const Stack *stack, Launch *launch, Error *error);
/* Call close_board() whatever the result. */
bool open_board(Arena *arena, const Stack *stack, Board *board, int32_t *file, Error *error);
void close_board(Board *board, int32_t file);
bool run_in_virtual_time(Board *board, int32_t file, Launch *launch);

/* kernel.c: measures the costs of waking and switching threads here. */
void measure_kernel(HostRules *rules);

#endif
