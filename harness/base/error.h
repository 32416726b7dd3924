/* Diagnostics. A function that can fail returns false or NULL and fills in its caller's Error. */
#ifndef BASE_ERROR_H
#define BASE_ERROR_H

#include "base/arena.h"

/* The program's exit statuses. */
typedef enum { STATUS_OK, STATUS_MISMATCH, STATUS_BAD_INPUT, STATUS_UNAVAILABLE } Status;

/* A place in the user's input. Line 0 is the whole file; no file is the command line. */
typedef struct {
    const char *file;
    uint32_t line;
} Where;
#define NOWHERE ((Where){0})

typedef struct {
    Status status;
    char text[4096]; /* whole, with the place in front */
    Where where;     /* its file may be gone by the time the text is printed */
} Error;

/* The path without the current folder in front, as messages show it. */
const char *short_path(const char *path);

void error_set(Error *error, Status status, Where where, const char *fmt, ...) PRINTF_LIKE(4, 5);
/* The message without the program's name in front. */
const char *error_cause(const Error *error);
void warn(Where where, const char *fmt, ...) PRINTF_LIKE(2, 3);

/* Each is false, so that `return bad_input(...)` reports and fails at once. */
#define bad_input(error, where, ...)                                                               \
    failed((error_set(error, STATUS_BAD_INPUT, where, __VA_ARGS__), 0))
#define unavailable(error, ...)                                                                    \
    failed((error_set(error, STATUS_UNAVAILABLE, NOWHERE, __VA_ARGS__), 0))
#define internal_error(error, ...) unavailable(error, "internal error: " __VA_ARGS__)

static inline bool failed(int ignored)
{
    (void)ignored;
    return false;
}

#endif
