/* The peer for a host with no accelerator: the program itself, on real cores. */
#include "run/stacks.h"

static bool probe(Arena *arena, Devices *devices, Error *error)
{
    (void)error;
    PUSH(arena, *devices,
         (Device){"host", NATIVE_ARCH, "programs, in real time", NULL, 1, .driver = NULL});
    return true;
}

static bool supports(const Case *c, Error *error)
{
    const char *lack = c->stack->accelerators.count        ? "accelerators"
                       : c->stack->cores > allowed_cores() ? "so many cores"
                       : c->stack->is_declared             ? "declared time"
                       : c->settings->outputs              ? "a timeline"
                                                           : NULL;
    return !lack || unavailable(error, "a native run does not have %s", lack);
}

static bool build(Arena *arena, Build *build, Error *error)
{
    (void)arena, (void)error;
    build->semantics = (Semantics){.name = "native"};
    return true;
}

static bool run(const Build *build, Job *job, int job_file, uint32_t threads, Error *error)
{
    (void)job_file, (void)threads;
    return run_stack(build, job, NULL, error);
}

const Backend NATIVE = {.name = "native",
                        .kind = KIND_STACK,
                        .probe = probe,
                        .supports = supports,
                        .build = build,
                        .run = run,
                        .is_peer = true,
                        .has_one_thread = true};
