#include "verilator/model.h"

#include "base/cache.h"
#include "base/file.h"
#include "base/process.h"

bool find_verilator(Arena *arena, Strings *tools, Error *error)
{
    static const Tool TOOLS[] = {
        [VERILATOR_TOOL] = {"verilator", "CYCLEBENCH_VERILATOR", "verilator"},
        [COMPILER_TOOL] = {"g++", NULL, "g++"},
        [MAKE_TOOL] = {"make", NULL, "make"}};
    return find_tools(arena, TOOLS, COUNT_OF(TOOLS), tools, error);
}

/* The part of Verilator's library that every model needs takes longer to compile than a small
 * design. */
static const char *const RUNTIME[] = {"verilated.o", "verilated_threads.o"};

typedef struct {
    Arena *arena;
    const Command *make;
} Runtime;

static bool copy_runtime(Arena *arena, const char *from, const char *to, Error *error)
{
    for (size_t i = 0; i < COUNT_OF(RUNTIME); i++)
        if (!copy_file(path_in(arena, from, RUNTIME[i]), path_in(arena, to, RUNTIME[i]), error))
            return false;
    return true;
}

static bool fill_runtime(void *context, const char *folder, Error *error)
{
    const Runtime *r = context;
    Command make = {.folder = r->make->folder};
    add_strings(r->arena, &make.words, r->make->words);
    add_strings(r->arena, &make.words, (Strings){(const char **)RUNTIME, COUNT_OF(RUNTIME), 0});
    return run_command(r->arena, &make, error) &&
           copy_runtime(r->arena, make.folder, folder, error);
}

static bool add_runtime(Arena *arena, Strings tools, const char *flags, const Command *make,
                        Error *error)
{
    Key key = key_start();
    key_text(&key, flags);
    for (uint32_t i = 0; i < tools.count; i++)
        key_tool(&key, tools.at[i]);
    const char *entry =
        cache_entry(arena, "verilated", key, fill_runtime, &(Runtime){arena, make}, error);
    return entry && copy_runtime(arena, entry, make->folder, error);
}

bool make_model(Arena *arena, Strings tools, const char *folder, const char *flags,
                const char *fast_flags, Error *error)
{
    /* make sees only relative names, so it need not refuse a folder with a space in its path. */
    Command make = {.folder = path_in(arena, folder, OBJECTS_FOLDER)};
    ADD_WORDS(arena, &make.words, tools.at[MAKE_TOOL], "-s", "-f", "Vmodel.mk",
              format(arena, "-j%u", allowed_cores()), "CURDIR=.",
              "OBJCACHE=", format(arena, "USER_CPPFLAGS=-I.. %s", flags),
              format(arena, "OPT_FAST=%s", fast_flags), "OPT_SLOW=-O0", "OPT_GLOBAL=-O2");
    /* Later versions precompile a header, which GCC cannot use after one that the flags include. */
    ADD_WORDS(arena, &make.words, "VK_PCH_I_FAST=", "VK_PCH_I_SLOW=");
    /* Verilator's makefile names the tools that built it, which may be absent and are in no key. */
    ADD_WORDS(arena, &make.words, "CXX=g++", "LINK=g++", "AR=ar");
    bool ok = add_runtime(arena, tools, flags, &make, error) && run_command(arena, &make, error);
    remove_tree(make.folder);
    return ok;
}
