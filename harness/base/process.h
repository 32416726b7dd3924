/* Child processes, threads and the clock. */
#ifndef BASE_PROCESS_H
#define BASE_PROCESS_H

#include "base/error.h"

#include <sys/resource.h>

typedef struct {
    Strings words;      /* the program's path, then its arguments */
    const char *folder; /* where it runs, or NULL for here */
    int result_file;    /* if above 0, it takes the standard output */
    /* Optional: asked some ten times a second. If it fails, the child is killed. */
    bool (*watch)(void *context, Error *error);
    void *context;
    bool was_stopped;   /* after the run: by the watch, whose error is the run's */
    const char *output; /* after the run: the start of all that it printed */
    int status;         /* after the run: its exit status, or 128 + the signal that ended it */
} Command;

void add_strings(Arena *arena, Strings *words, Strings more);
void add_words(Arena *arena, Strings *words, const char *const *more);
#define ADD_WORDS(arena, words, ...)                                                               \
    add_words(arena, words, (const char *const[]){__VA_ARGS__, NULL})

/* Finds a tool: the program that `variable` names in the environment, or else `name` on PATH.
 * The error says to install the Debian `package`. */
typedef struct {
    const char *name, *variable, *package;
} Tool;
const char *find_tool(Arena *arena, Tool tool, Error *error);
/* Adds the path of each to `paths`. */
bool find_tools(Arena *arena, const Tool *tools, size_t count, Strings *paths, Error *error);
/* The first line that `program flag` prints. */
const char *tool_version(Arena *arena, const char *program, const char *flag);

/* Runs to the end, without a shell or standard input; the child dies with us. Any status but 0
 * fails, with the output in the error. */
bool run_command(Arena *arena, Command *command, Error *error);
/* Runs them all, `threads` at a time. */
bool run_commands(Command *commands, uint32_t count, uint32_t threads, Error *error);

/* Calls `work` once on each of `threads` threads, this one included, and waits for all. If some
 * cannot be started, none works, so they may wait for each other. */
typedef bool Work(void *context, Error *error);
bool in_parallel(uint32_t threads, Work *work, void *context, Error *error);
/* Calls `work` on a thread that has room for deep recursion, and waits for it. */
bool with_deep_stack(Work *work, void *context, Error *error);
uint32_t allowed_cores(void);

/* What this thread and the commands that it has run have used so far. */
typedef struct {
    double cpu_seconds;
    uint64_t largest_child_bytes; /* since the last call */
} ThreadUsage;
ThreadUsage thread_usage(void);
double usage_seconds(const struct rusage *usage);

/* Monotonic time. */
double now_seconds(void);

#endif
