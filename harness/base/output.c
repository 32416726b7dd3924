/* A result is written under no name, and renamed into place once it is whole. */
#include "base/output.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

static bool cannot_write(const char *path, Error *error)
{
    return bad_input(error, ((Where){path, 0}), "cannot write: %s", strerror(errno));
}

static bool is_standard_output(const char *path)
{
    return equal(path, "-") || equal(path, "/dev/stdout");
}

/* Only a regular file is read, since reading a pipe would wait or take its data. */
static bool starts_with(const char *path, const char *start)
{
    char head[32] = "";
    FILE *file = is_file(path) ? fopen(path, "rbe") : NULL;
    if (!file)
        return false;
    head[fread(head, 1, sizeof head - 1, file)] = 0;
    fclose(file);
    return after(head, start);
}

static bool is_source(const char *path)
{
    static const char *const SUFFIXES[] = {"v",  "sv", "vh", "svh", "vhd", "vhdl", "f",
                                           "vc", "c",  "cc", "cpp", "h",   "hpp"};
    for (size_t i = 0; i < COUNT_OF(SUFFIXES); i++)
        if (has_extension(path, SUFFIXES[i]))
            return is_file(path);
    return (equal(path_name(path), "design.yaml") && is_file(path)) ||
           starts_with(path, "{\n  \"creator\": \"Yosys");
}

static bool refuse(const char *path, const char *what, Error *error)
{
    return bad_input(error, ((Where){path, 0}),
                     "this is %s, which a result would replace; name another file", what);
}

bool may_replace(const char *path, Error *error)
{
    if (starts_with(path, "SQLite format 3"))
        return refuse(path, was_read(path) ? "the store itself" : "a store", error);
    return !was_read(path) || refuse(path, "an input of this command", error);
}

static const char *destination(Arena *arena, const char *path)
{
    const char *real = path_real(arena, path);
    const char *folder = path_real(arena, path_folder(arena, path));
    return real ? real : path_in(arena, folder, path_name(path));
}

bool same_destination(Arena *arena, const char *a, const char *b)
{
    if (is_standard_output(a) || is_standard_output(b))
        return is_standard_output(a) && is_standard_output(b);
    const char *place = destination(arena, a);
    return equal(place, destination(arena, b)) && !equal(place, "/dev/null");
}

static bool start_output(Arena *arena, Output *output, const char *path, Error *error)
{
    if (is_standard_output(path)) {
        output->stream = stdout;
        return true;
    }
    if (is_file(path))
        output->path = path_real(arena, path);
    if (is_file(path) ? access(path, W_OK) == 0 : access(path, F_OK) != 0)
        output->partial = format(arena, "%s.partial-%ld", output->path, (long)getpid());
    /* Without a name until it is whole, it leaves nothing behind if the run is killed. */
    int fd = output->partial
                 ? open(path_folder(arena, output->path), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666)
                 : -1;
    if (fd >= 0)
        output->nameless = format(arena, OPEN_FILES "%d", fd);
    output->stream =
        fd >= 0 ? fdopen(fd, "w") : fopen(output->partial ? output->partial : path, "we");
    return output->stream || cannot_write(path, error);
}

bool output_open(Arena *arena, Output *output, const char *path, Error *error)
{
    *output = (Output){.path = path};
    if (!is_standard_output(path) && is_file(path)) {
        if (!may_replace(path, error))
            return false;
        if (is_source(path) || is_source(destination(arena, path)))
            return refuse(path, "a source file", error);
    }
    return start_output(arena, output, path, error);
}

bool output_open_in_cache(Arena *arena, Output *output, const char *path, Error *error)
{
    *output = (Output){.path = path, .is_ours = true};
    return start_output(arena, output, path, error);
}

bool output_finish(Output *output, Error *error)
{
    /* Some inputs are first read while the result is being written. */
    if (output->partial && !output->is_ours && !may_replace(output->path, error)) {
        output_abandon(output);
        return false;
    }
    bool ok =
        fflush(output->stream) == 0 && !ferror(output->stream) &&
        (!output->nameless || !output->partial ||
         linkat(AT_FDCWD, output->nameless, AT_FDCWD, output->partial, AT_SYMLINK_FOLLOW) == 0) &&
        (!output->partial || rename(output->partial, output->path) == 0);
    if (!ok)
        cannot_write(output->path, error);
    output_abandon(output);
    return ok;
}

void output_abandon(Output *output)
{
    if (output->stream && output->stream != stdout)
        fclose(output->stream);
    if (output->partial)
        remove(output->partial);
    *output = (Output){0};
}
