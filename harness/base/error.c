/* Messages take the form `file:line: cause`, or `cyclebench: cause` where no file is at fault. */
#include "base/error.h"

#include "base/text.h"

#include <limits.h>
#include <stdio.h>
#include <unistd.h>

const char *short_path(const char *path)
{
    char here[PATH_MAX];
    const char *rest = getcwd(here, sizeof here) ? after(path, here) : NULL;
    return rest && rest[0] == '/' && rest[1] ? rest + 1 : path;
}

PRINTF_LIKE(4, 0)
static void describe(Error *out, Where where, const char *label, const char *fmt, va_list args)
{
    const char *file = where.file ? short_path(where.file) : "cyclebench";
    int length = where.line
                     ? snprintf(out->text, sizeof out->text, "%s:%u: %s", file, where.line, label)
                     : snprintf(out->text, sizeof out->text, "%s: %s", file, label);
    if ((size_t)length < sizeof out->text)
        vsnprintf(out->text + length, sizeof out->text - (size_t)length, fmt, args);
}

void error_set(Error *error, Status status, Where where, const char *fmt, ...)
{
    Error message = {.status = status, .where = where}; /* An argument may be the old text. */
    va_list args;
    va_start(args, fmt);
    describe(&message, where, "", fmt, args);
    va_end(args);
    *error = message;
}

void warn(Where where, const char *fmt, ...)
{
    Error message;
    va_list args;
    va_start(args, fmt);
    describe(&message, where, "warning: ", fmt, args);
    va_end(args);
    fprintf(stderr, "%s\n", message.text);
}

const char *error_cause(const Error *error)
{
    const char *cause = after(error->text, "cyclebench: ");
    return cause ? cause : error->text;
}
