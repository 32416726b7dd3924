/* Twins under Verilator: the peer for stacks with accelerators. It is tuned as it is for RTL. */
#include "base/embedded.h"
#include "base/file.h"
#include "base/host.h"
#include "twin/twin.h"
#include "verilator/model.h"

#include <dlfcn.h>

typedef struct {
    Arena *arena;
    Strings tools;
    Case c;
    void *library;
    void *(*open)(Word **pins);
    void (*cycle)(void *simulation, Word **pins, bool advance);
    void (*close)(void *simulation, Word **pins);
} Kind;

typedef struct {
    Twin twin;
    const Kind *kind;
    void *simulation;
} Verilated;

static void cycle(Twin *twin, bool advance)
{
    const Verilated *v = (Verilated *)twin;
    v->kind->cycle(v->simulation, twin->pins, advance);
}

static bool open_device(const Build *build, Board *board)
{
    Verilated *v = NEW(board->arena, Verilated, 1);
    v->kind = (const Kind *)build->context + board->devices.count / board->stack->copies;
    v->simulation = v->kind->open(v->twin.pins), v->twin.cycle = cycle;
    add_twin(board, &v->twin);
    return true;
}

static void close_device(Accelerator *accelerator)
{
    Verilated *v = (Verilated *)accelerator;
    v->kind->close(v->simulation, v->twin.pins);
}

static bool probe(Arena *arena, Devices *devices, Error *error)
{
    if (!find_verilator(arena, &(Strings){0}, error))
        return false;
    PUSH(arena, *devices,
         (Device){"host", NATIVE_ARCH,
                  "programs in virtual time, with accelerators under Verilator", NULL, 1,
                  .driver = NULL});
    return true;
}

/* It reads copies, whose names it will not expand. */
static bool fill(void *context, const char *folder, Error *error)
{
    const Kind *kind = context;
    Arena *arena = kind->arena;
    const Sources *sources = &kind->c.design.sources;
    Command translate = {.folder = folder};
    ADD_WORDS(arena, &translate.words, kind->tools.at[VERILATOR_TOOL], "--cc", "-O3",
              "--inline-mult", "2000", "--x-assign", "0", "--x-initial", "0", "--noassert",
              "--no-timing", "--no-MMD", "-Wno-fatal", "--prefix", "Vmodel", "--top-module",
              kind->c.design.top, "--exe", "model.cpp", "-LDFLAGS", "-shared", "-o", "../twin.so",
              "--Mdir", OBJECTS_FOLDER);
    for (uint32_t i = 0; i < sources->parameters.count; i++)
        PUSH(arena, translate.words,
             format(arena, "-G%s=%s", sources->parameters.at[i].name,
                    sources->parameters.at[i].value));
    for (uint32_t i = 0; i < sources->defines.count; i++)
        if (sources->defines.at[i].value)
            PUSH(arena, translate.words,
                 format(arena, "-D%s=%s", sources->defines.at[i].name,
                        sources->defines.at[i].value));
    for (uint32_t i = 0; i < sources->include_folders.count; i++)
        PUSH(arena, translate.words,
             format(arena, "-I%s", path_real(arena, sources->include_folders.at[i])));
    for (uint32_t i = 0; i < sources->files.count; i++) {
        const char *name =
            format(arena, "source%u.%s", i, has_extension(sources->files.at[i], "sv") ? "sv" : "v");
        PUSH(arena, translate.words, name);
        if (!copy_file(sources->files.at[i], path_in(arena, folder, name), error))
            return false;
    }
    return write_text(arena, folder, "model.cpp", embedded("backends/twin/model.cpp.in"), error) &&
           run_command(arena, &translate, error) &&
           make_model(arena, kind->tools, folder, "-fPIC -fno-semantic-interposition",
                      "-O3 -march=native", error);
}

static bool load(Kind *kind, Error *error)
{
    Key key = kind->c.design.key;
    for (uint32_t i = 0; i < kind->tools.count; i++)
        key_tool(&key, kind->tools.at[i]);
    key_text(&key, describe_host(kind->arena).features);
    const char *folder = cache_entry(kind->arena, "twins", key, fill, kind, error);
    if (!folder || !(kind->library =
                         dlopen(path_in(kind->arena, folder, "twin.so"), RTLD_NOW | RTLD_NODELETE)))
        return folder && unavailable(error, "cannot load the twin: %s", dlerror());
    *(void **)&kind->open = dlsym(kind->library, "twin_open"),
           *(void **)&kind->cycle = dlsym(kind->library, "twin_cycle");
    *(void **)&kind->close = dlsym(kind->library, "twin_close");
    return true;
}

static bool build(Arena *arena, Build *build, Error *error)
{
    const Stack *stack = build->c->stack;
    Kind *kind = build->context = NEW(arena, Kind, stack->accelerators.count + 1);
    build->semantics = (Semantics){.name = "RTL", .has_common_digest = true, .is_estimate = true};
    for (uint32_t i = 0; i < stack->accelerators.count; i += stack->copies, kind++) {
        kind->arena = arena;
        if (!open_twin_case(arena, stack, &stack->accelerators.at[i], &kind->c, error) ||
            !find_verilator(arena, &kind->tools, error) || !load(kind, error))
            return false;
    }
    return true;
}

static bool run(const Build *build, Job *job, int job_file, uint32_t threads, Error *error)
{
    (void)job_file, (void)threads;
    return run_stack(build, job, &(Supplier){open_device, close_device}, error);
}

static void release(Build *build)
{
    for (Kind *kind = build->context; kind && kind->arena; kind++) {
        close_case(&kind->c);
        if (kind->library)
            dlclose(kind->library);
    }
}

const Backend VERILATOR_STACK = {.name = "verilator",
                                 .kind = KIND_STACK,
                                 .probe = probe,
                                 .supports = supports_twins,
                                 .build = build,
                                 .run = run,
                                 .release = release,
                                 .is_peer = true,
                                 .has_one_thread = true};
