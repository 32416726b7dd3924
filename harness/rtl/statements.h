/* Finds system tasks and immediate assertions in preprocessed Verilog, and rewrites them. No two
 * front ends make the same of them: some drop them, some refuse them, and the rest get them wrong
 * under an asynchronous reset. */
#ifndef RTL_STATEMENTS_H
#define RTL_STATEMENTS_H

#include "rtl/sources.h"
#include "rtl/tokens.h"

/* The one-bit variable that a module's tasks assign in the order in which they run; see tasks.c. */
#define TASK_TOKEN "cyclebench$task"

/* Appends a statement, without its semicolon, that gives a notice (rtl/notice.h) whose text is a
 * format for `values`. */
typedef void WriteCall(Buffer *out, const char *notice, Strings values);
/* For a front end. */
WriteCall write_token_call;

typedef struct {
    WriteCall *write_call;
    bool has_assertions; /* as keywords */
    /* Results. */
    uint32_t changes;
    Bindings warnings; /* about what was dropped */
} Rewriting;

/* Whether a statement that starts here might be rewritten. */
bool starts_task(const Cursor *c);
/* Every line keeps its number. Text that it does not understand is left to the parser. */
const char *rewrite_tasks(Arena *arena, const char *text, Rewriting *rewriting);

/* repeat.c: from `always`, the process's `if (reset)` with its statement. Where that is not
 * understood, or there is one edge, both cursors are after the events. */
typedef struct {
    uint32_t edges;
    Cursor start, end;
} ResetBranch;
ResetBranch find_reset_branch(Cursor c);
/* Writes each such branch twice. `unrepeated` gets the words of the processes that it had to leave.
 */
const char *repeat_resets(Arena *arena, const char *text, Map *unrepeated);

#endif
