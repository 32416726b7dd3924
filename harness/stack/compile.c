/* An entry's key has the preprocessed text, so it covers whatever a file includes. */
#include "base/cache.h"
#include "base/file.h"
#include "base/host.h"
#include "base/process.h"
#include "stack/program.h"

#include <string.h>

typedef struct {
    Arena *arena;
    Command command;
    const char *output;
} Compilation;

static bool fill(void *context, const char *folder, Error *error)
{
    Compilation *c = context;
    c->command.folder = folder;
    if (run_command(c->arena, &c->command, error))
        return true;
    return c->command.status == 1 &&
           bad_input(error, NOWHERE, "%s does not build:\n%s", c->output,
                     trim(c->arena, c->command.output, strlen(c->command.output)));
}

static const char *real_source(Arena *arena, const char *path, Error *error)
{
    return is_file(path) ? path_real(arena, path)
                         : (bad_input(error, ((Where){path, 0}), "there is no such file"), NULL);
}

/* Gives the C file, which lies beside its header. */
static const char *translate_schema(Arena *arena, const char *path, Error *error)
{
    const char *tool = find_tool(
                   arena, (Tool){"protoc-c", NULL, "protobuf-c-compiler libprotobuf-c-dev"}, error),
               *name = path_name(path);
    Compilation c = {arena, .output = name};
    Key key = {0};
    if (!tool)
        return NULL;
    ADD_WORDS(arena, &c.command.words, tool, "--c_out=.",
              format(arena, "-I%s", path_folder(arena, path)), path);
    key_tool(&key, tool), key_text(&key, name), key_file(&key, path);
    const char *folder = cache_entry(arena, "schemas", key, fill, &c, error);
    return folder ? format(arena, "%s/%.*s.pb-c.c", folder, (int)(strlen(name) - strlen(".proto")),
                           name)
                  : NULL;
}

static bool key_preprocessed(Arena *arena, Strings words, const char *name, Key *key, Error *error)
{
    Compilation c = {arena, {.result_file = scratch_file(error)}, name};
    if (c.command.result_file < 0)
        return false;
    add_strings(arena, &c.command.words, words);
    ADD_WORDS(arena, &c.command.words, "-E", "-P");
    bool ok = fill(&c, NULL, error);
    key_file(key, format(arena, "/proc/self/fd/%d", c.command.result_file));
    close(c.command.result_file);
    if (!ok && strstr(c.command.output, ".h: No such file"))
        error->status = strstr(c.command.output, "#include <") ? STATUS_UNAVAILABLE : error->status;
    return ok;
}

static const char *compile(Arena *arena, Strings sources, const char *flags, Strings libraries,
                           Error *error)
{
    const char *compiler = find_tool(arena, (Tool){"cc", "CYCLEBENCH_CC", "gcc"}, error);
    Compilation c = {arena, .output = path_name(sources.at[0])};
    Strings *words = &c.command.words;
    if (!compiler)
        return NULL;
    ADD_WORDS(arena, words, compiler, "-march=native",
              format(arena, "-I%s", data_folder(arena, "include")));
    add_strings(arena, words, split(arena, flags, " "));
    for (uint32_t i = 0; i < sources.count; i++) {
        const char *path = real_source(arena, sources.at[i], error);
        bool is_schema = path && has_extension(path, "proto");
        if (!path || (is_schema && !(path = translate_schema(arena, path, error))))
            return NULL;
        ADD_WORDS(arena, words, path,
                  is_schema ? format(arena, "-I%s", path_folder(arena, path)) : NULL);
    }
    Key key = {0};
    key_tool(&key, compiler), key_text(&key, flags), key_strings(&key, libraries),
        key_text(&key, describe_host(arena).features);
    if (!key_preprocessed(arena, *words, c.output, &key, error))
        return NULL;
    ADD_WORDS(arena, words, "-o", "program", "-lm");
    for (uint32_t i = 0; i < libraries.count; i++)
        PUSH(arena, *words, format(arena, "-l%s", libraries.at[i]));
    const char *folder = cache_entry(arena, "programs", key, fill, &c, error);
    return folder ? path_in(arena, folder, "program") : NULL;
}

const char *compile_program(Arena *arena, const Stack *stack, Error *error)
{
    Strings sources = {0};
    PUSH(arena, sources, stack->command.at[0]);
    add_strings(arena, &sources, stack->sources);
    bool has_openmp = find_string(stack->libraries, "gomp") < stack->libraries.count;
    return compile(arena, sources, has_openmp ? "-O2 -pthread -fopenmp" : "-O2 -pthread",
                   stack->libraries, error);
}

const char *compile_model(Arena *arena, const char *source, Error *error)
{
    return compile(arena, (Strings){&source, 1, 0}, "-O3 -shared -fPIC", (Strings){0}, error);
}
